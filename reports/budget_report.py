"""A budget's record as a PDF/A-3b report with the documentation set of IEC TR 61000-1-6 Clause 7."""

import json
import threading
from datetime import datetime
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from budgets.canonical import canonical_json

# Pango's font map is not safe to share between threads.
_TYPESETTING = threading.Lock()


def render_pdf(record: dict[str, Any]) -> bytes:
    from weasyprint import CSS, HTML, Attachment, URLFetcher  # slow to import, and most requests do without

    hashed = {key: value for key, value in record.items() if key != "content_hash"}
    files = [
        ("budget.json", _readable(record["document"]), "The budget document", "Source"),
        ("result.json", _readable(record["result"]), "Its result at full precision", "Data"),
        ("record.json", canonical_json(hashed), "The record that the content hash covers", "Data"),
    ]
    page = render_to_string("reports/budget.html", _context(record))
    style = (settings.ASSETS_DIR / "static" / "css" / "report.css").read_text(encoding="utf-8")
    with _TYPESETTING:
        # The default fetcher would read local files and the network.
        html = HTML(string=page, url_fetcher=URLFetcher(allowed_protocols={"data"}))
        return html.write_pdf(
            stylesheets=[CSS(string=style)],
            pdf_variant="pdf/a-3b",
            attachments=[
                Attachment(
                    string=text.encode(), name=name, description=description, relationship=relationship
                )
                for name, text, description, relationship in files
            ],
        )


def _readable(value: object) -> str:
    return json.dumps(value, indent=1, ensure_ascii=False)


def _context(record: dict[str, Any]) -> dict[str, Any]:
    result, report = record["result"], record["report"] or {}
    entered = record["document"]["contributions"]
    figures = result["contributions"] if result else [{}] * len(entered)
    defaults = {"estimate": 0, "sensitivity": 1, "evaluation": "B", "category": "instrumentation"}
    rows = [defaults | row | evaluated for row, evaluated in zip(entered, figures, strict=True)]
    return record | {
        "rows": rows,
        "approved": report.get("status") == "approved",
        "prepared_at": _moment(report.get("prepared_at")),
        "approved_at": _moment(report.get("approved_at")),
        "kept": [row for row in rows if row.get("example_kept") and not row.get("example")],
        "offsets": [row for row in rows if row.get("offset")],
        "coverage": [
            (
                name,
                [row["symbol"] for row in rows if key in row.get("covers", ()) and not row.get("scu_only")],
            )
            for key, name in record["quantities"].items()
        ],
    }


def _moment(iso: str | None) -> str:
    return f"{datetime.fromisoformat(iso):%Y-%m-%d %H:%M %Z}" if iso else ""
