"""Opening a PDF in a child process, under limits of pages, time and memory."""

import json
import os
import subprocess
import sys
from pathlib import Path

from budgets.readers.certificate_pdf.lines import PdfPage, page_of
from budgets.readers.errors import ReadError, too_large

MAX_BYTES = 50_000_000
MAX_PAGES = 100
SECONDS = 60


def is_pdf(content: bytes) -> bool:
    """Look near the start, since mail programs and portals put a few bytes before the mark."""
    return b"%PDF-" in content[:1024]


def read_pages(content: bytes) -> list[PdfPage]:
    pages = json.loads(_run(content, "words", MAX_PAGES))
    return [page_of(number, **page) for number, page in enumerate(pages, 1)]


def page_picture(content: bytes, number: int) -> bytes:
    """Return a page, counted from 1, as PNG."""
    return _run(content, "picture", number)


def _run(content: bytes, job: str, number: int) -> bytes:
    if len(content) > MAX_BYTES:
        raise too_large(f"The file is over {MAX_BYTES // 10**6} MB.")
    command = [sys.executable, "-P", str(Path(__file__).with_name("process.py")), job, str(number)]
    # The PDF library loads NumPy, whose threads would each reserve a part of the memory allowed.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        run = subprocess.run(command, input=content, capture_output=True, timeout=SECONDS, env=environment)
    except subprocess.TimeoutExpired:
        raise too_large(f"The PDF takes over {SECONDS} s to open.") from None
    if run.stdout == b'"too-large"' or b"MemoryError" in run.stderr:
        raise too_large("The PDF is too large once unpacked.")
    if run.stdout == b'"too-many-pages"':
        raise too_large(f"The PDF has over {MAX_PAGES} pages.")
    if run.stdout == b'"password"':
        raise ReadError("The PDF is locked with a password, so it cannot be read.")
    if run.returncode:
        raise ReadError("The PDF is damaged, so it cannot be read.")
    return run.stdout
