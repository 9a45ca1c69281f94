"""The part of a file that the user has marked as the table."""

import re
from dataclasses import dataclass, replace

from budgets.readers.errors import ReadError
from budgets.readers.files.cells import column_index
from budgets.readers.traces.rows import NumberRow


@dataclass(frozen=True)
class MarkedRegion:
    """Lines count from 1 and columns from 0. Without a last line, the region runs to the end."""

    columns: range
    first_line: int
    last_line: int | None

    @classmethod
    def parse(cls, text: object) -> "MarkedRegion":
        found = isinstance(text, str) and re.fullmatch(
            r"([A-Z]{1,3})([0-9]{1,8}):([A-Z]{1,3})([0-9]{1,8})?", text.strip().upper()
        )
        if found:
            columns = range(column_index(found[1]), column_index(found[3]) + 1)
            first, last = int(found[2]), int(found[4]) if found[4] else None
            if columns and first > 0 and (last is None or last >= first):
                return cls(columns, first, last)
        raise ReadError(
            "Give the region by its first and last cell, as in B5:D40, or as B5:D to read to the end.",
            field="region",
        )

    def cut(self, row: NumberRow) -> NumberRow:
        """Empty the cells outside, so that columns keep their letters."""
        cells = [cell if at in self.columns else "" for at, cell in enumerate(row.cells[: self.columns.stop])]
        while cells and not cells[-1]:
            cells.pop()
        return replace(
            row, cells=cells, numbers={at: n for at, n in row.numbers.items() if at in self.columns}
        )
