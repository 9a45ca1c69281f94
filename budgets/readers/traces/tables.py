"""A run of rows of numbers, gathered into arrays."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.readers.errors import ReadError, too_large
from budgets.readers.traces.rows import Number, NumberRow
from budgets.readers.traces.trace_file import Floats

MAX_CELLS = 30_000_000
MAX_LABELS = 20
_ROWS_AT_ONCE = 2000
_MAX_TAGS = 60_000


@dataclass(eq=False)
class NumberTable:
    """`values` is (rows, columns), NaN where a cell holds no number.

    `tags` index `vocabulary`: a number's unit, or the text of a cell that is no number; 0 is neither.
    `ends` and `spreads` hold the second number of “30–100” and of “12.3 ± 0.5”, by column and row.
    """

    sheet: str
    spaced: bool
    above: list[NumberRow]
    first_row: NumberRow
    values: Floats
    tags: NDArray[np.uint16]
    lines: NDArray[np.int32]
    vocabulary: list[str]
    ends: dict[int, dict[int, tuple[float, str]]]
    spreads: dict[int, dict[int, tuple[float, str]]]
    signed: set[int]
    # The columns that have some number, and those that have one in every row.
    numeric: list[int] = field(init=False)
    complete: set[int] = field(init=False)

    def __post_init__(self) -> None:
        missing = [np.count_nonzero(np.isnan(column)) for column in self.values.T]
        self.numeric = [index for index, count in enumerate(missing) if count < len(self.lines)]
        self.complete = {index for index in self.numeric if not missing[index]}

    def upright(self) -> "NumberTable":
        """Of one row of levels, as an analyser answers a query."""
        numbers = self.values[0, self.numeric[0] : self.numeric[-1] + 1, None]
        tags = self.tags[0, self.numeric[0] : self.numeric[-1] + 1, None]
        return replace(
            self, values=numbers, tags=tags, lines=np.repeat(self.lines, len(numbers)), ends={}, spreads={}
        )

    def place(self, row: int) -> str:
        return place(self.sheet, int(self.lines[row]))

    def texts(self, column: int, rows: NDArray[np.bool_] | None = None) -> dict[int, str]:
        """Return the units and texts in these rows of a column, by their tags."""
        tags = self.tags[:, column] if rows is None or rows.all() else self.tags[:, column][rows]
        # A long column usually has one tag throughout, or none.
        present = tags[:1] if (tags == tags[:1]).all() else np.unique(tags)
        return {int(tag): self.vocabulary[tag] for tag in present if tag}


def place(sheet: str, line: int) -> str:
    return f"Row {line} of “{sheet}”" if sheet else f"Line {line}"


class _Part(NamedTuple):
    """Rows that follow each other. `values` has only the `columns` named, and `tags` may be one for all."""

    columns: list[int]
    values: Floats
    tags: NDArray[np.uint16]
    lines: NDArray[np.int32]


class TableBuilder:
    def __init__(
        self,
        sheet: str,
        spaced: bool,
        above: list[NumberRow],
        first_row: NumberRow,
        key: int,
        decimal: str | None,
    ) -> None:
        self.sheet, self.spaced, self.above, self.decimal = sheet, spaced, above, decimal
        self.first_row = self.last_row = first_row
        self.key = key
        self.count = self.width = 0
        self.columns: set[int] = set()
        self._pending: list[NumberRow] = []
        self._parts: list[_Part] = []
        self._codes = {"": 0, "text": 1}
        self._marks: dict[int, set[str]] = {}
        self._doubtful: dict[tuple[int, str], list[int]] = {}
        self._examples: dict[tuple[int, str], NumberRow] = {}
        self._seconds: list[tuple[int, int, Number, bool]] = []
        self._signed: set[int] = set()
        self._labels: dict[int, set[str]] = {}
        self.add(first_row)

    def add(self, row: NumberRow) -> None:
        for column, number in row.numbers.items():
            if number.doubtful:
                self._doubtful.setdefault((column, number.mark), []).append(self.count)
                self._examples.setdefault((column, number.mark), row)
            else:
                self._marks.setdefault(column, set()).add(number.mark)
            if second := number.to or number.plus_minus:
                self._seconds.append((column, self.count, second, bool(number.to)))
            if number.spread:
                self._signed.add(column)
        if self.count < 2 * MAX_LABELS:
            for column, cell in enumerate(row.cells):
                self._labels.setdefault(column, set()).add(cell)
        self.columns.update(row.numbers)
        self._pending.append(row)
        self.last_row, self.width = row, max(self.width, len(row.cells))
        self._grow(1)
        if len(self._pending) >= _ROWS_AT_ONCE:
            self._flush()

    def add_like_last(self, numbers: Floats) -> None:
        """The lines after the last row, which differ from it in their numbers alone."""
        self._flush()
        last = self._parts[-1]
        self._grow(len(numbers))
        lines = np.arange(last.lines[-1] + 1, last.lines[-1] + 1 + len(numbers), dtype=np.int32)
        self._parts.append(_Part(list(self.last_row.numbers), numbers, last.tags[-1:], lines))

    def last_value(self) -> float:
        if not self._pending and self.key in (last := self._parts[-1]).columns:
            return float(last.values[-1, last.columns.index(self.key)])
        return self.last_row.numbers[self.key].value if self.key in self.last_row.numbers else np.nan

    def free_columns(self) -> set[int]:
        """Columns of text that differs from row to row, such as a time, and so tells nothing."""
        return {
            column for column, labels in self._labels.items() if len(labels) > MAX_LABELS + 1
        } - self.columns

    def plain_mark(self) -> str | None:
        """The decimal mark, "" if none was met, or None if numbers so far were not all written plainly."""
        marks = set().union(*self._marks.values(), (mark for _, mark in self._doubtful)) - {""}
        if len(marks) > 1 or any(self._is_decimal(*each) is not True for each in self._doubtful):
            return None
        mark = marks.pop() if marks else ""
        return mark if self.decimal in (None, mark) or not mark else None

    def _grow(self, rows: int) -> None:
        self.count += rows
        if self.count * self.width > MAX_CELLS:
            raise too_large(f"The table has over {MAX_CELLS:,} cells.")

    def _code(self, text: str) -> int:
        if len(self._codes) >= _MAX_TAGS:
            return self._codes.get(text, 1)
        return self._codes.setdefault(text, len(self._codes))

    def _flush(self) -> None:
        if not self._pending:
            return
        values = np.full((len(self._pending), self.width), np.nan)
        tags = np.zeros(values.shape, np.uint16)
        for index, row in enumerate(self._pending):
            for column, cell in enumerate(row.cells):
                if number := row.numbers.get(column):
                    values[index, column] = number.value
                if tag := number.unit if number else cell[:60]:
                    tags[index, column] = self._code(tag)
        lines = np.array([row.line for row in self._pending], np.int32)
        self._parts.append(_Part(list(range(self.width)), values, tags, lines))
        self._pending = []

    def _is_decimal(self, column: int, mark: str) -> bool | None:
        """Whether the mark in “1,234” is decimal: as the column's other cells show, or else the table's."""
        if self.decimal:
            return mark == self.decimal
        if (
            any("db" in row.cell(column).lower() for row in self.above[-2:])
            and column != self.key
            and not self.spaced
        ):
            return True  # no value in decibels runs into thousands
        own = self._marks.get(column, set())
        for shown in (own - {""}, set().union(*self._marks.values()) - {""}):
            if shown:
                return mark in shown if len(shown) == 1 else None
        # Nothing shows it. Thousands would stand among plain whole numbers, and seldom in two columns.
        if "" in own or len({each for _, each in self._doubtful}) > 1:
            return None
        return True if mark == "." or len(self._doubtful) > 1 else None

    def _groups_thousands(self, column: int, mark: str, row: NumberRow) -> bool:
        decimal = self._is_decimal(column, mark)
        if decimal is None:
            digits = row.cell(column)
            raise ReadError(
                f"{place(self.sheet, row.line)}: “{digits}” may have a decimal mark or a thousands "
                f"separator. "
                "Say whether the decimal mark is a point or a comma.",
                field="decimal",
            )
        return not decimal

    def _gathered(self) -> tuple[Floats, NDArray[np.uint16], NDArray[np.int32]]:
        self._flush()
        values = np.empty((self.count, self.width), order="F")
        tags = np.zeros(values.shape, np.uint16, order="F")
        lines = np.concatenate([part.lines for part in self._parts])
        end = self.count
        while self._parts:
            part = self._parts.pop()
            rows, end = slice(end - len(part.lines), end), end - len(part.lines)
            filled = dict(zip(part.columns, part.values.T, strict=True))
            for column in range(self.width):
                values[rows, column] = filled.get(column, np.nan)
            if part.tags.any():
                tags[rows, : part.tags.shape[1]] = part.tags
        return values, tags, lines

    def build(self, warnings: list[str]) -> NumberTable:
        values, tags, lines = self._gathered()
        for (column, mark), rows in self._doubtful.items():
            example = self._examples[column, mark]
            if self._groups_thousands(column, mark, example):
                values[rows, column] = np.round(values[rows, column] * 1000)
                if not self.decimal:
                    warnings.append(
                        f"{place(self.sheet, example.line)}: “{example.cell(column)}” was read as "
                        f"{values[rows[0], column]:.0f}, since other cells have another decimal mark."
                    )
        ends: dict[int, dict[int, tuple[float, str]]] = {}
        spreads: dict[int, dict[int, tuple[float, str]]] = {}
        for column, row, second, is_end in self._seconds:
            value = second.value
            if second.doubtful:
                shown = NumberRow(
                    int(lines[row]), [f"{value:.3f}".replace(".", second.mark)] * (column + 1), {}
                )
                value = round(value * 1000) if self._groups_thousands(column, second.mark, shown) else value
            (ends if is_end else spreads).setdefault(column, {})[row] = value, second.unit
        vocabulary = list(self._codes)
        return NumberTable(
            self.sheet,
            self.spaced,
            self.above,
            self.first_row,
            values,
            tags,
            lines,
            vocabulary,
            ends,
            spreads,
            self._signed,
        )
