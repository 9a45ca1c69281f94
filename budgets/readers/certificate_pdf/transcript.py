"""A PDF's tables and its statements of uncertainty, written out as text for the table reader."""

import re
from itertools import groupby

from budgets.readers.certificate_pdf.blocks import find_blocks
from budgets.readers.certificate_pdf.details import has_date
from budgets.readers.certificate_pdf.joining import PrintedTable, join_blocks
from budgets.readers.certificate_pdf.lines import PdfLine, PdfPage
from budgets.readers.certificate_pdf.statements import DECIBELS, OPEN_RANGE, find_statements
from budgets.readers.certificate_pdf.titles import stray_lines
from budgets.readers.traces import units

_MARKS_NAMED = 10


def transcribe(pages: list[PdfPage], details: set[str], warnings: list[str]) -> tuple[str, list[int]]:
    """Return the text, with tabs between cells, and the numbers of the pages that hold its tables.

    `details` are the texts that were read as the certificate's number, serial number and the like.
    """
    tables = join_blocks([block for page in pages for block in find_blocks(page.lines)], warnings)
    used = {line for table in tables for line in (*table.title, *table.lines)}
    titles = {line.text for table in tables for line in table.title}
    lines = [line for page in pages for line in page.lines]
    in_tables = {line for table in tables for line in table.lines}
    notes = find_statements(lines, in_tables, {line for line in lines if line.text in titles})
    table_pages = sorted({line.page for line in used})
    rest = [line for line in lines if not (line in used or line in notes.lines or line.text in titles)]
    rest = [line for line in rest if not _gives_details(line, details)]
    warnings += _unused(rest, {page + step for page in table_pages for step in (0, 1)})
    if not tables:
        return "", []
    warnings += [
        f"Page {line.page}: the raised “{cell.mark}” after “{cell.text}” was taken as a footnote’s mark. "
        "Read the footnote."
        for line in lines
        if line in used
        for cell in line.cells
        if cell.mark
    ][:_MARKS_NAMED]
    places = {line: at for at, line in enumerate(lines)}
    unused_rows = [line for line in rest if line.numbers > 1 and line.cells[0].is_numeric]
    for table in tables:
        _add_lost_rows(table, unused_rows, places)
    stray = stray_lines(pages)
    parts = [
        *(_written(table, stray, notes.lines) for table in tables),
        "\n".join(dict.fromkeys(notes.texts)),
    ]
    return "\n\n".join(parts).strip("\n") + "\n", table_pages


def _add_lost_rows(table: PrintedTable, unused: list[PdfLine], places: dict[PdfLine, int]) -> None:
    """Give the table the rows that fell out of its middle."""
    on_page = dict[int, list[int]]()
    for line in table.lines:
        on_page.setdefault(line.page, []).append(places[line])
    for line in (each for each in unused if each.page in on_page):
        if min(on_page[line.page]) < places[line] < max(on_page[line.page]):
            table.add_misfit(line)


def _written(table: PrintedTable, stray: set[PdfLine], stated: set[PdfLine]) -> str:
    columns = [part for column in zip(table.headings, *table.rows, strict=True) for part in _parted(*column)]
    rows = ["\t".join(row) for row in zip(*columns, strict=True)]
    return "\n".join(
        [*(_written_above(line, line in stray) for line in table.title if line not in stated), *rows]
    )


def _written_above(line: PdfLine, is_stray: bool) -> str:
    if is_stray:
        # As a setting it names no table, but can still give a unit or k.
        return f"Text:\t{line.text}"
    # “Port 1” would pass for a row whose cells spaces part.
    return f"# {line.text}" if re.search(r"(^| )\d[\d.,]*( |$)", line.text) else line.text


def _parted(heading: str, *cells: str) -> list[list[str]]:
    """Give the U in cells such as “14.2 ± 0.5” a column, or their spaces would pass for the separator."""
    parts = [cell.partition("±") for cell in cells]
    if not all(value and spread for value, _, spread in parts):
        return [[heading, *cells]]
    unit = units.unit_in(heading)[0]
    return [
        [heading, *(value.strip() for value, _, _ in parts)],
        [f"U ({unit})" if unit else "U", *(spread.strip() for _, _, spread in parts)],
    ]


def _unused(lines: list[PdfLine], near_tables: set[int]) -> list[str]:
    """Name the lines of numbers. A lone number counts only on pages where it could be part of a row."""
    numeric = (
        line
        for line in lines
        if not line.has_page_number
        and (
            line.numbers > 1
            or DECIBELS.search(line.text)
            or OPEN_RANGE.search(line.text)
            or (line.page in near_tables and _is_stray_row(line))
        )
    )
    warnings = []
    for page, group in groupby(numeric, lambda line: line.page):
        first, *others = group
        more = f" and in {len(others)} more line{'s' * (len(others) > 1)}" if others else ""
        warnings.append(f"Page {page}: the numbers in “{first.text[:80]}”{more} were not used.")
    return warnings


def _gives_details(line: PdfLine, details: set[str]) -> bool:
    numeric = [cell.text for cell in line.cells if cell.is_numeric]
    return bool(numeric) and all(text in details or has_date(text) for text in numeric)


def _is_stray_row(line: PdfLine) -> bool:
    """Tell a row that lost its other numbers from the number of a page or of a section."""
    first, *others = line.cells
    is_numbering = re.fullmatch(r"\d(\.\d)?\.?", first.text) if others else first.text == str(line.page)
    return first.is_numeric and not is_numbering
