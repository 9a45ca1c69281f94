"""A budget's report, as PDF/A-3b with its data attached."""

import json
import threading
from typing import Any

from django.conf import settings
from django.template.loader import render_to_string

from budgets.canonical import canonical_json
from reports.documentation import documentation_set

# WeasyPrint is not thread-safe, and the server has threads.
_RENDERING = threading.Lock()
_MOST_INDENTED = 200_000


def render_pdf(record: dict[str, Any]) -> bytes:
    """The report of a record from `budgets.records.build_record`. Needs no database."""
    with _RENDERING:
        return _render(record)


def _render(record: dict[str, Any]) -> bytes:
    # Imported here because it is slow to load and needs Pango, which nothing else does.
    from weasyprint import CSS, HTML, Attachment
    from weasyprint.urls import URLFetcher

    # The default fetcher would read local files and the network.
    fetcher = URLFetcher(allowed_protocols={"data"})
    html = render_to_string("reports/budget.html", documentation_set(record))
    style = (settings.ASSETS_DIR / "static/css/report.css").read_text(encoding="utf-8")
    return HTML(string=html, url_fetcher=fetcher).write_pdf(
        stylesheets=[CSS(string=style, url_fetcher=fetcher)],
        pdf_variant="pdf/a-3b",
        attachments=[
            Attachment(string=text.encode(), name=name, description=description, relationship=relationship)
            for name, description, relationship, text in _attachments(record)
        ],
    )


def _attachments(record: dict[str, Any]) -> list[tuple[str, str, str, str]]:
    def readable(key: str) -> str:
        text = json.dumps(record[key], ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        # Indenting a long table would treble its size, and is ten times slower.
        return text if len(text) > _MOST_INDENTED else json.dumps(record[key], ensure_ascii=False, indent=2)

    files = [("budget.json", "The budget document", "Source", readable("document"))]
    if record["result"]:
        files.append(("result.json", "The result at full precision", "Data", readable("result")))
    if record.get("content_hash"):
        hashed = canonical_json({key: value for key, value in record.items() if key != "content_hash"})
        files.append(("record.json", "The text whose SHA-256 is the content hash", "Data", hashed))
    return files
