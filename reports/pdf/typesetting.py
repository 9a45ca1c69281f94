"""HTML to PDF/A-3b, for every kind of report."""

from collections.abc import Iterable
from typing import NamedTuple

from django.conf import settings

from budgets.models.records import Issued
from emclab.canonical import canonical_json
from reports.pdf import lanes

# Only what is being issued has it attached.
_RECORD = "record.json"


class Attached(NamedTuple):
    name: str
    description: str
    relationship: str
    text: str


def hashed_record(record: Issued) -> Attached:
    text = canonical_json({key: value for key, value in record.items() if key != "content_hash"})
    return Attached(_RECORD, "The text whose SHA-256 is the content hash", "Data", text)


def typeset(html: str, attachments: Iterable[Attached], *more_styles: str) -> bytes:
    """With report.css, and `more_styles` from the same folder."""
    files = [tuple(each) for each in attachments]
    paths = (settings.ASSETS_DIR / "static/css" / name for name in ("report.css", *more_styles))
    lane = lanes.ISSUED if any(name == _RECORD for name, *_ in files) else lanes.OTHERS
    return lane.run((html, files, [path.read_text(encoding="utf-8") for path in paths]))
