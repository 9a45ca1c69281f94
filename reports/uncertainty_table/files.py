"""The table as a file. Users' text stays text in each."""

import io
import re
from typing import Any

from budgets.services.scope.uncertainty_table import HEADINGS, TableRow, UncertaintyTable
from emclab.csv_text import csv_lines

DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_WIDTHS_MM = (38, 24, 38, 18, 9, 26, 22)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NOT_IN_CSV = ("band_hz", "reported")


def table_csv(table: UncertaintyTable) -> bytes:
    columns = [name for name in TableRow.__annotations__ if name not in _NOT_IN_CSV] + ["low_hz", "high_hz"]
    lines = []
    for row in table.rows:
        low, high = row["band_hz"] or (None, None)
        cells = {**row, "u_lab": row["reported"], "low_hz": low, "high_hz": high}
        cells |= {"standards": "; ".join(row["standards"]), "warnings": " ".join(row["warnings"])}
        lines.append([cells[name] for name in columns])
    return "".join(csv_lines([columns, *lines])).encode()


def table_docx(table: UncertaintyTable) -> bytes:
    # Imported here, as it is slow to load and seldom needed.
    import docx
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.shared import Mm, Pt

    document = docx.Document()
    document.core_properties.author, document.core_properties.comments = "emclab", ""
    page = document.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = Mm(210), Mm(297), Mm(18), Mm(17)
    document.styles["Normal"].font.size = Pt(8.5)
    document.add_heading("Measurement uncertainty", 2)
    grid = document.add_table(0, len(HEADINGS), "Table Grid")
    grid.autofit = False
    for column, width in zip(grid.columns, _WIDTHS_MM, strict=True):
        column.width = Mm(width)
    for place, texts in enumerate([HEADINGS, *table.cells]):
        row = grid.add_row()
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit" if place else "w:tblHeader"))
        for heading, cell, text in zip(HEADINGS, row.cells, texts, strict=True):
            _write(cell.paragraphs[0], text, bold=not place)
            if heading in ("U", "k"):
                cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
    document.add_paragraph()
    for note in table.notes:
        _write(document.add_paragraph(), note)
    for warning in table.warnings:
        _write(document.add_paragraph(), f"To settle before use: {warning}", bold=True)
    document.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _write(paragraph: Any, text: str, *, bold: bool = False) -> None:
    for place, part in enumerate(re.split(r"(?<=\bU)_(lab|cispr)\b", _NOT_IN_XML.sub(" ", text))):
        run = paragraph.add_run(part)
        run.bold, run.font.subscript = bold or None, bool(place % 2) or None
