"""A budget document as bytes: a file, a request's body or a report's attachment."""

import json
from itertools import chain
from typing import Any

from budgets.metrology import InputError, LimitError, Problem

MAX_BYTES = 50_000_000
# Room for the largest tables that a report's attached document can hold.
MAX_LOCAL_BYTES = 200_000_000
# Counted before parsing, as an empty list takes 25 times more room in memory than in text.
MAX_CONTAINERS = 2_500_000
MAX_DEPTH = 32


def load_document_json(data: bytes, *, limit: int = MAX_BYTES) -> object:
    """The JSON value. A reference case or a report's record is unwrapped to its document."""
    if len(data) > limit:
        raise LimitError(Problem("", f"The document is over {limit // 10**6} MB."))
    if data.count(b"[") + data.count(b"{") > MAX_CONTAINERS:
        raise LimitError(Problem("", f"The JSON has over {MAX_CONTAINERS:,} lists and objects."))
    if not data.strip():
        raise InputError(Problem("", "The document is empty."))
    try:
        value = json.loads(_decoded(data), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON: {error.msg} (line {error.lineno}, column {error.colno})."
        raise InputError(Problem("", message)) from error
    except RecursionError:
        raise InputError(Problem("", "The JSON is nested too deeply.")) from None
    except UnicodeDecodeError as error:
        message = f"The text's encoding is not known (byte {error.start}). Save the file as UTF-8."
        raise InputError(Problem("", message)) from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError(Problem("", f"This cannot be read as JSON text: {error}.")) from error
    if _is_too_deep(value):
        raise InputError(Problem("", "The JSON is nested too deeply."))
    if isinstance(value, dict) and "document" in value and "format" not in value:
        return value["document"]
    return value


def _is_too_deep(value: Any) -> bool:
    """The parser goes deeper than the code after it can."""
    level = [value] if isinstance(value, list | dict) else []
    for _ in range(MAX_DEPTH):
        members = chain.from_iterable(each.values() if type(each) is dict else each for each in level)
        level = [each for each in members if type(each) in (list, dict)]
    return bool(level)


def _decoded(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise
        return data.decode("cp1252")


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, object]:
    """Build a JSON object. Of two values for one name, a person would read the first and json the last."""
    values: dict[str, object] = {}
    for name, value in pairs:
        if name in values:
            raise InputError(Problem("", f"The field {json.dumps(name[:40])} is given twice in one object."))
        values[name] = value
    return values
