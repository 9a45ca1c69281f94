"""A budget's report, as PDF/A-3b with its data attached."""

import json
import threading
from contextlib import nullcontext

from django.template.loader import render_to_string

from budgets.models.records import BudgetRecord
from reports.pdf.documentation import documentation_set
from reports.pdf.typesetting import Attached, TypesetReport, hashed_record, typeset

_MOST_INDENTED = 200_000
# Python runs one thread at a time, so drafts that are prepared side by side would crowd out other requests.
_DRAFTS_TURN = threading.Lock()


def render_pdf(record: BudgetRecord) -> bytes:
    return typeset_report(record).pdf


def typeset_report(record: BudgetRecord) -> TypesetReport:
    """Typeset the report of a record. This needs no database."""
    with nullcontext() if record.get("content_hash") else _DRAFTS_TURN:
        html, files = render_to_string("pdf/budget.html", documentation_set(record)), _attachments(record)
    return typeset(html, files, source=record)


def _attachments(record: BudgetRecord) -> list[Attached]:
    files = [Attached("budget.json", "The budget document", "Source", _readable(record["document"]))]
    if record["result"]:
        files.append(
            Attached("result.json", "The result at full precision", "Data", _readable(record["result"]))
        )
    if record.get("content_hash"):
        files.append(hashed_record(record))
    return files


def _readable(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    # Indenting a long table would treble its size, and is far slower.
    return text if len(text) > _MOST_INDENTED else json.dumps(value, ensure_ascii=False, indent=2)
