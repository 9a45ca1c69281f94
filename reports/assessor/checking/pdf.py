"""What an untrusted PDF carries: its attachments and its signature."""

import base64
import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emclab.errors import BadInput, TooLarge

READING_SECONDS = 60
FAULTS = {
    "damaged": "The file is damaged or cut short, so it cannot be read as a PDF.",
    "encrypted": "The file is encrypted, which no report is when it is issued.",
}


@dataclass(frozen=True)
class Signature:
    subject: str
    fingerprint: str
    intact: bool
    whole_file: bool
    stamped_at: str = ""


@dataclass(frozen=True)
class PdfContents:
    attachments: dict[str, bytes] = field(default_factory=dict)
    signature: Signature | None = None
    fault: str = ""


def read_pdf(pdf: bytes, limit: int) -> PdfContents:
    """`limit` bounds the file, and each attachment once unpacked."""
    if len(pdf) > limit:
        raise TooLarge(f"The file is over {limit // 10**6} MB.")
    if b"%PDF" not in pdf[:1024]:
        raise BadInput("The file is not a PDF." if pdf else "The file is empty.")
    answer = _read_apart(pdf, limit)
    if answer == "too-large":
        raise TooLarge(f"Part of the file unpacks to too much; an attachment may have {limit // 10**6} MB.")
    if isinstance(answer, str):
        return PdfContents(fault=FAULTS[answer])
    attachments = {name: base64.b64decode(text) for name, text in answer["attachments"]}
    repeated = len(attachments) < len(answer["attachments"])
    return PdfContents(
        attachments,
        answer["signature"] and Signature(**answer["signature"]),
        "Two attachments share one name, which they do in no report as issued." if repeated else "",
    )


def _read_apart(pdf: bytes, limit: int) -> Any:
    command = [sys.executable, "-P", str(Path(__file__).with_name("pdf_process.py")), str(limit)]
    try:
        run = subprocess.run(command, input=pdf, capture_output=True, timeout=READING_SECONDS, check=True)
    except subprocess.TimeoutExpired:
        raise TooLarge(f"The file takes over {READING_SECONDS} seconds to read.") from None
    except subprocess.CalledProcessError as error:
        # Not a verdict on the file: the installation may be at fault.
        cause = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise BadInput(f"The PDF reader stopped, so nothing was checked. {cause}".strip()) from error
    return json.loads(run.stdout)
