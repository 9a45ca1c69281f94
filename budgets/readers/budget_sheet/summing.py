"""Telling a table's totals from its rows by their figures."""

import math
from collections.abc import Sequence
from dataclasses import replace

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import (
    CONVINCING,
    TotalMatch,
    count_column_sums,
    is_coverage_factor,
    is_labelled_as_subtotal,
    is_labelled_as_total,
    match_total,
)
from budgets.readers.budget_sheet.cells import figure_in, words
from budgets.readers.budget_sheet.draft import DraftRow
from budgets.readers.budget_sheet.from_table import cells_by_role
from budgets.readers.budget_sheet.quantities import names_a_quantity
from budgets.readers.budget_sheet.rows import divisor_of, read_row
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine
from budgets.readers.budget_sheet.vocabulary import VALUE_ROLES

MOST_LINES = 300


def contribution_of(table: BudgetTable, line: SheetLine, variant: str = "") -> float | None:
    """Return the line's c·u, by default in the table's first budget, or None if it is incomplete as a row."""
    variant = variant or table.variants[0]
    entry = DraftRow("", line.number, {"plus": None, "minus": None})
    read_row(entry, cells_by_role(line, [c for c in table.columns if c.variant in ("", variant)]), "")
    row = entry.row
    if row["plus"] is None or not (half_width := (row["plus"] + row["minus"]) / 2):
        return row["plus"]
    divisor = divisor_of(row.get("distribution"), row.get("k"))
    return half_width / divisor * abs(row.get("sensitivity", 1)) if divisor else None


def sizes_of(table: BudgetTable, rows: Sequence[SheetLine] | None = None) -> list[float]:
    """Return the c·u of these rows, or of all. One that is incomplete counts as 0."""
    return [contribution_of(table, line) or 0 for line in (table.of_kind("row") if rows is None else rows)]


def reproduces_total(table: BudgetTable) -> bool:
    """Tell whether each budget of the table has a total that its rows give."""
    for variant in table.variants:
        sizes = [contribution_of(table, line, variant) for line in table.of_kind("row")]
        known, columns = [size for size in sizes if size is not None], range(len(table.columns))
        if None in sizes or not any(match_total(known, line, columns) for line in table.of_kind(*TOTALS)):
            return False
    return True


def mark_totals(table: BudgetTable, catalogue: Catalogue) -> None:
    """Make a total of each line that sums up the rows above it, unless a stated total counts that line."""
    if len(table.lines) > MOST_LINES:
        return
    if reproduces_total(table):
        # Beside the true total, a “Total” that adds up several columns is no mistake.
        for line in table.of_kind("total"):
            if not line.chosen and _count_sums(table, table.of_kind("row"), line) > 1:
                line.kind = "note"
        return
    rows, sizes, start = list[SheetLine](), list[float | None](), 0
    valued = [line for line in table.of_kind("row") if table.cells(line, *VALUE_ROLES)]
    ends = sizes_of(table, valued[-2:])
    # The last line may be a total, and so may the one before it if they are as u_c is to U.
    closing = valued[-2:] if ends and math.isclose(2 * ends[0], ends[-1], rel_tol=0.05) else valued[-1:]
    of_sections = [line for line in table.of_kind("note") if is_labelled_as_subtotal(line)]
    for line in table.of_kind("row", "note", *TOTALS):
        if line.kind in TOTALS:
            start = len(rows)
        elif len(of_sections) > 1 and line in of_sections and not line.chosen:
            line.kind = "subtotal"
        elif len(rows) > 1 and not (line.chosen or words(line.text).startswith(("correl", "korrel"))):
            if match := _sums_up(table, line, (sizes, sizes[start:]), closing, catalogue):
                take_as_total(table, line, match)
                start = len(rows)
            elif line.kind == "row" and _sums_columns(table, rows, line, is_last=line in valued[-1:]):
                line.kind = "note"
            elif (
                start == len(rows)
                and is_coverage_factor(line)
                and not (table.has_shape(line) and line in valued)
            ):
                line.kind = "coverage" if line is not table.lines[-1] else line.kind
        if line.kind == "row":
            rows.append(line)
            sizes.append(contribution_of(table, line))


def take_as_total(table: BudgetTable, line: SheetLine, match: TotalMatch) -> None:
    if line.kind not in ("combined", "expanded", "total"):
        line.kind, line.total_column = match.kind, match.column
        could_be_row = not any(column.role in ("limits", "plus") for column in table.columns)
        line.may_be_row = match.evidence < CONVINCING or (could_be_row and not match.close)


def ask_about_weak_totals(table: BudgetTable) -> None:
    """Ask about each total that may fit by chance, unless the rows give a second kind of total too."""
    weak = [line for line in table.of_kind(*TOTALS) if line.may_be_row]
    sizes = sizes_of(table) if weak else []
    matches = (match_total(sizes, line, range(len(table.columns))) for line in table.of_kind(*TOTALS))
    if weak and len({match.kind for match in matches if match and match.close}) > 1:
        weak = [line for line in weak if line.number < table.of_kind("row")[-1].number]
    table.questions += [
        f"Is line {line.number} a total or a row? It was taken as a total because it follows from the rows "
        "above, but not so closely as to rule out chance."
        for line in weak
    ]


def _used(table: BudgetTable) -> list[int]:
    return [column.index for column in table.columns if column.role not in ("ignore", "dof")]


def _count_sums(table: BudgetTable, rows: Sequence[SheetLine], line: SheetLine) -> int:
    # A sum over the whole column takes in any total above it.
    above = [each for each in table.of_kind("row", *TOTALS) if each.number < line.number]
    return max(count_column_sums(summed, line, _used(table)) for summed in (rows, above))


def _sums_columns(table: BudgetTable, rows: Sequence[SheetLine], line: SheetLine, *, is_last: bool) -> bool:
    """Tell whether the line holds plain sums of its columns, and ask where that may be chance."""
    sums = _count_sums(table, rows, line)
    if not sums or table.cells(line, "distribution"):
        return False
    figures = [figure for at in _used(table) if (figure := figure_in(line.cells[at]))]
    precise = all(figure.value >= 300 * figure.step for figure in figures)
    if sums > 2 or not table.name(line) or (is_last and precise):
        return True
    if doubtful := is_last and (sums == 2 or figures[0].value >= 100 * figures[0].step):
        table.questions.append(f"Is line {line.number} a row? It was left out, as the sum of those above.")
    return doubtful


def _sums_up(
    table: BudgetTable,
    line: SheetLine,
    groups: Sequence[Sequence[float | None]],
    last: Sequence[SheetLine],
    catalogue: Catalogue,
) -> TotalMatch | None:
    complete = line.kind == "row" and contribution_of(table, line) is not None
    # Directly below u_c, the line of U may be filled in like a row.
    is_announced = not groups[-1] and is_labelled_as_total(line)
    if (
        complete
        and not is_announced
        and (table.has_shape(line) or names_a_quantity(table.name(line), catalogue))
    ):
        return None
    columns = [c.index for c in table.columns if c.role in (*VALUE_ROLES, "variance") or not complete]
    for group in groups:
        sizes = [size for size in group if size]
        match = match_total(sizes, line, columns) if len(sizes) > 1 and None not in group else None
        if not match or (
            complete and (match.kind == "total") != (table.columns[match.column].role == "variance")
        ):
            continue
        if not complete or line in last or is_labelled_as_total(line):
            return match
        # Amid the rows, a line that is complete as one may well fit by chance.
        if match.evidence >= 2 * CONVINCING:
            return replace(match, close=False)
    return None
