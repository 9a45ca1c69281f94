"""A lab's own figure is never credited to the standard that a template came from."""

from typing import Any

VALUE_FIELDS = ("distribution", "plus", "minus", "k", "sensitivity", "estimate")
EXAMPLE_MARKS = ("example", "example_kept", "example_source")


def disown_edited_examples(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """`after`, with the marks and the template's rationale taken off each example whose value changed."""
    examples = [row for row in before["contributions"] if any(row.get(mark) for mark in EXAMPLE_MARKS)]
    return after | {"contributions": [_disowned(row, examples) for row in after["contributions"]]}


def _disowned(row: dict[str, Any], examples: list[dict[str, Any]]) -> dict[str, Any]:
    # The name finds a row whose symbol was changed in the same edit.
    origins = [old for old in examples if old["symbol"] == row["symbol"]] or [
        old for old in examples if old["name"] == row["name"]
    ]
    if not origins or any(all(old.get(key) == row.get(key) for key in VALUE_FIELDS) for old in origins):
        return row
    inherited = any(old.get("rationale") == row.get("rationale") for old in origins)
    dropped = (*EXAMPLE_MARKS, "rationale") if inherited else EXAMPLE_MARKS
    return {key: value for key, value in row.items() if key not in dropped}
