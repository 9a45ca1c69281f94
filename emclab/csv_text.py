"""CSV in which users' text stays text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

# A spreadsheet takes a cell that starts with one of these for a formula.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def safe_cell(cell: object) -> object:
    """Text that already has the guarding apostrophe gets another, so that one can always be taken off."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    yield "\ufeff"
    for row in rows:
        csv.writer(line := io.StringIO()).writerow(map(safe_cell, row))
        yield line.getvalue()
