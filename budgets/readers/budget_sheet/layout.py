"""Finding the tables on a sheet, and where one budget ends and the next begins."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from budgets.metrology import Catalogue
from budgets.readers.budget_sheet.cells import (
    Cell,
    limits_in,
    shape_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.columns import read_columns
from budgets.readers.budget_sheet.conditions import variant_in
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.headings import continues_heading, is_heading, spans_heading
from budgets.readers.budget_sheet.lines import classify, kind_above
from budgets.readers.budget_sheet.quantities import propose_type
from budgets.readers.budget_sheet.table import KINDS, TOTALS, BudgetTable, Panel, SheetLine
from budgets.readers.budget_sheet.vocabulary import ROLES, roles_of
from budgets.readers.files.cells import CONTINUED
from budgets.readers.files.grids import Grid

MAX_LINES, MAX_COLUMNS, MAX_CELLS = 2000, 120, 20_000
_LINES_ABOVE = 30
_OF_PAGE = rf"{CONTINUED}|\b(page|seite) \d"
_DITTO = re.compile(r"(?i)-? ?(?:[\"”„〃]|'') ?-?|ditto|dito|idem")


def panels_of(grid: Grid, number: int, corrections: Corrections, *, exported: bool) -> list[Panel] | None:
    """None for a sheet that is too large to be a budget."""
    filled = [(at, cells) for at, cells in enumerate(grid.rows) if any(map(text_of, cells))]
    width = max((i + 1 for _, cells in filled for i, cell in enumerate(cells) if text_of(cell)), default=0)
    count = sum(cell is not None for _, cells in filled for cell in cells)
    if len(filled) > MAX_LINES or width > MAX_COLUMNS or count > MAX_CELLS:
        return None
    starts = next((found for _, cells in filled if not exported and (found := _side_by_side(cells))), [0])
    unstored: dict[int, list[int]] = {}
    for at, index in grid.unstored_formulas:
        unstored.setdefault(at, []).append(index)
    panels = []
    for part, (start, end) in enumerate(zip(starts, [*starts[1:], width], strict=True)):
        panel = Panel(f"{number}{f'-{part + 1}' if part else ''}", grid.name, start, exported, [])
        for at, row in filled:
            cells = [cell if text_of(cell) else None for cell in [*row, *[None] * width][start:end]]
            if any(cell is not None for cell in cells):
                key, gap = f"{panel.key}:{at + 1}", bool(panel.lines) and panel.lines[-1].number < at
                formulas = {index - start for index in unstored.get(at, ()) if start <= index < end}
                panel.lines.append(
                    SheetLine(key, at + 1, cells, gap, formulas, corrections.choice(key, "kind", KINDS))
                )
        for top, bottom, index in grid.merged:
            for line in panel.lines if start <= index < end else ():
                if top < line.number - 1 <= bottom:
                    line.merged[index - start] = grid.rows[top][index]
        by_number = {line.number: line for line in panel.lines}
        for at, index in grid.struck:
            if start <= index < end and at + 1 in by_number:
                by_number[at + 1].struck.add(index - start)
        for hidden in by_number.keys() & {at + 1 for at in grid.hidden_rows}:
            by_number[hidden].is_hidden = True
        panels.append(panel)
    return panels


def _side_by_side(cells: Sequence[Cell]) -> list[int]:
    """The first column of each table, where one line holds the headings of several."""
    names = [i for i, cell in enumerate(cells) if isinstance(cell, str) and "name" in roles_of(cell)]
    repeats = [index for index in names if words(cells[index]) == words(cells[names[0]])]
    if len(repeats) < 2:
        return []
    lead = repeats[0] - next(index for index, cell in enumerate(cells) if text_of(cell))
    starts = [0, *(index - lead for index in repeats[1:])]
    parts = zip(starts, [*starts[1:], len(cells)], strict=True)
    return starts if all(is_heading(cells[start:end]) for start, end in parts) else []


def _fill_merged(table: BudgetTable, body: list[SheetLine]) -> None:
    """Rows may share a distribution or a factor, also by a ditto mark. Merged limits count once."""
    shared = (
        "unit",
        "distribution",
        "k",
        "divisor",
        "multiplier",
        "sensitivity",
        "dof",
        "evaluation",
        "scope",
    )
    for above, line in pairwise(body):
        for column in table.columns:
            if column.role in shared and _DITTO.fullmatch(text_of(line.cells[column.index])):
                line.cells[column.index] = above.cells[column.index]
    for line in body:
        if (
            line.merged
            and table.cells(line, "limits", "plus", "minus")
            and table.cells(line, "name", "symbol")
        ):
            for column in table.columns:
                if column.role in shared and column.index in line.merged:
                    line.cells[column.index] = line.merged[column.index]


def tables_of(panel: Panel, corrections: Corrections, catalogue: Catalogue) -> list[BudgetTable]:
    lines, tables = panel.lines, list[BudgetTable]()
    blocks = _heading_blocks(panel) or [_unknown_headings(lines)]
    above = lines[: blocks[0][0]]
    if not panel.exported and sum(map(_is_like_row, above)) > 2:
        # The first table has headings that are not known.
        blocks.insert(0, _unknown_headings(above))
    preamble = lines[: blocks[0][0]]
    for (start, end), (following, _) in zip(blocks, [*blocks[1:], (len(lines), 0)], strict=True):
        headings, body = lines[start:end], lines[end:following]
        table = _table(panel, headings, body, corrections)
        for line in preamble:
            line.kind = line.chosen or kind_above(line, table)
        for line in headings:
            line.kind = "heading" if line is headings[0] else "subheading"
        _fill_merged(table, body)
        classify(table, body, catalogue)
        cut = _end_of_table(preamble, body) if following < len(lines) else len(body)
        table.lines, preamble = [*preamble, *headings, *body[:cut]], body[cut:]
        if tables and _carries_on(tables[-1], table, catalogue):
            new = [text for text in table.new_titles(tables[-1]) if not re.search(_OF_PAGE, words(text))]
            for line in table.of_kind("heading", "about"):
                is_section = line.kind == "about" and line.text in new
                line.kind = line.chosen or ("section" if is_section else "subheading")
            tables[-1].lines += table.lines
        else:
            tables.append(table)
    return [part for table in tables for part in _split(table)]


def _is_like_row(line: SheetLine) -> bool:
    is_shaped = any(len(text_of(cell)) > 3 and shape_in(cell) for cell in line.cells)
    return is_shaped and line.filled > 2 and any(map(limits_in, line.cells))


def _heading_blocks(panel: Panel) -> list[tuple[int, int]]:
    lines, blocks, at = panel.lines, list[tuple[int, int]](), 0
    while at < len(lines):
        line, start = lines[at], at
        at += 1
        found = (
            "data key" in map(words, line.cells[2:]) and not blocks
            if panel.exported
            else is_heading(line.cells)
        )
        if line.chosen != "heading" and (line.chosen or not found):
            continue
        floor = blocks[-1][1] if blocks else 0
        while (
            start > floor
            and not (panel.exported or lines[start - 1].chosen)
            and spans_heading(lines[start - 1].cells)
        ):
            start -= 1
        while at < len(lines) and (
            lines[at].chosen == "subheading"
            or (
                not (lines[at].chosen or panel.exported)
                and at < start + 4
                and continues_heading(lines[at].cells)
            )
        ):
            at += 1
        blocks.append((start, at))
    return blocks


def _unknown_headings(lines: Sequence[SheetLine]) -> tuple[int, int]:
    """A line of words just above the first figures is their headings, in whatever language."""
    first = next((at for at, line in enumerate(lines) if any(map(limits_in, line.cells))), 0)
    above = lines[first - 1] if first else None
    if above and not above.chosen and not any(map(shape_in, above.cells)):
        filled = [sum(cell is not None for cell in line.cells) for line in (above, lines[first])]
        if filled[0] >= max(2, filled[1] - 1):
            return first - 1, first
    # Totals and other figures may stand above the headings.
    for at, (line, below) in enumerate(pairwise(lines[:_LINES_ABOVE])):
        is_words = not (line.chosen or any(limits_in(cell) or shape_in(cell) for cell in line.cells))
        is_widest = line.filled > max((each.filled for each in lines[:at]), default=0)
        is_figured = sum(bool(limits_in(cell)) for cell in below.cells) > 1
        if is_words and is_widest and line.filled > 3 and line.is_filled_like(below) and is_figured:
            return at, at + 1
    return 0, 0


def _table(
    panel: Panel, headings: list[SheetLine], body: list[SheetLine], corrections: Corrections
) -> BudgetTable:
    width = len(panel.lines[0].cells) if panel.lines else 0
    # An export's headings are known, whatever its cells hold. A formula with no value stands for a figure.
    contents = [
        [0.0 if index in line.unstored else cell for index, cell in enumerate(line.cells)]
        for line in body
        if not panel.exported
    ]
    columns = read_columns([line.cells for line in headings], contents, width)
    table = BudgetTable(panel, f"{panel.key}:{headings[0].number if headings else 0}", columns)
    correct_columns(table, corrections)
    return table


def correct_columns(table: BudgetTable, corrections: Corrections) -> None:
    for column in table.columns:
        if role := corrections.choice(table.column_key(column), "role", ROLES):
            column.role, column.recognised, column.chosen = role, True, True
        if (variant := corrections.get(table.column_key(column), "variant")) is not None:
            column.variant = variant[:100]
    chosen = {(column.role, column.variant) for column in table.columns if column.chosen}
    for column in table.columns:
        if not column.recognised and (column.role, column.variant) in chosen:
            column.role = "ignore"


def _end_of_table(preamble: list[SheetLine], body: list[SheetLine]) -> int:
    """Where the lines that introduce the next table begin."""
    cut = max((at + 1 for at, line in enumerate(body) if line.kind == "row"), default=0)
    seen = {line.kind for line in preamble if line.kind in TOTALS}
    for at in range(cut, len(body)):
        line = body[at]
        if line.after_gap and (line.kind in seen or (seen and line.kind not in TOTALS)):
            break
        if line.kind in TOTALS:
            cut = at + 1
            seen.add(line.kind)
    return cut


def _carries_on(before: BudgetTable, table: BudgetTable, catalogue: Catalogue) -> bool:
    """Headings are also repeated after a page break, and for each section of one budget."""
    if before.of_kind(*TOTALS) or any(line.chosen == "heading" for line in table.lines):
        return False
    if [(c.role, c.variant) for c in before.columns] != [(c.role, c.variant) for c in table.columns]:
        return False
    titles = [line.text for line in table.of_kind("about")]
    if any(re.search(CONTINUED, words(text)) for text in titles):
        return True
    titles = table.new_titles(before)
    if any(variant_in(text) or re.search("budget|bilan", words(text)) for text in titles):
        return False
    old, new = ({each.name(line) for line in each.of_kind("row")} for each in (before, table))
    return propose_type(catalogue, titles) == "general" and 2 * len(old & new) < max(
        1, min(len(old), len(new))
    )


def _split(table: BudgetTable) -> Iterator[BudgetTable]:
    """Several budgets may stand under one line of headings."""
    lines, start = table.lines, 0
    rows = [at for at, line in enumerate(lines) if line.kind == "row"]
    leads_to_scu = any("scu" in words(line.text).split() for line in table.of_kind(*TOTALS))
    for before, at in zip([-1, *rows], rows, strict=False) if not table.panel.exported else ():
        gap = range(before + 1, at)
        titles = [each for each in gap if lines[each].kind in ("section", "title")]
        totals = [each for each in gap if lines[each].kind in TOTALS]
        if before < 0:
            # A band that heads all the rows is what the budget is for.
            for each in titles[:1]:
                if variant_in(lines[each].text) and not lines[each].chosen:
                    lines[each].kind = "title"
            continue
        if not (titles or totals):
            continue
        names = {table.name(line) for line in lines[start:at] if line.kind == "row"}
        repeats = all(table.name(lines[each]) in names for each in [row for row in rows if row >= at][:2])
        banded = (
            titles
            and variant_in(lines[titles[0]].text)
            and any(line.kind == "title" for line in lines[start:at])
        )
        closed = any(lines[each].kind == "expanded" for each in totals) and not leads_to_scu
        if closed or (repeats and (totals or banded)) or any(lines[each].kind == "title" for each in titles):
            end = totals[-1] + 1 if totals else titles[0]
            yield BudgetTable(table.panel, table.key, table.columns, lines[start:end])
            start = end
            for each in [each for each in titles if each >= end][:1]:
                lines[each].kind = lines[each].chosen or "title"
    yield BudgetTable(table.panel, table.key, table.columns, lines[start:])
