"""Writing sheets as CSV."""

from collections.abc import Sequence

from emclab.csv_text import csv_lines
from reports.spreadsheets.cells import Formula, Sheet


def write_csv(sheets: Sequence[Sheet]) -> bytes:
    """The sheets one below the other, with values in place of formulas."""
    lines = (line for sheet in sheets for line in (*sheet.lines, []))
    values = ([cell.value if isinstance(cell, Formula) else cell for cell in line] for line in lines)
    return "".join(csv_lines(values)).encode()
