"""Finds the tables of numbers among a file's titles, settings and footers, by structure alone."""

import re
from bisect import insort
from dataclasses import dataclass, field

from budgets.metrology import LimitError
from budgets.readers.errors import UNSTORED, ReadError, too_large, unstored
from budgets.readers.files import text
from budgets.readers.files.grids import MAX_TEXT_CELLS
from budgets.readers.traces import settings, words
from budgets.readers.traces.region import MarkedRegion
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.tables import NumberTable, TableBuilder, place
from budgets.readers.traces.units import HERTZ, unit_in

MAX_TEXT_ROWS = 30_000
MAX_TABLES = 500
MAX_COLUMNS = 256
MAX_CELLS_IN_ROW = 110_000
_MISTYPED = re.compile(
    r"(?=.{1,60}$)(?:#[A-Z/0]+[!?]?|(?i:nan|[+-]?inf(?:inity)?|n/a)|[\d.,:+ -]*\d[^\d\s]?[\d.,:;+\s-]*|"
    r"[^\d\s][\d.,]+|[\d.,]+ ?\w{1,3})"
)
_OPEN_RANGE = re.compile(
    r"(?i)(?:above|over|below|up to|über|ab|[<>≤≥]) ?[\d.,]+ ?(?:[kmg]?hz)?|"
    r"[\d.,]+ ?(?:[kmg]?hz)? (?:and|or) \w+"
)


@dataclass
class Found:
    """`notes` are all rows outside the tables."""

    tables: list[NumberTable] = field(default_factory=list)
    notes: list[NumberRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    note_cells: int = 0
    notes_by_sheet: dict[str, list[NumberRow]] = field(default_factory=dict)
    # The first row of numbers that a table turned upright leaves behind.
    unread: NumberRow | None = None


class Finder:
    """Takes one sheet's rows in order."""

    def __init__(
        self,
        found: Found,
        sheet: str,
        separator: str,
        decimal: str | None,
        max_rows: int,
        region: MarkedRegion | None = None,
    ) -> None:
        self.found, self.sheet, self.separator, self.max_rows = found, sheet, separator, max_rows
        self.decimal, self.region = decimal, region
        self.table: TableBuilder | None = None
        self.gap: list[NumberRow] = []
        self.first_skipped: NumberRow | None = None
        self.skipped = 0

    def take(self, row: NumberRow) -> bool:
        """Whether the row went into a table."""
        if len(row.cells) > MAX_CELLS_IN_ROW:
            raise too_large(f"{place(self.sheet, row.line)} has over {MAX_CELLS_IN_ROW:,} cells.")
        if self.region and row.line < self.region.first_line:
            # Headings and settings above still count: they give units and detectors, and tell of overloads.
            if (
                not row.numbers
                or (len(row.numbers) == 1 and min(row.numbers) == row.first + 1)
                or settings.is_setting(row)
            ):
                self._note(row)
            return False
        if self.region and not (row := self.region.cut(row)).cells:
            return False
        if self.table and self._continues(self.table, row):
            for inside in self.gap:
                self._check_inside(self.table, inside)
            self.gap = []
            self.table.add(row)
            self.check_size()
        elif (key := self._key_of_new_table(row)) is not None:
            self._close()
            self.table = TableBuilder(
                self.sheet, self.separator == text.SPACES, self.gap, row, key, self.decimal
            )
            self.gap = []
        else:
            self._note(row)
            return False
        return True

    def _note(self, row: NumberRow) -> None:
        self.gap.append(row)
        self.found.notes.append(row)
        if not self.region or row.line >= self.region.first_line:
            self.found.notes_by_sheet.setdefault(self.sheet, []).append(row)
        self.found.note_cells += len(row.cells)
        if self.found.note_cells > MAX_TEXT_CELLS:
            raise too_large(f"The file has over {MAX_TEXT_CELLS:,} cells outside its tables.")
        if len(self.found.notes) > MAX_TEXT_ROWS:
            raise ReadError(
                f"Over {MAX_TEXT_ROWS:,} lines are not rows of numbers. The last is {row.quoted}."
            )

    def check_size(self) -> None:
        if self.table and self.table.count > self.max_rows:
            raise too_large(f"The table has over {self.max_rows:,} points.")
        if self.table and len(self.table.columns) > MAX_COLUMNS:
            raise too_many_columns()

    def _key_of_new_table(self, row: NumberRow) -> int | None:
        """The column in which every row of the table that starts here has a number."""
        if self.region and len(row.numbers) > 1 and not any(map(_lists_frequencies, [*self.gap[-20:], row])):
            return min(row.numbers)
        if lone := row.numbers.get(row.first):
            is_alone = sum(map(bool, row.cells)) == 1 and not lone.to
            return row.first if len(row.numbers) > 1 or is_alone or self._headed(row) is not None else None
        if re.fullmatch(r"[A-Za-z]+_[01]", row.cell(0)) and any(
            each.unit in HERTZ for each in row.numbers.values()
        ):
            return min(row.numbers) if len(row.numbers) > 1 else None  # numbered points: P_0, P_1
        return self._headed(row) if len(row.numbers) > 1 and not settings.is_setting(row) else None

    def _headed(self, row: NumberRow) -> int | None:
        """A row that starts with a label is a setting, unless a frequency heading stands over a number."""
        if self.separator == text.SPACES:
            return None
        for column in list(row.numbers)[:20]:
            if any(_heads_frequency(heading, column) for heading in self.gap[-2:]):
                return column
        return None

    def _continues(self, table: TableBuilder, row: NumberRow) -> bool:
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

    def _check_inside(self, table: TableBuilder, row: NumberRow) -> None:
        commented = re.match(r"[#!](?![A-Z/0]+[!?]?\t)|//", row.text)
        if not commented and (_has_values(table, row) or _MISTYPED.fullmatch(row.text)):
            raise self._damaged(table, row)
        if len(table.columns) == 1 and not commented:
            raise self._damaged(table, row)
        self.first_skipped, self.skipped = self.first_skipped or row, self.skipped + 1

    def _damaged(self, table: TableBuilder, row: NumberRow) -> ReadError:
        cell, where = row.cell(table.key) or row.text, place(self.sheet, row.line)
        if cell == UNSTORED:
            return unstored(where)
        return ReadError(f"{where}: “{cell[:40]}” is not a number. Correct or delete it.")

    def _close(self) -> None:
        if not (table := self.table):
            return
        self.table = None
        if table.count == 1 and len(table.columns) == 1:
            self.gap = [*table.above, table.first_row, *self.gap]
            notes = self.found.notes_by_sheet.setdefault(self.sheet, [])
            insort(notes, table.first_row, key=lambda row: row.line)
            return
        self._check_edges(table)
        self.found.tables.append(table.build(self.found.warnings))
        if len(self.found.tables) > MAX_TABLES:
            raise too_large(f"The file has over {MAX_TABLES} tables.")

    def _check_edges(self, table: TableBuilder) -> None:
        """A damaged first or last row looks like a title or a footer, and must not vanish as one."""
        above = table.above[-15:]
        headings = [index for index, row in enumerate(above) if _heads_frequency(row, table.key)]
        within = (
            [row for row in above[headings[-1] + 1 :] if not settings.is_setting(row)] if headings else []
        )
        for row in [*within, *self.gap[:1]]:
            key = row.cell(table.key)
            if _OPEN_RANGE.fullmatch(key) and _has_values(table, row):
                raise ReadError(
                    f"{place(self.sheet, row.line)}: the range “{key}” has only one end. Write it with both."
                )
            is_mistyped = _MISTYPED.fullmatch(key) and not words.names_uncertainty(key)
            if key == UNSTORED or (_has_values(table, row) and is_mistyped):
                raise self._damaged(table, row)
        for row in [*(within or above[-1:]), *self.gap[:3]]:
            is_title = not within and row.line < table.first_row.line
            numeric = _MISTYPED.fullmatch(row.cell(table.key)) or re.match(r"[<>≤≥~]|\d.*\d.*\d", row.text)
            signs = [bool(numeric), _has_values(table, row)]
            if all(signs) if is_title else any(signs):
                self.found.warnings.append(not_read(self.sheet, row))

    def finish(self) -> None:
        self._close()
        if first := self.first_skipped:
            more = f", and so were {self.skipped - 1} more" if self.skipped > 1 else ""
            where = place(self.sheet, first.line)
            self.found.warnings.append(
                f"{where} is text inside the table and was skipped{more}: {first.quoted}."
            )


def not_read(sheet: str, row: NumberRow) -> str:
    return f"{place(sheet, row.line)} was not read as data: {row.quoted}."


def too_many_columns() -> LimitError:
    return too_large(f"The file has over {MAX_COLUMNS} columns of numbers.")


def _lists_frequencies(row: NumberRow) -> bool:
    """Tell whether the frequencies run along this row, so that the table must be turned upright."""
    return len(row.numbers) > 1 and words.names_frequency(row.cells[row.first])


def _heads_frequency(row: NumberRow, column: int) -> bool:
    heading = row.cell(column)
    if sum(map(bool, row.cells)) < 2 or column + 1 in row.numbers:
        return False
    return words.names_frequency(heading) or bool(re.fullmatch(words.FROM, words.folded(heading)))


def _introduces(row: NumberRow) -> bool:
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


def _has_values(table: TableBuilder, row: NumberRow) -> bool:
    """Whether the row is data but for its first number."""
    return (
        table.key not in row.numbers
        and bool(row.numbers)
        and set(row.numbers) <= table.columns
        and len(row.cells) <= table.width
    )
