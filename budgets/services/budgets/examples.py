"""A lab's own figure is never credited to the standard that a template came from."""

from functools import cache
from typing import Any

from budgets.metrology import parse_document
from budgets.services.catalogue.shipped import templates

VALUE_FIELDS = (
    "distribution",
    "plus",
    "minus",
    "k",
    "sensitivity",
    "estimate",
    "link",
    "calculator",
    "readings",
    "by_frequency",
)
EXAMPLE_MARKS = ("example", "example_kept", "example_source")


def disown_edited_examples(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """`after`, with the marks and the template's rationale taken off each example whose value changed."""
    examples = [row for row in before["contributions"] if any(row.get(mark) for mark in EXAMPLE_MARKS)]
    return after | {"contributions": [_disowned(row, examples) for row in after["contributions"]]}


def disown_misquoted_examples(document: dict[str, Any]) -> dict[str, Any]:
    """The same for a new budget, whose rows can be compared only with the tables that they cite."""
    published = _published_rows()
    rows = [_disowned(row, published.get(row.get("example_source"), [])) for row in document["contributions"]]
    return document | {"contributions": rows}


@cache
def _published_rows() -> dict[str, list[dict[str, Any]]]:
    by_source: dict[str, list[dict[str, Any]]] = {}
    for template in templates().values():
        for row in parse_document(template.document).as_dict()["contributions"]:
            by_source.setdefault(row["example_source"], []).append(row)
    return by_source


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
