"""A lab's own figure is never credited to the standard that a template came from."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from budgets.metrology import Document, Row, parse_document
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import VALUE_FIELDS, FieldRole, RowData, row_fields
from budgets.services.catalogue.shipped import templates

EXAMPLE_MARKS = row_fields(FieldRole.MARK)


def disown_edited_examples(stored: DocumentData, edited: Document) -> Document:
    """Take the marks and the template's rationale off each example whose value was changed."""
    examples = [row for row in stored["contributions"] if any(row.get(mark) for mark in EXAMPLE_MARKS)]
    return replace(edited, contributions=tuple(_disowned(row, examples) for row in edited.contributions))


def disown_misquoted_examples(document: Document) -> Document:
    """Do the same for a new budget, whose rows can be compared only with the tables that they cite."""
    published = _published_rows()
    rows = (_disowned(row, published.get(row.example_source, [])) for row in document.contributions)
    return replace(document, contributions=tuple(rows))


@cache
def _published_rows() -> dict[str, list[RowData]]:
    by_source: dict[str, list[RowData]] = {}
    for template in templates().values():
        for row in parse_document(template.document).contributions:
            by_source.setdefault(row.example_source, []).append(row.as_dict())
    return by_source


def _disowned(row: Row, examples: Sequence[RowData]) -> Row:
    # The name finds a row whose symbol was changed in the same edit.
    origins = [old for old in examples if old["symbol"] == row.symbol] or [
        old for old in examples if old["name"] == row.name
    ]
    if not origins:
        return row
    now = row.as_dict()
    if any(all(old.get(name) == now.get(name) for name in VALUE_FIELDS) for old in origins):
        return row
    inherited = any(old.get("rationale", "") == row.rationale for old in origins)
    return row.without(*EXAMPLE_MARKS, *["rationale"] * inherited)
