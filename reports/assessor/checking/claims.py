"""What a report's attachments say of themselves, and whether they agree with each other."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from budgets.readers.files.json_document import without_repeats
from budgets.services.compliance.statements import FORMAT as STATEMENT_FORMAT
from budgets.services.integrity.issued_records import FORMATS as RECORD_FORMATS
from emclab.canonical import sha256


class AttachmentError(Exception):
    """The attachments are not as the program writes them."""


@dataclass(frozen=True, kw_only=True)
class Claims:
    """`kind` is budget, statement, record, draft or evaluation.

    A statement's `document` is its assessment.
    """

    kind: str
    document: Any
    result: Any
    stated: str | None
    number: str | None = None
    laboratory: str | None = None
    engine_version: str | None = None
    content_hash: str | None = None


def read_claims(attachments: Mapping[str, bytes]) -> Claims | None:
    """None where there is nothing of a report among them."""
    files = {name: _parsed(name, content) for name, content in attachments.items()}
    if "record.json" not in files:
        if "budget.json" not in files:
            return None
        result = files.get("result.json")
        return Claims(kind="draft", document=files["budget.json"], result=result, stated=stated_u(result))
    record = files["record.json"]
    shared: dict[str, Any] = {
        "laboratory": _text(record, "laboratory", "name"),
        "engine_version": _text(record, "engine_version") or _text(record, "assessment", "engine_version"),
        "content_hash": sha256(attachments["record.json"]),
    }
    if record.get("format") == STATEMENT_FORMAT:
        return Claims(
            kind="statement",
            document=record.get("assessment"),
            result=found(record, "assessment", "result"),
            stated=_text(record, "assessment", "result", "verdict"),
            number=_text(record, "number"),
            **shared,
        )
    if record.get("format") in list(RECORD_FORMATS.values()):
        stated, number = _text(record, "title"), _text(record, "number")
        return Claims(kind="record", document=record, result=None, stated=stated, number=number, **shared)
    for name, part in (("budget.json", "document"), ("result.json", "result")):
        if name not in files:
            raise AttachmentError(f"The attachment {name} has been removed.")
        if files[name] != record.get(part):
            raise AttachmentError(f"The attachment {name} differs from the {part} in record.json.")
    return Claims(
        kind="budget" if record.get("report") else "evaluation",
        document=record["document"],
        result=record["result"],
        stated=stated_u(record["result"]),
        number=_text(record, "report", "number"),
        **shared,
    )


def stated_u(result: object) -> str | None:
    reported = _text(result, "miu", "reported")
    if not (reported and found(result, "miu", "U")):
        return reported
    return f"U_lab = {reported} {_text(result, 'unit')}"


def found(value: object, *path: str) -> Any:
    for name in path:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def printable(text: str) -> str:
    """Text from the file must not be able to move a terminal's cursor or start a line of its own."""
    return "".join(char if char.isprintable() else " " for char in text[:600])


def _text(value: object, *path: str) -> str | None:
    text = found(value, *path)
    return printable(text) if isinstance(text, str) else None


def _parsed(name: str, content: bytes) -> dict[str, Any]:
    try:
        value = json.loads(content, parse_constant=_refuse, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise AttachmentError(f"The attachment {name} is not a sound JSON object.")
    return value


def _refuse(constant: str) -> None:
    raise ValueError(constant)
