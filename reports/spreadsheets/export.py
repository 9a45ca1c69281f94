"""A revision as a file to download."""

import json

from django.http import HttpResponse

from budgets.models import Revision
from budgets.services.budgets.contents import contents_of
from budgets.web.common.downloads import download
from reports.spreadsheets.sheets import budget_sheets
from reports.spreadsheets.text import write_csv
from reports.spreadsheets.workbook import write_xlsx

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
}


def export_response(revision: Revision, kind: str) -> HttpResponse:
    contents = contents_of(revision, monte_carlo=False)
    if kind == "json":
        # Indented, a long table would outgrow what can be imported.
        indent = (
            None
            if any("by_frequency" in row or "readings" in row for row in contents.document["contributions"])
            else 1
        )
        content = json.dumps(contents.document, ensure_ascii=False, indent=indent).encode()
    else:
        origin = f"{revision}, {revision.status}" + (
            f", SHA-256 {revision.content_hash}" if revision.content_hash else ""
        )
        sheets = budget_sheets(contents.parsed, contents.result, origin)
        content = write_xlsx(sheets, revision.title) if kind == "xlsx" else write_csv(sheets)
    return download(f"{revision}.{kind}", content, CONTENT_TYPES[kind])
