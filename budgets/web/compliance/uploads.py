"""The scans of a request, for pages and API."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest

from budgets.metrology import InputError, Problem
from budgets.readers.files.json_document import load_document_json
from budgets.services.compliance.assessments import MAX_BYTES, check_size
from budgets.services.compliance.scans import Scan
from budgets.web.common.uploads import Upload
from emclab.errors import TooLarge

_FORM_BYTES = 100_000


def check_length(request: HttpRequest) -> None:
    """Refuses by the stated length, before anything is parsed."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if str(length).isdecimal() and int(length) > MAX_BYTES + _FORM_BYTES:
        raise TooLarge(f"The scans are over {MAX_BYTES // 10**6} MB together.")


def scans_from(uploads: Iterable[Upload]) -> list[Scan]:
    """Stops reading at the first file that is too much."""
    scans: list[Scan] = []
    for upload in uploads:
        scans.append(
            Scan(upload.name or f"Scan {len(scans) + 1}", upload.content, upload.options, upload.parsed)
        )
        check_size(scans)
    return scans


def json_field(name: str, text: str | None, default: Any) -> Any:
    try:
        return load_document_json(text.encode()) if text else default
    except InputError:
        raise InputError(Problem(name, "is not valid JSON")) from None
