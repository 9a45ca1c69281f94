"""Feeds the rows of a workbook or a text file to the finder of tables."""

import re
from itertools import takewhile

from budgets.readers.errors import UNSTORED
from budgets.readers.files import text
from budgets.readers.files.cells import Cell
from budgets.readers.files.grids import Grid
from budgets.readers.traces import bulk, words
from budgets.readers.traces.finding import MAX_COLUMNS, Finder, Found
from budgets.readers.traces.rows import joined_for_spaces, parse_row

_ROWS_BEFORE_BULK = 40
_FIRST_CHUNK, _LARGEST_CHUNK = 1 << 13, 1 << 20
_BLANK_LINES = re.compile(rb"(?:[ \t,;]*+\n)++")


def find_in_grids(grids: list[Grid], decimal: str | None, max_rows: int) -> Found:
    found = Found()
    for grid in grids:
        finder = Finder(found, grid.name, "", decimal, max_rows)
        for row, column in grid.unstored_formulas:
            if row < len(grid.rows) and column < MAX_COLUMNS:
                grid.rows[row] += [None] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = UNSTORED
        _fill_merged(grid)
        for line, cells in enumerate(grid.rows, 1):
            if any(cell is not None for cell in cells):
                finder.take(parse_row(line, cells))
        finder.finish()
    return found


def _fill_merged(grid: Grid) -> None:
    """A cell merged down rows of numbers holds for each of them. A heading is left in its first row."""
    spanned = {row for top, bottom, _ in grid.merged for row in range(top, bottom + 1)}
    numeric = {row for row in spanned if parse_row(row, grid.rows[row]).numbers}
    for top, bottom, column in grid.merged:
        for row in numeric.intersection(range(top + 1, bottom + 1)) if top in numeric else ():
            grid.rows[row][column] = grid.rows[top][column]


def find_in_text(content: bytes, separator: str, decimal: str | None, max_rows: int) -> Found:
    found = Found()
    finder = Finder(
        found, "", separator, decimal or ("." if separator == "," and b'"' not in content else None), max_rows
    )
    spaced = separator == text.SPACES
    position, line, patience, wait = 0, 1, _ROWS_BEFORE_BULK, _ROWS_BEFORE_BULK
    while position < len(content):
        start = position
        if blank := _BLANK_LINES.match(content, start):
            position = blank.end()
            line += content.count(b"\n", start, position)
            continue
        raw, position = text.next_row(content, start, separator)
        row = parse_row(line, text.split(joined_for_spaces(raw) if spaced else raw, separator), spaced=spaced)
        row.raw = raw
        line += raw.count("\n") + 1
        if not row.cells or not finder.take(row):
            continue
        wait -= 1
        if wait <= 0 and "\n" not in raw:
            lines, position = _take_bulk(finder, content, content[start:position], position)
            line += lines
            # Ragged files must not pay for an attempt at every row.
            patience = 2 if lines > _ROWS_BEFORE_BULK else min(2 * patience, 500)
            wait = patience
    finder.finish()
    return found


def _take_bulk(finder: Finder, content: bytes, model: bytes, position: int) -> tuple[int, int]:
    table, lines, size = finder.table, 0, _FIRST_CHUNK
    if table is None or (mark := table.plain_mark()) is None:
        return 0, position
    free = table.free_columns()
    while (end := content.rfind(b"\n", position, position + size) + 1) > position:
        run = bulk.read_like(model, table.last_row, content[position:end], finder.separator, mark, free)
        if run is None:
            size //= 8
            continue
        numbers, length = run
        table.add_like_last(numbers)
        finder.check_size()
        lines, position = lines + len(numbers), position + length
        if position < end:
            break
        size = min(2 * size, _LARGEST_CHUNK)
    return lines, position


def turned(found: Found, decimal: str | None, max_rows: int) -> Found:
    """A table with its frequencies along a row, read as if they ran down a column."""
    for index, row in enumerate(found.notes):
        if (
            len(row.numbers) > 1
            and row.first not in row.numbers
            and words.names_frequency(row.cells[row.first])
        ):
            rows = [row, *takewhile(lambda below: below.numbers, found.notes[index + 1 : index + 20])]
            width = max(len(each.cells) for each in rows)
            cells: list[list[Cell]] = [
                [each.cell(column) or None for each in rows] for column in range(width)
            ]
            other = find_in_grids([Grid("the table turned upright", cells)], decimal, max_rows)
            if len(rows) > 1 and other.tables:
                other.tables[0].above[:0] = found.notes[:index]
                following = found.notes[index + len(rows) :]
                other.notes += [*found.notes[:index], *following]
                if more := next((each for each in following if len(each.numbers) > 1), None):
                    other.warnings.append(
                        f"Line {more.line} and those after it were not read: {more.quoted}."
                    )
                return other
            break
    return found
