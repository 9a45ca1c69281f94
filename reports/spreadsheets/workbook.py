"""Writing sheets as xlsx. XlsxWriter, unlike openpyxl, stores a formula together with its value."""

import io
from collections.abc import Sequence
from functools import cache
from typing import Any

from reports.spreadsheets.cells import Formula, Sheet

_STYLES: dict[str, dict[str, object]] = {
    "": {},
    "title": {"bold": True, "font_size": 13},
    "heading": {"bold": True, "bottom": 1, "bg_color": "#E4E9F0", "text_wrap": True},
    "result": {"bold": True},
}
_KINDS: dict[type, dict[str, object]] = {
    # The prefix keeps text as text even after the cell has been edited.
    str: {"quote_prefix": True},
    # By the custom of spreadsheet models, typed figures are blue and formulas black.
    float: {"font_color": "#17599C"},
    Formula: {},
}


def write_xlsx(sheets: Sequence[Sheet], title: str) -> bytes:
    from xlsxwriter import Workbook  # seldom needed, so not held in memory from the start

    output = io.BytesIO()
    book = Workbook(output, {"in_memory": True})
    book.set_properties({"title": title})

    @cache
    def look(style: str, kind: type, number_format: str, left: bool) -> Any:
        align = {"align": "left" if left or kind is str else "right", "indent": 1}
        return book.add_format(
            _STYLES[style] | _KINDS[kind] | align | {"num_format": number_format, "valign": "top"}
        )

    for sheet in sheets:
        page = book.add_worksheet(sheet.name)
        page.set_landscape()
        page.set_paper(9)
        page.fit_to_pages(1, 0)
        for column, width in enumerate(sheet.widths):
            page.set_column(column, column, width)
        if sheet.printed_columns:
            page.print_area(0, 0, len(sheet.lines) - 1, sheet.printed_columns - 1)
        if sheet.freeze_at:
            page.freeze_panes(sheet.freeze_at)
        for cells, allowed in sheet.choices.items():
            page.data_validation(cells, {"validate": "list", "source": allowed})
        for row, line in enumerate(sheet.lines):
            style = sheet.styles.get(row + 1, "")
            if style == "heading":
                page.set_row(row, 32)
            for column, cell in enumerate(line):
                left = column < 2 and sheet.widths[column] > 25
                if isinstance(cell, Formula):
                    page.write_formula(
                        row, column, cell.text, look(style, Formula, cell.number_format, left), cell.value
                    )
                elif isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                    # The library would take this for its own markup.
                    page.write_rich_string(row, column, cell[0], look(style, str, "General", left), cell[1:])
                elif isinstance(cell, str) and cell:
                    page.write_string(row, column, cell, look(style, str, "General", left))
                elif isinstance(cell, int | float):
                    page.write_number(row, column, cell, look(style, float, "General", left))
    book.close()
    return output.getvalue()
