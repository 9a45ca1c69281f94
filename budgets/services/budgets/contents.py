"""A revision's document and result, as pages and API show them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from budgets.metrology import Catalogue, Document, InputError, Problem, Rounding, evaluate, parse_document
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.engine.result_data import ResultData
from budgets.models import Budget, Certificate, Instrument, Revision, Status
from budgets.models.records import RevisionChanges
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft
from budgets.services.budgets.revision_changes import ComparedRevision, revision_changes
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.names import name_of_setup
from budgets.services.linking import Register
from emclab.errors import NotFound

CHANGED_SINCE_SUBMISSION = (
    "The engine, U_cispr, the lab's rounding or the equipment has changed since this revision was "
    "submitted. Send it back and submit it again."
)


@dataclass(frozen=True)
class RevisionContents:
    document: DocumentData
    result: ResultData | None
    obstacles: list[Problem]
    notes: list[str]
    # What an open revision’s links lead to now.
    equipment: Sequence[tuple[Instrument, Certificate | None]] = ()
    # The document as it was evaluated just now. An approved one is not, and is parsed only if need be.
    evaluated: Document | None = None

    @cached_property
    def parsed(self) -> Document:
        return self.evaluated or parse_document(self.document)

    @classmethod
    def of(cls, budget: EvaluatedBudget) -> "RevisionContents":
        equipment = list(budget.resolution.equipment)
        return cls(
            budget.document.as_dict(),
            budget.result_data,
            budget.obstacles,
            budget.notes,
            equipment,
            budget.document,
        )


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
    stored = parse_document(revision.document)
    evaluate_now = partial(evaluate_draft, stored, catalogue=catalogue, rounding=rounding, register=register)
    try:
        now = RevisionContents.of(evaluate_now(monte_carlo=monte_carlo and is_draft))
    except InputError as error:
        # Saving makes no Monte Carlo run, so a model that fails in some trials shows only here.
        now = RevisionContents.of(evaluate_now())
        now.obstacles.extend(error.problems)
    if is_draft:
        return now
    as_submitted = evaluate(stored, monte_carlo=None if monte_carlo else 0).as_dict()
    if now.document != revision.document or as_submitted["miu"]["reported"] != revision.reported:
        now.obstacles.append(Problem("", CHANGED_SINCE_SUBMISSION))
    return replace(now, document=revision.document, result=as_submitted, evaluated=stored)


def changes_since(earlier: Revision | None, contents: RevisionContents) -> RevisionChanges | None:
    """List the changes from an approved revision to these contents, once they have a result."""
    if not (earlier and earlier.record and contents.result):
        return None
    before = ComparedRevision(
        str(earlier), parse_document(earlier.frozen["document"]), earlier.approved_result
    )
    return revision_changes(before, ComparedRevision("", contents.parsed, contents.result), _name_of)


def _name_of(field: str, key: str, document: Document) -> str:
    if field == "setup":
        return name_of_setup(key)
    catalogue = current_catalogue()
    if field == "measurement_type":
        return catalogue.name_of(key)
    plan = catalogue.plan(document.measurement_type)
    if field == "parameter":
        return known.name if (known := plan.parameter(key)) else key
    return catalogue.quantities.get(key) or next((row.name for row in plan.rows if row.key == key), key)


def changes_of(
    revision: Revision, contents: RevisionContents, against: int | None = None
) -> RevisionChanges | None:
    """Since the revision before, as frozen with it if it was; or since revision `against`."""
    if against is None and revision.record and "changes" in revision.frozen:
        return revision.frozen["changes"]
    earlier = revision.budget.revisions.filter(number__lt=revision.number)
    if against is not None and not (earlier := earlier.filter(number=against)):
        raise NotFound(f"{revision} has no earlier revision {against}.")
    return changes_since(earlier.first(), contents)
