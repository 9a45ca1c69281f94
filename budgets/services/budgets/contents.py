"""A revision's document and result, as pages and API show them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from budgets.metrology import Catalogue, InputError, Problem, Rounding, evaluate, parse_document
from budgets.models import Budget, Certificate, Instrument, Revision, Status
from budgets.services.budgets.evaluating import evaluate_draft
from budgets.services.budgets.revision_changes import ComparedRevision, revision_changes
from budgets.services.linking import Register
from emclab.errors import NotFound

CHANGED_SINCE_SUBMISSION = (
    "U_cispr, the lab's rounding or the equipment has changed since this revision was submitted. "
    "Send it back and submit it again."
)


@dataclass(frozen=True)
class RevisionContents:
    document: dict[str, Any]
    result: dict[str, Any] | None
    obstacles: list[Problem]
    notes: list[str]
    # What an open revision’s links lead to now.
    equipment: Sequence[tuple[Instrument, Certificate | None]] = ()


def find_revision(budget: Budget, number: int | None) -> Revision:
    """Revision `number`, or the latest."""
    revisions = budget.revisions.all() if number is None else budget.revisions.filter(number=number)
    if revision := revisions.first():
        return revision
    raise NotFound(f"{budget} has no revision {number}.")


def contents_of(
    revision: Revision,
    *,
    catalogue: Catalogue | None = None,
    rounding: Rounding | None = None,
    register: Register | None = None,
    monte_carlo: bool = True,
) -> RevisionContents:
    if revision.record:
        record = revision.frozen
        return RevisionContents(record["document"], record["result"], [], record["notes"])
    is_draft = revision.status == Status.DRAFT
    lab: dict[str, Any] = {"catalogue": catalogue, "rounding": rounding, "register": register}
    try:
        now = evaluate_draft(revision.document, monte_carlo=monte_carlo and is_draft, **lab)
    except InputError as error:
        # Saving makes no Monte Carlo run, so a model that fails in some trials shows only here.
        now = evaluate_draft(revision.document, **lab)
        now.obstacles.extend(error.problems)
    if not is_draft:
        if now.document.as_dict() != revision.document:
            now.obstacles.append(Problem("", CHANGED_SINCE_SUBMISSION))
        as_submitted = evaluate(
            parse_document(revision.document), monte_carlo=None if monte_carlo else 0
        ).as_dict()
        return RevisionContents(
            revision.document, as_submitted, now.obstacles, now.notes, list(now.resolution.equipment)
        )
    return RevisionContents(
        now.document.as_dict(), now.result, now.obstacles, now.notes, list(now.resolution.equipment)
    )


def changes_since(
    earlier: Revision | None, document: dict[str, Any], result: dict[str, Any] | None
) -> dict[str, Any] | None:
    """From an approved revision to a document, once that has a result."""
    if not (earlier and earlier.record and result):
        return None
    before = ComparedRevision(str(earlier), earlier.frozen["document"], earlier.frozen["result"])
    return revision_changes(before, ComparedRevision("", document, result))


def changes_of(
    revision: Revision, contents: RevisionContents, against: int | None = None
) -> dict[str, Any] | None:
    """Since the revision before, as frozen with it if it was; or since revision `against`."""
    if against is None and revision.record and "changes" in revision.frozen:
        return revision.frozen["changes"]
    earlier = revision.budget.revisions.filter(number__lt=revision.number)
    if against is not None and not (earlier := earlier.filter(number=against)):
        raise NotFound(f"{revision} has no earlier revision {against}.")
    return changes_since(earlier.first(), contents.document, contents.result)
