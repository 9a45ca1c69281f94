"""A PDF's tables and its statements of uncertainty, written out as text for the table reader."""

import math
import re
from itertools import groupby

from budgets.readers.certificate_pdf.blocks import find_blocks
from budgets.readers.certificate_pdf.joining import PrintedTable, join_blocks
from budgets.readers.certificate_pdf.lines import RANGE, PdfLine, PdfPage
from budgets.readers.certificate_pdf.titles import stray_lines
from budgets.readers.traces import units, words

_UNCERTAINTY = re.compile(rf"(?i:{words.UNCERTAINTY})|\bU(95)?\s*=")
_DECIBELS = re.compile(r"\d ?dB")
_OPEN_RANGE = re.compile(r"\bf ?[>≥]=? ?\d")
_LINES_ANNOUNCED = 3
_MARKS_NAMED = 10


def transcribe(pages: list[PdfPage], warnings: list[str]) -> tuple[str, list[int]]:
    """Return the text, with tabs between cells, and the numbers of the pages that hold its tables."""
    tables = join_blocks([block for page in pages for block in find_blocks(page.lines)], warnings)
    used = {line for table in tables for line in (*table.title, *table.lines)}
    titles = {line.text for table in tables for line in table.title}
    lines = [line for page in pages for line in page.lines]
    notes = {
        line: text
        for line, text in _uncertainty_notes(
            lines, {line for table in tables for line in table.lines}
        ).items()
        if line.text not in titles
    }
    table_pages = sorted({line.page for line in used})
    rest = [line for line in lines if not (line in used or line in notes or line.text in titles)]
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
    for table in tables:
        _add_lost_rows(table, [line for line in rest if line.numbers > 1], places)
    stray = stray_lines(pages)
    parts = [*(_written(table, stray) for table in tables), "\n".join(dict.fromkeys(notes.values()))]
    return "\n\n".join(parts).strip("\n") + "\n", table_pages


def _add_lost_rows(table: PrintedTable, unused: list[PdfLine], places: dict[PdfLine, int]) -> None:
    """Put a row that fell out of the middle of a table at its end, marked so that it must be corrected."""
    width, on_page = len(table.headings), dict[int, list[int]]()
    for line in table.lines:
        on_page.setdefault(line.page, []).append(places[line])
    for line in unused:
        own = on_page.get(line.page, [0])
        if line.cells[0].is_numeric and min(own) < places[line] < max(own):
            cells = [f"?{line.cells[0].text}", *(cell.text for cell in line.cells[1:] if cell.is_numeric)]
            table.pieces.append((math.inf, math.inf, [[*cells, *[""] * width][:width]]))


def _written(table: PrintedTable, stray: set[PdfLine]) -> str:
    columns = [part for column in zip(table.headings, *table.rows, strict=True) for part in _parted(*column)]
    rows = ["\t".join(row) for row in zip(*columns, strict=True)]
    return "\n".join([*(_written_above(line, line in stray) for line in table.title), *rows])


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


def _uncertainty_notes(lines: list[PdfLine], in_tables: set[PdfLine]) -> dict[PdfLine, str]:
    """Take a range's figure for U only close below that word, since tolerances are written alike."""
    notes, reach = {}, 0
    for line in lines:
        reach -= 1
        if line in in_tables:
            reach = 0
        elif _UNCERTAINTY.search(line.text):
            notes[line], reach = line.text, _LINES_ANNOUNCED + 1
        elif words.says(r"toleran|specifi|spezifi|\blimit", line.text):
            reach = 0
        elif (
            reach > 0
            and (RANGE.search(line.text) or _OPEN_RANGE.search(line.text))
            and _DECIBELS.search(line.text)
        ):
            notes[line], reach = f"Uncertainty {line.text}", 2
        if line not in in_tables and line not in notes and (factors := words.coverage_factors(line.text)):
            notes[line] = (
                line.text if _DECIBELS.search(line.text) else ", ".join(f"k = {k:g}" for k in factors)
            )
    return notes


def _unused(lines: list[PdfLine], near_tables: set[int]) -> list[str]:
    """Name the lines of numbers. A lone number counts only on pages where it could be part of a row."""
    numeric = (
        line
        for line in lines
        if not line.has_page_number
        and (
            line.numbers > 1
            or _DECIBELS.search(line.text)
            or _OPEN_RANGE.search(line.text)
            or (line.page in near_tables and _is_stray_row(line))
        )
    )
    warnings = []
    for page, group in groupby(numeric, lambda line: line.page):
        first, *others = group
        more = f" and in {len(others)} more line{'s' * (len(others) > 1)}" if others else ""
        warnings.append(f"Page {page}: the numbers in “{first.text[:80]}”{more} were not used.")
    return warnings


def _is_stray_row(line: PdfLine) -> bool:
    """Tell a row that lost its other numbers from the number of a page or of a section."""
    first, *others = line.cells
    is_numbering = re.fullmatch(r"\d(\.\d)?\.?", first.text) if others else first.text == str(line.page)
    return first.is_numeric and not is_numbering
