"""Feeds the rows of a workbook or a text file to the finder of tables."""

import io
import re
from collections.abc import Iterator
from itertools import islice, takewhile

from budgets.readers.errors import UNSTORED, ReadError
from budgets.readers.files import formats, text
from budgets.readers.files.cells import Cell
from budgets.readers.files.grids import Grid
from budgets.readers.traces import bulk, words
from budgets.readers.traces.finding import MAX_COLUMNS, Finder, Found
from budgets.readers.traces.region import MarkedRegion
from budgets.readers.traces.rows import NumberRow, joined_for_spaces, parse_row
from budgets.readers.traces.trace_file import ReadOptions

_ROWS_BEFORE_BULK = 40
_FIRST_CHUNK, _LARGEST_CHUNK = 1 << 13, 1 << 17
_BLANK_LINES = re.compile(rb"(?:[ \t,;]*+\n)++")
_PAIR = re.compile(rb"\[ *([-+.\deE]+), +([-+.\deE]+) *\]")
_SAMPLE_BYTES = 1 << 16


def decoded_text(content: bytes, options: ReadOptions) -> bytes:
    if not options.proves:
        return text.normalised(content)
    formats.refuse_by_name(content)
    if options.encoding:
        content = text.transcoded(content, options.encoding)
    return text.mended(text.normalised(content))


def plain_text(content: bytes, options: ReadOptions) -> tuple[bytes, str]:
    """Return the text with one separator between all its cells, and that separator."""
    if options.proves:
        sample = content[:_SAMPLE_BYTES]
        if re.search(rb"\d,\t+[-+.\d]", sample) and options.separator != "comma":
            content = content.replace(b",\t", b"\t")
        if re.search(rb"(?m)^ *[.\deE+]+[ \t]+" + _PAIR.pattern, sample):
            content = _PAIR.sub(rb"\1 \2", content.replace(b"\t", b" "))
    return content, text.SEPARATORS[options.separator] if options.separator else text.find_separator(content)


def chosen_sheet(grids: list[Grid], name: str | None) -> Grid:
    """Return the sheet of that name, or else the first that is not empty."""
    if not grids:
        raise ReadError("The workbook has no sheet.")
    if name is None:
        return next((grid for grid in grids if any(map(any, grid.rows))), grids[0])
    for grid in grids:
        if grid.name == name:
            return grid
    listed = ", ".join(grid.name for grid in grids[:20])
    raise ReadError(f"There is no sheet “{name[:40]}”. The sheets are {listed}.", field="sheet")


def text_rows(content: bytes, separator: str) -> Iterator[NumberRow]:
    position, line = 0, 1
    while position < len(content):
        if blank := _BLANK_LINES.match(content, position):
            line, position = line + content.count(b"\n", position, blank.end()), blank.end()
            continue
        raw, position = text.next_row(content, position, separator)
        yield _text_row(line, raw, separator)
        line += raw.count("\n") + 1


def _text_row(line: int, raw: str, separator: str) -> NumberRow:
    spaced = separator == text.SPACES
    row = parse_row(line, text.split(joined_for_spaces(raw) if spaced else raw, separator), spaced=spaced)
    row.raw = raw
    return row


def find_in_grids(
    grids: list[Grid], decimal: str | None, max_rows: int, region: MarkedRegion | None = None
) -> Found:
    found = Found()
    for grid in grids:
        finder = Finder(found, grid.name, "", decimal, max_rows, region)
        for row, column in grid.unstored_formulas:
            if row < len(grid.rows) and column < MAX_COLUMNS:
                grid.rows[row] += [None] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = UNSTORED
        _fill_merged(grid)
        for line, cells in enumerate(grid.rows[: region.last_line if region else None], 1):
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


def find_in_text(
    content: bytes, separator: str, decimal: str | None, max_rows: int, region: MarkedRegion | None = None
) -> Found:
    if region and region.last_line:
        content = content[: sum(map(len, islice(io.BytesIO(content), region.last_line)))]
    found = Found()
    finder = Finder(
        found,
        "",
        separator,
        decimal or ("." if separator == "," and b'"' not in content else None),
        max_rows,
        region,
    )
    position, line, patience, wait = 0, 1, _ROWS_BEFORE_BULK, _ROWS_BEFORE_BULK
    while position < len(content):
        start = position
        if blank := _BLANK_LINES.match(content, start):
            position = blank.end()
            line += content.count(b"\n", start, position)
            continue
        raw, position = text.next_row(content, start, separator)
        row = _text_row(line, raw, separator)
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
                    other.unread = more
                    other.warnings.append(
                        f"Line {more.line} and those after it were not read: {more.quoted}."
                    )
                return other
            break
    return found
