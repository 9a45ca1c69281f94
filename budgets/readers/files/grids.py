"""Any table file as rows of cells: one grid for each sheet, or one for a text file."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from budgets.readers.errors import ReadError, too_large
from budgets.readers.files import text
from budgets.readers.files.cells import Cell, cell_number

__all__ = ["Cell", "Grid", "ReadError", "cell_number", "is_workbook", "is_xls", "read_grids"]

MAX_BYTES = 50_000_000
MAX_TEXT_CELLS = 2_000_000
WORKBOOK_SECONDS = 60
# Excel's line that names the separator, and the fence around pasted Markdown, are no part of a table.
_WRAPPING = re.compile(r'(?i)"?sep=[\t;,|]"?|```\w*')


@dataclass(frozen=True)
class Grid:
    """`rows[0][0]` is cell A1, all rows are equally long, and an empty cell is None.

    `unstored_formulas` has the (row, column), from 0, of each formula saved without its value.
    `merged` has the (first row, last row, column) of each cell merged downwards, whose value is in the first.
    In an xlsx file, `struck` has the (row, column) of each cell struck through.
    Its `hidden_rows` are in `rows` too.
    A cell formatted as a percentage is the text that it shows, such as “12%”, except in xls.
    """

    name: str
    rows: list[list[Cell]]
    unstored_formulas: list[tuple[int, int]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    struck: list[tuple[int, int]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") or is_xls(content)


def is_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def read_grids(content: bytes, *, ragged: bool = False, encoding: str = "") -> list[Grid]:
    """With `ragged`, a text file's rows end at their last filled cell, so a long, narrow part is cheap."""
    if len(content) > MAX_BYTES:
        raise too_large(f"The file is over {MAX_BYTES // 10**6} MB.")
    if is_workbook(content):
        return _workbook_grids(content)
    content = text.transcoded(content, encoding) if encoding else content
    return [_text_grid(text.mended(text.normalised(content)), ragged)]


def _text_grid(content: bytes, ragged: bool) -> Grid:
    separator = text.find_separator(content, has_names=True)
    rows: list[list[Cell]] = []
    position = width = cells = 0
    while position < len(content):
        line, position = text.next_row(content, position, separator)
        cells_of_line = [] if _WRAPPING.fullmatch(line) else text.split(line, separator)
        row: list[Cell] = [cell or None for cell in cells_of_line]
        while ragged and row and row[-1] is None:
            row.pop()
        rows.append(row)
        width, cells = max(width, len(row), 1), cells + max(len(row), 1)
        if (cells if ragged else width * len(rows)) > MAX_TEXT_CELLS:
            raise too_large(f"The table has over {MAX_TEXT_CELLS:,} cells.")
    return Grid("", rows if ragged else [row + [None] * (width - len(row)) for row in rows])


def _workbook_grids(content: bytes) -> list[Grid]:
    oversized = too_large(
        "The workbook is too large once unpacked. Delete unused sheets and far-away cells, "
        "or save the table as CSV."
    )
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py"))]
    try:
        run = subprocess.run(command, input=content, capture_output=True, timeout=WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise oversized from None
    if run.stdout == b'"too-large"' or b"memory allocation" in run.stderr:
        raise oversized
    if run.stdout == b'"password"':
        raise ReadError("The workbook is protected by a password. Save a copy without one.")
    if run.returncode:
        raise ReadError("The file is damaged, or is not a workbook in xlsx, xls or ods format.")
    return [
        Grid(
            sheet["name"],
            sheet["rows"],
            hidden_rows=sheet["hidden_rows"],
            **{key: list(map(tuple, sheet[key])) for key in ("unstored_formulas", "merged", "struck")},
        )
        for sheet in json.loads(run.stdout)
    ]
