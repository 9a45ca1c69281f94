import io
import textwrap

import openpyxl
import pytest

from budgets.readers.budget_sheet.corrections import Corrections
from budgets.services.budgets.import_preview import preview_file
from budgets.services.catalogue.shipped import shipped_catalogue


@pytest.fixture
def read():
    """The preview of a file, or of a table written with bars between its cells."""

    def preview(table, corrections=None):
        content = (
            textwrap.dedent(table).strip("\n").replace("|", "\t").encode()
            if isinstance(table, str)
            else table
        )
        return preview_file(
            content, name="", catalogue=shipped_catalogue(), edition="", corrections=Corrections(corrections)
        ).as_dict()

    return preview


@pytest.fixture
def workbook():
    def build(**sheets):
        book, output = openpyxl.Workbook(), io.BytesIO()
        book.remove(book.active)
        for name, lines in sheets.items():
            sheet = book.create_sheet(name.replace("_", " "))
            for line in lines:
                sheet.append(line)
        book.save(output)
        return output.getvalue()

    return build
