"""CSV that a spreadsheet opens without running anybody's text as a formula."""

import csv
import io
from collections.abc import Sequence

from reports.spreadsheets.cells import Formula, Sheet


def safe_cell(text: str) -> str:
    """Puts an apostrophe before what could start a formula; and before an apostrophe, to be reversible."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@", "'") or text[:1] in ("\t", "\r") else text


def write_csv(sheets: Sequence[Sheet]) -> bytes:
    """The sheets one below the other, with values in place of formulas."""
    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
    for sheet in sheets:
        for line in sheet.lines:
            values = [cell.value if isinstance(cell, Formula) else cell for cell in line]
            writer.writerow(safe_cell(value) if isinstance(value, str) else value for value in values)
        writer.writerow([])
    # The byte-order mark is what makes Excel read UTF-8.
    return output.getvalue().encode("utf-8-sig")
