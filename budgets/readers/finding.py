"""Finds the tables of numbers among a file's titles, settings and footers, by structure alone."""

import re
from dataclasses import dataclass, field

from budgets.readers import bulk, text, words
from budgets.readers.errors import ReadError, over_limit
from budgets.readers.grids import Grid
from budgets.readers.rows import Row, joined_for_spaces, parse_row
from budgets.readers.tables import Table, TableBuilder, place
from budgets.readers.units import HERTZ, unit_in

MAX_TEXT_ROWS = 20_000
MAX_TABLES = 500
MAX_COLUMNS = 20_000
_ROWS_BEFORE_BULK = 40
_FIRST_CHUNK, _LARGEST_CHUNK = 1 << 13, 1 << 20
_BLANK_LINES = re.compile(rb"[\s,;]*\n")
_MISTYPED = re.compile(r"#[A-Z/0]+[!?]?|[\d.,:+ -]*\d[^\d\s]?[\d.,:;+\s-]*|[^\d\s][\d.,]+|[\d.,]+ ?\w{1,3}")


@dataclass
class Found:
    """`notes` are all rows outside the tables."""

    tables: list[Table] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Finder:
    """Takes one sheet's rows in order."""

    def __init__(self, found: Found, sheet: str, separator: str, decimal: str | None, max_rows: int) -> None:
        self.found, self.sheet, self.separator, self.max_rows = found, sheet, separator, max_rows
        self.decimal = decimal
        self.table: TableBuilder | None = None
        self.gap: list[Row] = []
        self.skipped: list[Row] = []
        self.tables_before, self.notes_before = len(found.tables), len(found.notes)

    def take(self, row: Row) -> bool:
        """Whether the row went into a table."""
        if len(row.cells) > MAX_COLUMNS:
            raise over_limit(f"{place(self.sheet, row.line)} has over {MAX_COLUMNS:,} cells.")
        if self.table and self._continues(self.table, row):
            for inside in self.gap:
                self._check_inside(self.table, inside)
            self.gap = []
            self.table.add(row)
            self.check_size()
        elif self._starts(row):
            self._close()
            self.table = TableBuilder(self.sheet, self.separator == text.SPACES, self.gap, row, self.decimal)
            self.gap = []
        else:
            self.gap.append(row)
            self.found.notes.append(row)
            if len(self.found.notes) > MAX_TEXT_ROWS:
                raise ReadError(
                    f"Over {MAX_TEXT_ROWS:,} lines are not rows of numbers. The last is {row.quoted}."
                )
            return False
        return True

    def check_size(self) -> None:
        if self.table and self.table.count > self.max_rows:
            raise over_limit(f"The table has over {self.max_rows:,} points.")

    def _starts(self, row: Row) -> bool:
        if not row.numbers:
            return False
        if row.first in row.numbers:
            lone = row.numbers[row.first]
            return (
                len(row.numbers) > 1 or (sum(map(bool, row.cells)) == 1 and not lone.to) or self._headed(row)
            )
        return len(row.numbers) > 1 and self._headed(row)

    def _headed(self, row: Row) -> bool:
        """A row that starts with a label is a setting, unless a frequency heading stands over a number."""
        return (
            any(
                not heading.numbers
                and sum(map(bool, heading.cells)) > 1
                and words.names_frequency(heading.cell(column))
                for heading in self.gap[-2:]
                for column in list(row.numbers)[:20]
            )
            and self.separator != text.SPACES
        )

    def _continues(self, table: TableBuilder, row: Row) -> bool:
        if not row.numbers:
            return False
        key, first_key = row.numbers.get(table.key), table.first_row.numbers[table.key]
        if key and key.to and not first_key.to:
            return False
        if not self.gap:
            if table.count == 1 and len(table.columns) == 1 and not table.above and len(row.numbers) > 1:
                return False  # a count of points, or a year for a title
            return bool(key) or (row.first in row.numbers and row.first in table.columns)
        if not key or len(self.gap) > 60 or not set(row.numbers) <= table.columns:
            return False
        if len(row.numbers) == 1 < len(table.columns) or (
            row.first < table.key and row.first != table.first_row.first
        ):
            return False
        if table.count == 1 and len(self.gap) > 1:
            return False
        last = table.last_value()
        same_unit = key.unit == first_key.unit
        if len(table.columns) > 1 and same_unit and (key.value - last) * (last - first_key.value) < 0:
            return False
        repeated = {each.text for each in table.above[-60:]}
        return all(each.text in repeated or not _introduces(each) for each in self.gap)

    def _check_inside(self, table: TableBuilder, row: Row) -> None:
        commented = re.match(r"[#!](?![A-Z/0]+[!?]?\t)|//", row.text)
        if not commented and (_has_values(table, row) or _MISTYPED.fullmatch(row.text)):
            raise self._damaged(table, row)
        if len(table.columns) == 1 and not commented:
            raise self._damaged(table, row)
        self.skipped.append(row)
        del self.found.notes[max(self.notes_before, MAX_TEXT_ROWS // 2) :]

    def _damaged(self, table: TableBuilder, row: Row) -> ReadError:
        cell = row.cell(table.key) or row.text
        return ReadError(
            f"{place(self.sheet, row.line)}: “{cell[:40]}” is not a number. Correct or delete it."
        )

    def _close(self) -> None:
        if not (table := self.table):
            return
        self.table = None
        if table.count == 1 and len(table.columns) == 1:
            self.gap = [*table.above, table.first_row, *self.gap]
            return
        for row in self.gap[:1]:
            if _has_values(table, row) and _MISTYPED.fullmatch(row.cell(table.key)):
                raise self._damaged(table, row)
        for row in [*table.above[-1:], *self.gap[:3]]:
            mistyped = _MISTYPED.fullmatch(row.cell(table.key)) or re.match(r"[<>≤≥~]|\d.*\d.*\d", row.text)
            after = row.line > table.first_row.line
            if (after and _has_values(table, row)) or (mistyped and (after or _has_values(table, row))):
                self.found.warnings.append(
                    f"{place(self.sheet, row.line)} was not read as data: {row.quoted}."
                )
        self.found.tables.append(table.build(self.found.warnings))
        if len(self.found.tables) > MAX_TABLES:
            raise over_limit(f"The file has over {MAX_TABLES} tables.")

    def finish(self) -> None:
        self._close()
        if self.skipped:
            first, others = self.skipped[0], len(self.skipped) - 1
            more = f", and so were {others} more" if others else ""
            self.found.warnings.append(
                f"{place(self.sheet, first.line)} is text inside the table and was skipped{more}: {first.quoted}."
            )


def _introduces(row: Row) -> bool:
    """Whether a row between numbers announces another table."""
    return bool(
        words.says(r"\btrace|\bspur|\bunit|detect|marker|uncert|unsicher", row.text)
        or words.polarisation(row.text)
        or words.detector(row.text)
        or any(
            unit_in(cell)[0] or words.quantity(cell)
            for index, cell in enumerate(row.cells[:20])
            if index not in row.numbers
        )
    )


def _has_values(table: TableBuilder, row: Row) -> bool:
    """Whether the row is data but for its first number."""
    return (
        table.key not in row.numbers
        and bool(row.numbers)
        and set(row.numbers) <= table.columns
        and len(row.cells) <= table.width
    )


def find_in_grids(grids: list[Grid], decimal: str | None, max_rows: int) -> Found:
    found = Found()
    for grid in grids:
        finder = _Finder(found, grid.name, "", decimal, max_rows)
        for row, column in grid.unstored_formulas:
            if row < len(grid.rows):
                grid.rows[row] += [None] * (column + 1 - len(grid.rows[row]))
                grid.rows[row][column] = UNSTORED
        for line, cells in enumerate(grid.rows, 1):
            if any(cell is not None for cell in cells):
                finder.take(parse_row(line, cells))
        finder.finish()
    return found


UNSTORED = "=formula"


def find_in_text(content: bytes, separator: str, decimal: str | None, max_rows: int) -> Found:
    found = Found()
    finder = _Finder(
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


def _take_bulk(finder: _Finder, content: bytes, model: bytes, position: int) -> tuple[int, int]:
    table, lines, size = finder.table, 0, _FIRST_CHUNK
    if table is None or (mark := table.plain_mark()) is None:
        return 0, position
    while (end := content.rfind(b"\n", position, position + max(size, 4 * len(model))) + 1) > position:
        run = bulk.read_like(model, table.last_row, content[position:end], finder.separator, mark)
        if run is None:
            if size == _FIRST_CHUNK:
                break
            size = _FIRST_CHUNK
            continue
        numbers, length = run
        table.add_like_last(numbers)
        finder.check_size()
        lines, position = lines + len(numbers), position + length
        if position < end:
            break
        size = min(4 * size, _LARGEST_CHUNK)
    return lines, position


def turned(found: Found, decimal: str | None, max_rows: int) -> Found:
    """A table with its frequencies along a row, read as if they ran down a column."""
    for index, row in enumerate(found.notes):
        if (
            len(row.numbers) > 1
            and row.first not in row.numbers
            and words.names_frequency(row.cells[row.first])
        ):
            if len({number.unit for number in row.numbers.values()} - {"", *HERTZ}):
                continue
            rows = [row]
            for below in found.notes[index + 1 : index + 100]:
                if not below.numbers:
                    break
                rows.append(below)
            cells = [
                [each.cell(column) or None for each in rows]
                for column in range(max(len(each.cells) for each in rows))
            ]
            other = find_in_grids([Grid("the table turned upright", cells)], decimal, max_rows)  # type: ignore[arg-type]
            if len(rows) > 1 and other.tables:
                other.tables[0].above[:0] = found.notes[:index]
                other.notes += [each for each in found.notes if each not in rows]
                return other
    return found
