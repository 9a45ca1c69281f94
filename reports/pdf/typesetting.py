"""HTML to PDF/A-3b, for every kind of report."""

import gc
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from django.conf import settings

from budgets.models.records import Issued
from emclab.canonical import canonical_json

# WeasyPrint is not thread-safe, and the server has threads.
_RENDERING = threading.Lock()


class Attached(NamedTuple):
    name: str
    description: str
    relationship: str
    text: str


def hashed_record(record: Issued) -> Attached:
    text = canonical_json({key: value for key, value in record.items() if key != "content_hash"})
    return Attached("record.json", "The text whose SHA-256 is the content hash", "Data", text)


@contextmanager
def _without_collector() -> Iterator[None]:
    """The garbage collector would walk the growing tree of boxes again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def typeset(html: str, attachments: Iterable[Attached], *more_styles: str) -> bytes:
    """With report.css, and `more_styles` from the same folder."""
    with _RENDERING, _without_collector():
        # Imported here because it is slow to load and needs Pango, which nothing else does.
        from weasyprint import CSS, HTML, Attachment
        from weasyprint.urls import URLFetcher

        # The default fetcher would read local files and the network.
        fetcher = URLFetcher(allowed_protocols={"data"})
        styles = (settings.ASSETS_DIR / "static/css" / name for name in ("report.css", *more_styles))
        return HTML(string=html, url_fetcher=fetcher).write_pdf(
            stylesheets=[
                CSS(string=path.read_text(encoding="utf-8"), url_fetcher=fetcher) for path in styles
            ],
            pdf_variant="pdf/a-3b",
            attachments=[
                Attachment(string=text.encode(), name=name, description=description, relationship=relation)
                for name, description, relation, text in attachments
            ],
        )
