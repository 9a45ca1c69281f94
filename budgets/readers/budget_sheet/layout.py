"""Finding the tables on a sheet, and what each of their lines is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from budgets.readers.budget_sheet.cells import (
    Cell,
    divisor_in,
    figure_in,
    limits_in,
    shape_in,
    text_of,
    words,
)
from budgets.readers.budget_sheet.columns import (
    Column,
    continues_heading,
    is_heading,
    read_columns,
    spans_heading,
)
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.quantities import names_a_quantity, propose_type
from budgets.readers.budget_sheet.scope import fact_in, variant_in
from budgets.readers.budget_sheet.vocabulary import ROLES, VALUE_ROLES, roles_of, total_named
from budgets.readers.grids import Grid

MAX_LINES, MAX_COLUMNS = 3000, 120
KINDS = {
    "row": "Row",
    "section": "Section",
    "combined": "Total: u_c",
    "expanded": "Total: U",
    "total": "Total: other",
    "coverage": "Coverage factor",
    "title": "Title of a new budget",
    "heading": "Headings of a new budget",
    "subheading": "More headings",
    "about": "About the budget",
    "note": "Not imported",
}
TOTALS = ("combined", "expanded", "total", "coverage")


@dataclass
class Line:
    key: str
    number: int
    cells: list[Cell]
    after_gap: bool
    unstored: set[int]
    chosen: str | None
    kind: str = "about"

    @property
    def text(self) -> str:
        return " | ".join(text for cell in self.cells if (text := text_of(cell)))


@dataclass
class Panel:
    """A sheet, or the part of one that holds a table standing beside another."""

    key: str
    name: str
    first_column: int
    exported: bool
    lines: list[Line]

    def letter(self, index: int) -> str:
        high, low = divmod(self.first_column + index, 26)
        return (chr(64 + high) if high else "") + chr(65 + low)


@dataclass
class Table:
    panel: Panel
    # Of its headings, which several budgets may share.
    key: str
    columns: list[Column]
    lines: list[Line] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> list[Line]:
        return [line for line in self.lines if line.kind in kinds]

    def cells(self, line: Line, *roles: str) -> list[Cell]:
        return [cell for c in self.columns if c.role in roles and text_of(cell := line.cells[c.index])]

    def name(self, line: Line) -> str:
        return words(next(iter(self.cells(line, "name") or self.cells(line, "symbol")), None))

    def column_key(self, column: Column) -> str:
        return f"{self.key}:{self.panel.letter(column.index)}"


def panels_of(grid: Grid, number: int, corrections: Corrections, *, exported: bool) -> list[Panel] | None:
    """None for a sheet that is too large to be a budget."""
    filled = [(at, cells) for at, cells in enumerate(grid.rows) if any(map(text_of, cells))]
    width = max((i + 1 for _, cells in filled for i, cell in enumerate(cells) if text_of(cell)), default=0)
    if len(filled) > MAX_LINES or width > MAX_COLUMNS:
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
                    Line(key, at + 1, cells, gap, formulas, corrections.choice(key, "kind", KINDS))
                )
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


def tables_of(panel: Panel, corrections: Corrections) -> list[Table]:
    lines, tables = panel.lines, list[Table]()
    blocks = _heading_blocks(panel) or [_unknown_headings(lines)]
    preamble = lines[: blocks[0][0]]
    for (start, end), (following, _) in zip(blocks, [*blocks[1:], (len(lines), 0)], strict=True):
        headings, body = lines[start:end], lines[end:following]
        table = _table(panel, headings, body, corrections)
        for line in preamble:
            line.kind = line.chosen or _kind_above(line, table)
        for line in headings:
            line.kind = "heading" if line is headings[0] else "subheading"
        _classify(table, body)
        cut = _end_of_table(preamble, body) if following < len(lines) else len(body)
        table.lines, preamble = [*preamble, *headings, *body[:cut]], body[cut:]
        if tables and _carries_on(tables[-1], table):
            for line in table.of_kind("heading", "about"):
                line.kind = "subheading" if line.kind == "heading" else line.chosen or "section"
            tables[-1].lines += table.lines
        else:
            tables.append(table)
    return [part for table in tables for part in _split(table)]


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


def _unknown_headings(lines: Sequence[Line]) -> tuple[int, int]:
    """A line of words just above the first figures is their headings, in whatever language."""
    first = next((at for at, line in enumerate(lines) if any(map(limits_in, line.cells))), 0)
    above = lines[first - 1] if first else None
    if above and not above.chosen and not any(map(shape_in, above.cells)):
        filled = [sum(cell is not None for cell in line.cells) for line in (above, lines[first])]
        if filled[0] >= max(2, filled[1] - 1):
            return first - 1, first
    return 0, 0


def _table(panel: Panel, headings: list[Line], body: list[Line], corrections: Corrections) -> Table:
    width = len(panel.lines[0].cells) if panel.lines else 0
    # An export's headings are known, whatever its cells hold.
    contents = [] if panel.exported else [line.cells for line in body]
    columns = read_columns([line.cells for line in headings], contents, width)
    table = Table(panel, f"{panel.key}:{headings[0].number if headings else 0}", columns)
    for column in columns:
        if role := corrections.choice(table.column_key(column), "role", ROLES):
            column.role, column.recognised = role, True
        if (variant := corrections.get(table.column_key(column), "variant")) is not None:
            column.variant = variant[:100]
    return table


def _total_kind(line: Line, table: Table, *, loosely: bool) -> str | None:
    texts = [
        (at, cell) for at, cell in enumerate(line.cells) if isinstance(cell, str) and not limits_in(cell)
    ]
    names = table.cells(line, "name")
    labels = [cell for at, cell in texts[:1] if not (names and table.columns[at].role == "rationale")]
    # A lone "U" or "k" further along is a distribution or a symbol.
    labels += [cell for _, cell in texts[1:2] if len(cell) > 4 and len(texts[0][1]) < 8]
    labels += [cell for cell in names if isinstance(cell, str)]
    return next((kind for label in reversed(labels) if (kind := total_named(label, loosely=loosely))), None)


def _kind_above(line: Line, table: Table) -> str:
    if table.panel.exported:
        return "about"
    if fact_in(line.cells, exported=False):
        return "about"
    stated = any(figure_in(cell) for cell in line.cells) or re.search(r"[=:]\s*±?\s*\d", line.text)
    return (_total_kind(line, table, loosely=bool(stated)) if stated or line.unstored else None) or "about"


def _classify(table: Table, body: list[Line]) -> None:
    closed = False
    for line in body:
        line.kind = line.chosen or _kind_within(table, line, closed=closed)
        closed = line.kind != "row" and (closed or line.kind in TOTALS)
    if any(column.role in ("limits", "plus") for column in table.columns):
        # Figures below the rows, with neither a name nor limits, are totals that lack their label.
        for line in reversed([line for line in body if line.kind == "row"]):
            if line.chosen or table.cells(line, "name", "symbol", "limits", "plus", "minus"):
                break
            line.kind = "total"
    rows = [at for at, line in enumerate(body) if line.kind == "row"]
    for at, line in enumerate(body):
        if line.kind != "section" or line.chosen:
            continue
        after = body[at + 1] if at + 1 < len(body) else None
        in_run = at > 0 and body[at - 1].kind == "row" and not line.after_gap and ":" not in line.text
        if not rows or at > rows[-1]:
            is_row = in_run and (names_a_quantity(line.text) or (after and after.kind in TOTALS))
            line.kind = "row" if is_row and len(line.text) < 60 else "note"
        elif in_run and after and names_a_quantity(line.text, unlike=after.text):
            line.kind = "row"
        elif at < rows[0] and table.key.endswith(":0"):
            line.kind = "about"


def _kind_within(table: Table, line: Line, *, closed: bool) -> str:
    if table.panel.exported:
        return _kind_in_export(table, line, closed=closed)
    values = table.cells(line, *VALUE_ROLES)
    limits = any(limits_in(cell) for cell in table.cells(line, "limits", "plus", "minus"))
    shaped = any(shape_in(cell) for cell in table.cells(line, "distribution")) or any(
        divisor_in(cell) for cell in table.cells(line, "divisor", "k", "multiplier")
    )
    kind = _total_kind(line, table, loosely=not limits)
    # A row may have the symbol U or k, or be called "Uncertainty", but then it is filled in like a row.
    spelt_out = kind in ("combined", "expanded", "note") and any(
        len(words(c)) > 4 and total_named(c) for c in line.cells
    )
    if kind and (spelt_out or not (limits and shaped)):
        return kind
    readable = any(figure_in(cell) or limits_in(cell) for cell in values)
    if closed:
        has_shapes = any(column.role in ("distribution", "divisor", "k") for column in table.columns)
        if readable and (shaped or not has_shapes):
            return "row"
    elif readable or shaped or line.unstored:
        return "row"
    labels = table.cells(line, "name", "symbol")
    if not closed and (
        (values and labels and not line.after_gap) or (len(labels) > 1 and line.text[-1] != ":")
    ):
        return "row"
    remarks = table.cells(line, "rationale", *["ignore"] * bool(labels))
    texts = [cell for cell in line.cells if cell is not None and cell not in remarks]
    numbered = len(texts) == 2 and len(text_of(texts[0])) < 4
    return "section" if len(texts) == 1 or numbered else "note" if closed or line.after_gap or not texts else "row"


def _kind_in_export(table: Table, line: Line, *, closed: bool) -> str:
    """Its totals have no symbol, and the facts below them have their labels where the symbols are."""
    if table.cells(line, "data_key", "plus", "minus", "distribution"):
        return "row"
    if table.cells(line, "symbol"):
        return "about" if closed else "row"
    if line.unstored or table.cells(line, "contribution"):
        kind = _total_kind(line, table, loosely=False)
        return kind if kind in TOTALS else "about"
    return "note" if closed else "row"


def _end_of_table(preamble: list[Line], body: list[Line]) -> int:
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


def _carries_on(before: Table, table: Table) -> bool:
    """Headings are also repeated after a page break, and for each section of one budget."""
    if before.of_kind(*TOTALS) or any(line.chosen == "heading" for line in table.lines):
        return False
    if [(c.role, c.variant) for c in before.columns] != [(c.role, c.variant) for c in table.columns]:
        return False
    titles = [line.text for line in table.of_kind("about")]
    if any(variant_in(text) or re.search("budget|bilan", words(text)) for text in titles):
        return False
    old, new = ({each.name(line) for line in each.of_kind("row")} for each in (before, table))
    return propose_type(titles, [], None) == "general" and 2 * len(old & new) < max(
        1, min(len(old), len(new))
    )


def _split(table: Table) -> Iterator[Table]:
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
            yield Table(table.panel, table.key, table.columns, lines[start:end])
            start = end
            for each in [each for each in titles if each >= end][:1]:
                lines[each].kind = lines[each].chosen or "title"
    yield Table(table.panel, table.key, table.columns, lines[start:])
