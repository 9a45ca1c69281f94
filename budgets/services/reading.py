"""A revision's document and result, as pages and API show them."""

from dataclasses import dataclass
from typing import Any

from budgets.metrology import Catalogue, Problem, Rounding, evaluate, parse_document
from budgets.models import Budget, Revision, Status
from budgets.services.assessment import assess
from emclab.errors import NotFound


@dataclass(frozen=True)
class Contents:
    document: dict[str, Any]
    result: dict[str, Any] | None
    obstacles: list[Problem]
    notes: list[str]


def find_revision(budget: Budget, number: int | None) -> Revision:
    """Revision `number`, or the latest."""
    revisions = budget.revisions.all() if number is None else budget.revisions.filter(number=number)
    if revision := revisions.first():
        return revision
    raise NotFound(f"{budget} has no revision {number}.")


def contents_of(
    revision: Revision, *, catalogue: Catalogue | None = None, rounding: Rounding | None = None
) -> Contents:
    if revision.record:
        record = revision.frozen
        return Contents(record["document"], record["result"], [], record["notes"])
    now = assess(revision.document, catalogue=catalogue, rounding=rounding)
    if revision.status == Status.SUBMITTED:
        as_submitted = evaluate(parse_document(revision.document)).as_dict()
        return Contents(revision.document, as_submitted, now.obstacles, now.notes)
    return Contents(now.document.as_dict(), now.result, now.obstacles, now.notes)
