"""Turns a PDF on standard input into JSON on standard output, as a program of its own.

The file is untrusted and is parsed in Python, so only a process that can be ended bounds the time it takes.
"""

import base64
import io
import json
import sys
from collections.abc import Iterator
from typing import Any

from pyhanko.pdf_utils.decode_limits import DecodeLimits, DocumentDecodeBudget, StreamDecodeLimits
from pyhanko.pdf_utils.misc import PdfDecodeLimitError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

NAMES = ("budget.json", "result.json", "record.json")


def _entry(node: Any, name: str) -> Any:
    value = node.get(name)
    return {} if value is None else value.get_object()


def _attachments(node: Any) -> Iterator[tuple[str, str]]:
    for kid in _entry(node, "/Kids"):
        yield from _attachments(kid.get_object())
    for entry in list(_entry(node, "/Names"))[1::2]:
        file = entry.get_object()
        if (name := file["/UF" if "/UF" in file else "/F"]) in NAMES:
            yield name, base64.b64encode(file["/EF"]["/F"].data).decode()


def _signature(embedded: EmbeddedPdfSignature) -> dict[str, object]:
    certificate = embedded.signer_cert
    # Only the mathematics is checked: whether to trust the certificate is left to the reader.
    context = ValidationContext(trust_roots=[certificate], allow_fetching=False)
    status = validate_pdf_signature(embedded, context, ValidationContext(trust_roots=[]), skip_diff=True)
    stamp = status.timestamp_validity
    return {
        "stamped_at": stamp.timestamp.isoformat(timespec="seconds")
        if stamp and stamp.intact and stamp.valid
        else "",
        "subject": ", ".join(map(str, certificate.subject.native.values()))[:300],
        "fingerprint": certificate.sha256.hex(),
        "intact": bool(status.intact and status.valid),
        "whole_file": status.coverage == SignatureCoverageLevel.ENTIRE_FILE,
    }


def _contents(pdf: bytes, most: int) -> dict[str, object] | str:
    limits = DecodeLimits(
        per_stream=StreamDecodeLimits(max_output_size=most),
        document_budget=DocumentDecodeBudget(base_allowance=len(NAMES) * most, max_ratio=0),
    )
    reader = PdfFileReader(io.BytesIO(pdf), strict=False, decode_limits=limits)
    if reader.encrypted:
        return "encrypted"
    attachments = list(_attachments(_entry(_entry(reader.root, "/Names"), "/EmbeddedFiles")))
    try:
        # The lab signs first, so a later signature is a change like any other.
        signature = next(map(_signature, reader.embedded_regular_signatures), None)
    except Exception:  # a damaged signature can fail in any layer of three libraries
        signature = {"subject": "", "fingerprint": "", "intact": False, "whole_file": False}
    return {"attachments": attachments, "signature": signature}


def answer_for(pdf: bytes, most: int) -> dict[str, object] | str:
    """The attachments and the signature, or a word for why they cannot be had."""
    try:
        return _contents(pdf, most)
    except (PdfDecodeLimitError, MemoryError):
        return "too-large"
    except Exception:  # as above, for the file itself
        return "damaged"


if __name__ == "__main__":
    json.dump(answer_for(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout)
