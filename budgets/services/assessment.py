"""A document as this lab reads it: with its catalogue and its rounding policy."""

from dataclasses import dataclass
from typing import Any

from budgets.metrology import (
    BlankError,
    Catalogue,
    Document,
    Problem,
    Rounding,
    evaluate,
    obstacles,
    parse_document,
)
from budgets.services.catalogue import current_catalogue
from emclab.accounts.models import Laboratory


@dataclass(frozen=True)
class Assessment:
    document: Document
    result: dict[str, Any] | None
    obstacles: list[Problem]
    notes: list[str]


def lab_rounding() -> Rounding:
    lab = Laboratory.current()
    return Rounding(digits=lab.rounding_digits, mode=lab.rounding_mode)


def assess(
    data: object, *, catalogue: Catalogue | None = None, rounding: Rounding | None = None
) -> Assessment:
    catalogue = catalogue or current_catalogue()
    document = catalogue.complete(parse_document(data), rounding=rounding or lab_rounding(), stored=True)
    try:
        result = evaluate(document).as_dict()
    except BlankError:
        result = None
    return Assessment(document, result, obstacles(document, catalogue), catalogue.notes(document))


def evaluate_document(data: object) -> dict[str, Any]:
    """The result of a document that is not stored, so its own U_cispr and rounding stand."""
    catalogue = current_catalogue()
    document = catalogue.complete(parse_document(data))
    result = evaluate(document).as_dict()
    return result | {"warnings": [*result["warnings"], *catalogue.notes(document)]}
