"""A file's own cells, for marking a region in them and for knowing the next file of that shape."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from budgets.readers.files.grids import is_workbook, read_grids
from budgets.readers.traces import sources
from budgets.readers.traces.rows import NumberRow, parse_row
from budgets.readers.traces.trace_file import ReadOptions

MOST_ROWS = 300


@dataclass(frozen=True)
class FileView:
    """The first rows of one sheet that are not empty, in the cells that the reader sees."""

    sheets: list[str]
    sheet: str
    rows: list[NumberRow]
    is_cut: bool

    @property
    def shape(self) -> str:
        """Return a digest of where the numbers start, their columns and the headings over them."""
        filled = [row for row in self.rows if row.numbers]
        runs = (
            row
            for row, below in pairwise(filled)
            if len(row.numbers) > 1 and row.numbers.keys() == below.numbers.keys()
        )
        if (first := next(runs, None) or next(iter(filled), None)) is None:
            return ""
        above = [row for row in self.rows if row.line < first.line][-2:]
        headings = [
            [cell.casefold() for cell in row.cells]
            for row in above
            if not row.numbers and sum(map(bool, row.cells)) >= len(first.numbers)
        ]
        return hashlib.sha256(json.dumps([first.line, list(first.numbers), headings]).encode()).hexdigest()


def view_file(content: bytes, options: ReadOptions) -> FileView:
    rows: Iterator[NumberRow]
    sheets, sheet = [], ""
    if is_workbook(content):
        grids = read_grids(content)
        sheets = [grid.name for grid in grids]
        grid = sources.chosen_sheet(grids, options.sheet if options.sheet in sheets else None)
        sheet, rows = grid.name, (parse_row(line, cells) for line, cells in enumerate(grid.rows, 1))
    else:
        rows = sources.text_rows(*sources.plain_text(sources.decoded_text(content, options), options))
    shown = list(islice((row for row in rows if row.cells), MOST_ROWS + 1))
    return FileView(sheets, sheet, shown[:MOST_ROWS], len(shown) > MOST_ROWS)
