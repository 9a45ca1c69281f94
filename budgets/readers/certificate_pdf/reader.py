"""The certificate reader: a PDF's bytes in, its details and its traces out."""

import re
from dataclasses import dataclass, field, fields, replace

from budgets.readers.certificate_pdf.details import CertificateDetails, find_details
from budgets.readers.certificate_pdf.lines import PdfPage
from budgets.readers.certificate_pdf.opening import is_pdf, read_pages
from budgets.readers.certificate_pdf.transcript import transcribe
from budgets.readers.errors import ReadError
from budgets.readers.traces.reader import read_traces
from budgets.readers.traces.trace_file import Kind, ReadOptions, TraceFile

_AS_PRINTED = ReadOptions()
_MOSTLY, _PARTLY = 0.7, 0.15
# More than the labels of a plot's axis or a form's number in the margin.
_MANY_TURNED_DIGITS = 30


@dataclass(frozen=True)
class CertificatePdf:
    """`text` has the tables as `read_traces` takes them. Where it is empty, `why_no_tables` says why."""

    details: CertificateDetails = field(default_factory=CertificateDetails)
    text: str = ""
    why_no_tables: str = ""
    warnings: list[str] = field(default_factory=list)
    page_count: int = 0
    table_pages: list[int] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class CertificateTraceFile(TraceFile):
    certificate: CertificateDetails

    def as_dict(self) -> dict[str, object]:
        return super().as_dict() | {"certificate": self.certificate.as_dict()}


def open_certificate(content: bytes) -> CertificatePdf:
    """Read what can be read. Raises ReadError for a locked or damaged PDF, or LimitError."""
    pages, warnings = read_pages(content), list[str]()
    if not any(page.lines or page.turned_digits for page in pages):
        why = "The PDF is a scanned image, or has no text, so it cannot be read."
        return CertificatePdf(why_no_tables=why, page_count=len(pages))
    details = find_details(pages, warnings)
    text, table_pages = transcribe(pages, {str(each) for each in vars(details).values()}, warnings)
    unseen = [warning for page in pages if (warning := _unseen(page, page.number in table_pages))]
    why = "" if text else " ".join(["No table against frequency was found in the PDF.", *unseen[:3]])
    return CertificatePdf(details, text, why, [*unseen, *warnings], len(pages), table_pages)


def read_table_file(
    kind: Kind, content: bytes, *, name: str = "", options: ReadOptions = _AS_PRINTED
) -> TraceFile:
    """Read as `read_traces` does, and a certificate's PDF too."""
    if not is_pdf(content):
        return read_traces(kind, content, name=name, options=options)
    if kind != "calibration":
        raise ReadError(f"This is a PDF, which is read as a calibration certificate and not as a {kind}.")
    pdf = open_certificate(content)
    if not pdf.text:
        raise ReadError(f"{pdf.why_no_tables} Type or paste its tables.")
    try:
        parsed = read_traces(kind, pdf.text.encode(errors="replace"), options=options)
    except ReadError as error:
        named = ReadError(
            *(replace(each, message=_quoting_row(each.message, pdf.text)) for each in error.problems)
        )
        named.columns = error.columns
        raise named from None
    parts = {each.name: getattr(parsed, each.name) for each in fields(parsed)}
    parts["warnings"] = [*pdf.warnings, *(_quoting_row(each, pdf.text) for each in parsed.warnings)]
    return CertificateTraceFile(**parts, certificate=pdf.details)


def _quoting_row(message: str, text: str) -> str:
    """Name a row by its cells, since the PDF does not show the lines of the text that was made from it."""

    def quoted(found: re.Match[str]) -> str:
        cells = " ".join(text.split("\n")[int(found[1]) - 1].split())
        return "A row" if cells[:40] in message else f"The row “{cells[:80]}”"

    return re.sub(r"^Line (\d+)", quoted, message)


def _unseen(page: PdfPage, has_table: bool) -> str | None:
    """Say what a page may hold that its text does not show."""
    if page.turned_digits > _MANY_TURNED_DIGITS:
        return f"Page {page.number} has numbers that are printed sideways, and they were not used."
    if page.pictured > _MOSTLY and len(page.lines) > 3:
        return (
            f"Page {page.number} is text over a picture. If it was scanned, its digits may have been "
            "misrecognised, so check each of them."
        )
    if page.pictured > (_MOSTLY if has_table else _PARTLY):
        return f"Page {page.number} holds a scanned image or a picture, and no numbers in it were read."
    if not page.lines:
        return f"Page {page.number} has no text, so nothing on it was read."
    return None
