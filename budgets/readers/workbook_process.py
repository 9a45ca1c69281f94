"""Turns a workbook on standard input into JSON on standard output, as a program of its own.

The spreadsheet library reserves a sheet's whole rectangle, and aborts its process when it cannot. One
far-away cell or a damaged file would otherwise take the server down.
"""

import contextlib
import io
import json
import math
import posixpath
import re
import sys
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

MAX_CELLS = 12_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_MEMORY_BYTES = 2_000_000_000

_FORMULA_ALONE = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>))?\s*</"
)
_ERROR = re.compile(
    rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>\s*'
    rb"(?:<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>))?\s*<(?:\w+:)?v>([^<]+)"
)


def _cell(value: Any) -> str | float | None:
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _place(attributes: bytes) -> tuple[int, int] | None:
    if not (place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes)):
        return None
    column = sum((letter - 64) * 26**power for power, letter in enumerate(place[1][::-1]))
    return int(place[2]) - 1, column - 1


def _unread_cells(archive: zipfile.ZipFile) -> dict[str, dict[tuple[int, int], str | None]]:
    """What the library gives as empty: an error such as #REF!, and (None) a formula with no stored value."""
    from defusedxml.ElementTree import fromstring

    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    found: dict[str, dict[tuple[int, int], str | None]] = {}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        cells = found[sheet.get("name", "")] = {}
        xml = archive.read(paths[link])
        for attributes in _FORMULA_ALONE.findall(xml):
            # With t="str" the stored value is the empty text.
            if b't="str"' not in attributes and (place := _place(attributes)):
                cells[place] = None
        for attributes, error in _ERROR.findall(xml) if b't="e"' in xml else ():
            if place := _place(attributes):
                cells[place] = error.decode()
    return found


def _sheets(content: bytes) -> list[dict[str, Any]]:
    unread = {}
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise MemoryError
        if "xl/workbook.xml" in archive.namelist():
            unread = _unread_cells(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets, cells = [], 0
    for name in (each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > MAX_CELLS:
            raise MemoryError
        rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        formulas = []
        for (row, column), error in unread.get(name, {}).items():
            if error is None:
                formulas.append((row, column))
            else:
                rows[row][column] = error
        sheets.append({"name": name, "rows": rows, "unstored_formulas": formulas})
    return sheets


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        answer = json.dumps(_sheets(sys.stdin.buffer.read()))
    except MemoryError:
        answer = '"too-large"'
    except PasswordError:
        answer = '"password"'
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
