"""Lines that sum up the few rows above or below them, whatever their labels.

Rows such as 0.3, 0.4 and 0.5 do so by chance. The budget's total decides, and failing that the user.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.arithmetic import CONVINCING, digits_agreeing, match_total
from budgets.readers.budget_sheet.cells import StatedFigure, figure_in, limits_in, text_of
from budgets.readers.budget_sheet.columns import are_shares
from budgets.readers.budget_sheet.quantities import names_a_quantity
from budgets.readers.budget_sheet.summing import MOST_LINES, contribution_of, reproduces_total, take_as_total
from budgets.readers.budget_sheet.table import TOTALS, BudgetTable, SheetLine

# These bound the search.
_MOST_SUMMED, _MOST_WAYS = 20, 16
# A line has several runs of rows above it to fit, so it takes more digits than a total to rule out chance.
_SUSPICIOUS, _STRIKING, _CERTAIN = 1.5 * CONVINCING, 2.3 * CONVINCING, 3 * CONVINCING
# Where a complete line has its result, the likeliest first.
_RESULTS = ("contribution", "u", "variance", "limits", "plus")
_WORD_OF_SUM = r"\b((sub)?total|sum|summe|somme|gesamt)\b"


class _Row(NamedTuple):
    line: SheetLine
    # Its c·u, or None if it is incomplete as a row.
    size: float | None
    # By column.
    figures: dict[int, StatedFigure]
    has_shape: bool
    # Whether its limits are a standard uncertainty, as those of a sum would be.
    is_standard: bool

    @classmethod
    def of(cls, table: BudgetTable, line: SheetLine) -> "_Row":
        figures = {at: figure for at, cell in enumerate(line.cells) if (figure := figure_in(cell))}
        size, limits = contribution_of(table, line), map(figure_in, table.cells(line, "limits"))
        has_shape = table.has_shape(line) or any(
            re.search(r"[^\W\d]{3}", text_of(cell)) for cell in table.cells(line, "distribution")
        )
        return cls(line, size, figures, has_shape, any(each and each.value == size for each in limits))


class _Way(NamedTuple):
    """One way to take the lines so far. Each subtotal comes with the digits that speak for it."""

    rows: list[_Row]
    subtotals: list[tuple[SheetLine, float]]


def mark_proven_subtotals(table: BudgetTable) -> None:
    """Mark the lines that must be subtotals for the rows to give the total below them."""
    if len(table.lines) > MOST_LINES:
        return
    if not reproduces_total(table):
        _mark_section_heads(table)
    are_rows_proven, unlike = reproduces_total(table), _unlike_the_rows(table)
    lines, ways = _figured_lines(table), [_Way([], [])]
    rows = [_Row.of(table, line) for line in lines]
    last_u_c = max((line.number for line in table.of_kind("combined")), default=0)
    for at, line in enumerate(lines):
        # u_c, k and U may lack their labels, and then pass for the last rows.
        is_closing = at >= len(lines) - 3 and not any(map(table.has_shape, lines[at:]))
        is_closing = is_closing and line.number > last_u_c
        is_open = line.kind != "row" or not are_rows_proven
        if is_closing and is_open and _take_if_proven(table, ways, [line], 2 * CONVINCING):
            return
        row, continued = rows[at], []
        stands_out = line.kind != "row" or line.number in unlike or _says_total(table, line)
        as_head = _evidence_below(table, row, rows[at + 1 :], stands_out=stands_out) if is_open else 0
        for way in ways:
            evidence = max(as_head, _evidence(table, row, way.rows, stands_out=stands_out)) if is_open else 0
            if is_open and not evidence and _ends_section_of_one(table, line):
                # Two like rows are common, so this is never certain.
                evidence = min(_evidence(table, row, way.rows[-1:], stands_out=True), CONVINCING)
            if evidence:
                continued.append(_Way(way.rows, [*way.subtotals, (line, evidence)]))
            if line.kind == "row" and row.size is not None:
                continued.append(_Way([*way.rows, row], way.subtotals))
            elif line.kind != "row" and not evidence:
                continued.append(way)
        ways = continued[:_MOST_WAYS]
    _take_if_proven(table, ways, table.of_kind(*TOTALS), CONVINCING)


def mark_likely_subtotals(table: BudgetTable, catalogue: Catalogue) -> None:
    """Where no total decides, mark the lines that fit too well to be counted in silence, and ask."""
    if len(table.lines) > MOST_LINES or reproduces_total(table) or _has_shares(table):
        return
    above, unlike = list[_Row](), _unlike_the_rows(table)
    rows = {line.number: _Row.of(table, line) for line in table.of_kind("row")}
    for line in table.of_kind("row", "section"):
        if line.kind == "section":
            above = []
            continue
        row, stands_out = rows.pop(line.number), line.number in unlike
        needed = (0 if stands_out else _SUSPICIOUS) + names_a_quantity(table.name(line), catalogue)
        if row.has_shape:
            below = _evidence_below(table, row, list(rows.values()), stands_out=False)
            if row.is_standard and max(below, _evidence(table, row, above, stands_out=False)) > _STRIKING:
                _take(line, is_certain=False)
            else:
                above.append(row)
            continue
        # A row that states only its u may well equal its neighbour, so the section must have no other.
        is_lone = _says_total(table, line) or (stands_out and _ends_section_of_one(table, line))
        evidence = max(
            _evidence(table, row, above, stands_out=is_lone),
            _evidence_below(table, row, list(rows.values()), stands_out=False)
            - CONVINCING * (not stands_out),
        )
        # Only one run of rows can be a whole section, so fewer digits rule out chance.
        sums_section = (
            _ends_section(table, line) and len(above) > 1 and _digits(table, row, above, [len(above)])
        )
        if not sums_section and evidence <= (0 if _says_total(table, line) else needed):
            above.append(row)
        else:
            _take(line, is_certain=stands_out and evidence >= _CERTAIN)


def _mark_section_heads(table: BudgetTable) -> None:
    """Mark the lines without a distribution, if each gives the sum of all the rows down to the next."""
    sections = list[tuple[_Row, list[_Row]]]()
    for row in (_Row.of(table, line) for line in table.of_kind("row")):
        if not row.has_shape:
            sections.append((row, []))
        elif sections:
            sections[-1][1].append(row)
    # The last may be totals that lack their label.
    while sections and not sections[-1][1]:
        sections.pop()
    digits = [_digits(table, head, rows, [len(rows)]) for head, rows in sections]
    if all(digits) and sum(digits) >= _CERTAIN and any(len(rows) > 1 for _, rows in sections):
        for head, _ in sections:
            head.line.kind = "subtotal"


def _says_total(table: BudgetTable, line: SheetLine) -> bool:
    return not table.has_shape(line) and bool(re.search(_WORD_OF_SUM, table.name(line)))


def _ends_section(table: BudgetTable, line: SheetLine) -> bool:
    return next((each.kind for each in table.lines if each.number > line.number), "") == "section"


def _ends_section_of_one(table: BudgetTable, line: SheetLine) -> bool:
    at = next(at for at, each in enumerate(table.lines) if each is line)
    kinds = [each.kind for each in table.lines[max(at - 2, 0) : at + 2]]
    return len(kinds) > 2 and kinds[0] != "row" and kinds[1] == "row" and kinds[3:] != ["row"]


def _figured_lines(table: BudgetTable) -> list[SheetLine]:
    """Return the rows, and lines that passed for notes or titles as their figures' column is not known."""
    end = max((line.number for line in table.of_kind(*TOTALS)), default=math.inf)
    return [
        line
        for line in table.of_kind("row", "section", "note")
        if any(map(limits_in, line.cells)) and (line.kind == "row" or line.number < end)
    ]


def _has_shares(table: BudgetTable) -> bool:
    """Tell whether a column gives each row its share of the whole, and so shows that all count."""
    columns = zip(*(line.cells for line in table.of_kind("row")), strict=True)
    return any(
        column.role == "ignore" and all(map(figure_in, cells)) and are_shares(cells)
        for column, cells in zip(table.columns, columns, strict=False)
    )


def _take_if_proven(table: BudgetTable, ways: list[_Way], totals: list[SheetLine], needed: float) -> bool:
    columns = range(len(table.columns))

    def proof(way: _Way) -> float:
        sizes = [row.size or 0 for row in way.rows]
        matches = (match_total(sizes, line, columns) for line in totals if len(sizes) > 1)
        return max((match.evidence for match in matches if match), default=0)

    best = max(ways, key=lambda way: (round(proof(way), 1), -len(way.subtotals)), default=None)
    if best is None or proof(best) < needed:
        return False
    unlike = _unlike_the_rows(table)
    for line, evidence in best.subtotals:
        sizes = [row.size or 0 for row in best.rows]
        if line.number > best.rows[-1].line.number and (match := match_total(sizes, line, columns)):
            take_as_total(table, line, match)
            continue
        # A line that is filled in like a row may be one, which the sheet's total leaves out by mistake.
        is_unlike_row = line.kind != "row" or line.number in unlike
        _take(line, is_certain=is_unlike_row or (evidence >= _SUSPICIOUS and not table.has_shape(line)))
    return True


def _take(line: SheetLine, *, is_certain: bool) -> None:
    line.kind = "subtotal"
    if not is_certain:
        line.question = (
            f"Is line {line.number} a subtotal or a row? It was left out because it follows from the rows "
            "next to it, which may be chance."
        )


def _unlike_the_rows(table: BudgetTable) -> set[int]:
    """Return the numbers of the rows that lack a distribution, in a table whose rows mostly have one."""
    rows = table.of_kind("row")
    bare = {line.number for line in rows if not table.has_shape(line)}
    return bare if 2 * len(bare) < len(rows) else set()


def _evidence(table: BudgetTable, row: _Row, above: Sequence[_Row], *, stands_out: bool) -> float:
    """Return how many digits agree between the line and the best-fitting sum of the last rows above it.

    Only a line that stands out from the rows can be the sum of a single one.
    """
    summed = [each for each in above[: -_MOST_SUMMED - 1 : -1] if each.size]
    return _digits(table, row, summed, range(1 if stands_out else 2, len(summed) + 1))


def _evidence_below(table: BudgetTable, row: _Row, below: Sequence[_Row], *, stands_out: bool) -> float:
    """Return the same for a line that heads the rows which it sums up."""
    if row.has_shape and not row.is_standard:
        return 0
    return _evidence(table, row, below[_MOST_SUMMED::-1], stands_out=stands_out)


def _digits(table: BudgetTable, row: _Row, summed: Sequence[_Row], counts: Sequence[int]) -> float:
    if row.line.chosen:
        return 0
    results = [at for role in _RESULTS for at in row.figures if table.columns[at].role == role]
    sizes, best = [each.size or 0 for each in summed], 0.0
    for at in row.figures if row.size is None else results[:1]:
        stated = row.figures[at]
        figures = [each.figures[at].value if at in each.figures else 0 for each in summed]
        for count in counts:
            of_column = [] if row.has_shape else [math.hypot(*figures[:count]), sum(figures[:count])]
            for value in (math.hypot(*sizes[:count]), *of_column):
                # The sheet may have summed its rows before rounding them.
                leeway = min(stated.step * math.sqrt(count) / 2, 0.01 * value)
                if digits := digits_agreeing(stated, value, leeway):
                    best = max(best, digits_agreeing(stated, value) or digits)
    return best
