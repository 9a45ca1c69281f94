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
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

MAX_CELLS = 12_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_MEMORY_BYTES = 2_000_000_000
_SMALL_ODS_BYTES = 1_000_000

_FORMULA_ALONE = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>))?\s*</"
)
_ERROR = re.compile(
    rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>\s*'
    rb"(?:<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>))?\s*<(?:\w+:)?v>([^<]+)"
)
_STYLED = re.compile(rb'<(?:\w+:)?c ([^>]*\bs="(\d+)"[^>]*)>')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row ([^>]*\bhidden="(?:1|true)"[^>]*)>')
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}%s"
Place = tuple[int, int]


@dataclass
class _Unread:
    """What the library does not tell of a sheet. `merged` has the first and last cell of each range."""

    errors: dict[Place, str] = field(default_factory=dict)
    formulas: list[Place] = field(default_factory=list)
    percentages: list[Place] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    struck: list[Place] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def _cell(value: Any) -> str | float | None:
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def _place(attributes: bytes) -> Place | None:
    if not (place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes)):
        return None
    column = sum((letter - 64) * 26**power for power, letter in enumerate(place[1][::-1]))
    return int(place[2]) - 1, column - 1


def _styles(archive: zipfile.ZipFile) -> tuple[set[bytes], set[bytes]]:
    """Return the numbers of the styles that show a percentage, and of those that strike a cell through."""
    if "xl/styles.xml" not in archive.namelist():
        return set(), set()
    styles = fromstring(archive.read("xl/styles.xml"))
    # A quoted or escaped per cent sign is only printed, and does not scale the number.
    formats = {"9", "10"} | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", each.get("formatCode", ""))
    }
    fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(each.get("val") not in ("0", "false") for each in font.iterfind("{*}strike"))
    }
    listed = {b"%d" % index: style for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))}
    return (
        {index for index, style in listed.items() if style.get("numFmtId") in formats},
        {index for index, style in listed.items() if style.get("fontId") in fonts},
    )


def _styled(xml: bytes, styles: set[bytes]) -> list[Place]:
    cells = _STYLED.finditer(xml) if any(b' s="%b"' % each in xml for each in styles) else ()
    return [place for cell in cells if cell[2] in styles and (place := _place(cell[1]))]


def _unread_in_xlsx(archive: zipfile.ZipFile) -> dict[str, _Unread]:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    found, (percent, struck) = dict[str, _Unread](), _styles(archive)
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        unread = found[sheet.get("name", "")] = _Unread()
        xml = archive.read(paths[link])
        for attributes in _FORMULA_ALONE.findall(xml):
            # With t="str" the stored value is the empty text.
            if b't="str"' not in attributes and (place := _place(attributes)):
                unread.formulas.append(place)
        for attributes, error in _ERROR.findall(xml) if b't="e"' in xml else ():
            if place := _place(attributes):
                unread.errors[place] = error.decode()
        unread.percentages, unread.struck = _styled(xml, percent), _styled(xml, struck)
        for attributes in _HIDDEN_ROW.findall(xml) if b" hidden=" in xml else ():
            unread.hidden_rows += [int(each) - 1 for each in re.findall(rb'\br="(\d+)"', attributes)]
    return found


def _repeated(elements: Any, what: str) -> Iterator[tuple[range, Any]]:
    """An ods file writes like rows or cells once, with their number."""
    start = 0
    for element in elements:
        end = start + int(element.get(_ODS % ("table", f"number-{what}-repeated"), 1))
        yield range(start, end), element
        start = end


def _unread_in_ods(archive: zipfile.ZipFile) -> dict[str, _Unread]:
    xml, found = archive.read("content.xml"), dict[str, _Unread]()
    if len(xml) > _SMALL_ODS_BYTES and b'"percentage"' not in xml and b"rows-spanned" not in xml:
        return found
    for sheet in fromstring(xml).iterfind(".//{*}spreadsheet/{*}table"):
        unread = found[sheet.get(_ODS % ("table", "name"), "")] = _Unread()
        for rows, line in _repeated(sheet.iterfind(".//{*}table-row"), "rows"):
            for columns, cell in _repeated(line, "columns"):
                kind = cell.get(_ODS % ("office", "value-type"))
                # The library would call such a file damaged.
                if kind and rows.stop * columns.stop > MAX_CELLS:
                    raise MemoryError
                if kind == "percentage":
                    unread.percentages += [(row, column) for row in rows for column in columns]
                if (height := int(cell.get(_ODS % ("table", "number-rows-spanned"), 1))) > 1:
                    unread.merged += [((rows[0], each), (rows[0] + height - 1, each)) for each in columns]
    return found


def _sheets(content: bytes) -> list[dict[str, object]]:
    by_sheet = {}
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise MemoryError
        if "xl/workbook.xml" in archive.namelist():
            by_sheet = _unread_in_xlsx(archive)
        elif "content.xml" in archive.namelist():
            by_sheet = _unread_in_ods(archive)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets, cells = list[dict[str, object]](), 0
    for name in (each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet, unread = workbook.get_sheet_by_name(name), by_sheet.get(name, _Unread())
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if cells > MAX_CELLS:
            raise MemoryError
        rows = [list(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
        for (row, column), error in unread.errors.items():
            rows[row][column] = error
        for row, column in unread.percentages:
            if row < len(rows) and column <= last_column and isinstance(part := rows[row][column], float):
                rows[row][column] = f"{100 * part:.15g}%"
        merged = [
            (top, min(bottom, last_row), column)
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or unread.merged
            if top < min(bottom, last_row) and column <= last_column
        ]
        if sum(bottom - top for top, bottom, _ in merged) > MAX_CELLS:
            raise MemoryError
        marks = {"unstored_formulas": unread.formulas, "merged": merged, "struck": unread.struck}
        sheets.append({"name": name, "rows": rows, "hidden_rows": unread.hidden_rows, **marks})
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
