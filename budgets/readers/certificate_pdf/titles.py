"""Telling a table's title from other text that happens to stand above it."""

import re
from collections import Counter

from budgets.readers.certificate_pdf.lines import PdfLine, PdfPage
from budgets.readers.traces import words

_LONGEST_TITLE = 80
_OF_CERTIFICATE = r"certifica|zertifikat|kalibrierschein"


def stray_lines(pages: list[PdfPage]) -> set[PdfLine]:
    """Return the lines that name no table: running heads, sentences and the certificate's details."""
    repeats = Counter(text for page in pages for text in {line.text for line in page.lines[:3]})
    running = {line.text for line in pages[-1].lines[:3] if repeats[line.text] >= max(2, len(pages) - 1)}
    stray = set()
    for page in pages:
        for above, line in zip([None, *page.lines], page.lines, strict=False):
            is_furniture = (
                line.text in running or len(line.cells) > 1 or words.says(_OF_CERTIFICATE, line.text)
            )
            is_stray = _is_prose(above, line) or (is_furniture and not words.quantity(line.text))
            if is_stray and not _tells_tables_apart(line.text):
                stray.add(line)
    return stray


def _is_prose(above: PdfLine | None, line: PdfLine) -> bool:
    runs_on = above and len(above.text) > 60 and above.gap_to(line) < 0.5 and line.text[0].islower()
    return bool(
        runs_on or len(line.text) > _LONGEST_TITLE or (line.text[-1] == "." and line.text.count(" ") > 3)
    )


def _tells_tables_apart(text: str) -> bool:
    return bool(
        words.conductor(text) or words.polarisation(text) or re.match(r"(?i)port\b|tab(le|elle)\b", text)
    )
