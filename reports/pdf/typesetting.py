"""HTML to PDF/A-3b, for every kind of report."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.conf import settings
from django.template.loader import render_to_string

from budgets.models.records import Issued
from emclab.canonical import canonical_json
from reports.pdf import lanes
from reports.pdf.missing_glyphs import MissingGlyphs

# Signs that formulas use and the typeface lacks, with those of the same meaning that it has.
_EQUIVALENTS = {"∥": "‖", "⋅": "·"}


class Attached(NamedTuple):
    name: str
    description: str
    relationship: str
    text: str


class TypesetReport(NamedTuple):
    pdf: bytes
    # Says which characters could not be printed, as the PDF itself does.
    warning: str = ""


def hashed_record(record: Issued) -> Attached:
    text = canonical_json({key: value for key, value in record.items() if key != "content_hash"})
    return Attached("record.json", "The text whose SHA-256 is the content hash", "Data", text)


def typeset(
    html: str, attachments: Iterable[Attached], *more_styles: str, source: Mapping[str, object]
) -> TypesetReport:
    """Typeset with report.css, and `more_styles` from the same folder. `source` holds the texts printed.

    A character that no font has stops a record from being issued. Any other report gives its code instead.
    """
    static, files = settings.ASSETS_DIR / "static", [tuple(each) for each in attachments]
    styles = [(static / "css" / name).read_text(encoding="utf-8") for name in ("report.css", *more_styles)]
    is_issued = "previous_hash" in source
    lane = lanes.ISSUED if is_issued else lanes.OTHERS
    besides = files, styles, str(static / "vendor" / "source-sans")
    for sign, equivalent in _EQUIVALENTS.items():
        html = html.replace(sign, equivalent)
    pdf, characters = lane.run((html, *besides))
    if not characters:
        return TypesetReport(pdf)
    missing = MissingGlyphs(sorted(characters, key=html.find), source)
    if is_issued:
        raise missing.refusal()
    notice = render_to_string("pdf/missing_glyphs.html", {"warning": missing.warning()})
    pdf, _ = lane.run((missing.as_codes(html.replace("<h1", f"{notice}<h1", 1)), *besides))
    return TypesetReport(pdf, missing.warning())
