"""The life of a budget: draft → submitted → approved → superseded or withdrawn."""

from collections.abc import Callable
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from budgets.metrology import InputError, parse_document
from budgets.models import Budget, LostReport, Reliance, Revision, Status
from budgets.services.budgets import reporting
from budgets.services.budgets.contents import CHANGED_SINCE_SUBMISSION
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft
from budgets.services.budgets.examples import disown_edited_examples, disown_misquoted_examples
from budgets.services.budgets.staleness import record_reliances, refresh_staleness
from budgets.services.budgets.summaries import copy_summary
from budgets.services.common.permissions import require_editor, require_manager
from budgets.services.common.refusals import problem_fields
from budgets.services.common.validation import checked_reason
from budgets.services.equipment.usage import lock_linked_instruments
from budgets.services.integrity.attempts import issuing, steady_now
from budgets.services.integrity.clock import time_of_record
from emclab.accounts.models import Laboratory, User
from emclab.errors import EditConflict, Forbidden, NotFound, WrongState


@dataclass(frozen=True)
class Expected:
    """What the caller last saw. An action on anything else is refused."""

    revision: int | None = None
    etag: str | None = None


ANY = Expected()


@transaction.atomic
def create_budget(*, user: User, document: object) -> Revision:
    require_editor(user)
    evaluated = evaluate_draft(disown_misquoted_examples(parse_document(document)))
    budget = Budget.objects.create(reference="")
    budget.reference = f"UB-{budget.pk:04d}"
    budget.save()
    revision = _store_draft(Revision(budget=budget, number=1), evaluated, user)
    revision.authors.add(user)
    return revision


@transaction.atomic
def save_draft(*, user: User, budget: Budget, document: object, expected: Expected = ANY) -> Revision:
    require_editor(user)
    revision = _locked_open(budget, expected, Status.DRAFT, "edited")
    evaluated = evaluate_draft(disown_edited_examples(revision.document, parse_document(document)))
    if evaluated.typed.as_dict() == revision.document:
        return revision
    revision.authors.add(user)
    return _store_draft(revision, evaluated, user)


@transaction.atomic
def submit(*, user: User, budget: Budget, expected: Expected = ANY) -> Revision:
    require_editor(user)
    revision = _locked_open(budget, expected, Status.DRAFT, "submitted")
    evaluated = _fit_for_approval(revision)
    copy_summary(revision, evaluated)
    # With links resolved, U_cispr and rounding, so that the approver signs exactly the figures submitted.
    revision.document = evaluated.document.as_dict()
    revision.submitted_by, revision.submitted_at = user, steady_now()
    revision.sent_back_reason = ""
    return _move(revision, Status.SUBMITTED)


def needs_another_approver(revision: Revision, user: User) -> bool:
    return revision.was_prepared_by(user) and Laboratory.current().second_person_approval


@issuing
def approve(*, user: User, budget: Budget, expected: Expected = ANY) -> Revision:
    require_manager(user)
    revision = _locked_open(budget, expected, Status.SUBMITTED, "approved")
    if needs_another_approver(revision, user):
        raise Forbidden(
            "This lab requires a second person: whoever edited or submitted it cannot approve it."
        )
    evaluated = _fit_for_approval(revision)
    reported = evaluated.result and evaluated.result.miu.reported
    if (evaluated.document.as_dict(), reported) != (revision.document, revision.reported):
        raise WrongState(CHANGED_SINCE_SUBMISSION)
    now = time_of_record()
    if previous := budget.revisions.in_force().first():
        previous.ended_by, previous.ended_at = user, now
        _move(previous, Status.SUPERSEDED)
    revision.status, revision.approved_by, revision.approved_at = Status.APPROVED, user, now
    copy_summary(revision, evaluated)
    reporting.freeze(revision, evaluated)
    _move(revision, Status.APPROVED)
    record_reliances(revision, evaluated)
    refresh_staleness(budget=budget)
    return revision


@transaction.atomic
def send_back(*, user: User, budget: Budget, reason: str, expected: Expected = ANY) -> Revision:
    require_manager(user)
    revision = _locked_open(budget, expected, Status.SUBMITTED, "sent back")
    revision.sent_back_reason = checked_reason(reason)
    revision.document = evaluate_draft(revision.document).typed.as_dict()
    # Whoever once submitted it is no second person, also after someone else has submitted it again.
    revision.authors.add(*filter(None, [revision.submitted_by]))
    revision.submitted_by = revision.submitted_at = None
    return _move(revision, Status.DRAFT)


@transaction.atomic
def revise(*, user: User, budget: Budget, reason: str, expected: Expected = ANY) -> Revision:
    require_editor(user)
    latest = _locked_latest(budget)
    _check_expected(latest, expected)
    if latest.is_open:
        raise WrongState(f"Revision {latest.number} is still open. Finish or discard it first.")
    number = max(latest.number, LostReport.last_after(f"{budget.reference}-R")) + 1
    revision = Revision(budget=budget, number=number, reason=checked_reason(reason))
    return _store_draft(revision, evaluate_draft(latest.document), user)


@issuing
def withdraw(*, user: User, budget: Budget, reason: str, expected: Expected = ANY) -> Revision:
    require_manager(user)
    _locked_latest(budget)
    revision = budget.revisions.in_force().first()
    if revision is None:
        raise WrongState(f"{budget} has no revision in force to withdraw.")
    _check_expected(revision, expected)
    revision.withdrawn_reason = checked_reason(reason)
    revision.ended_by, revision.ended_at = user, time_of_record()
    _move(revision, Status.WITHDRAWN)
    refresh_staleness(budget=budget)
    return revision


@transaction.atomic
def discard(*, user: User, budget: Budget, expected: Expected = ANY) -> None:
    """Delete the draft. A budget with no other revision goes too."""
    require_editor(user)
    _locked_open(budget, expected, Status.DRAFT, "discarded").delete()
    if not budget.revisions.exists():
        budget.delete()


ACTIONS: dict[str, Callable[..., Revision | None]] = {
    "submit": submit,
    "approve": approve,
    "send-back": send_back,
    "revise": revise,
    "withdraw": withdraw,
    "discard": discard,
}


def act(action: str, *, user: User, budget: Budget, reason: str, expected: Expected) -> Revision | None:
    """Take an action by the name that it has in page and API routes."""
    step = ACTIONS[action]
    given = {"reason": reason} if step in (send_back, revise, withdraw) else {}
    return step(user=user, budget=budget, expected=expected, **given)


def _locked_latest(budget: Budget) -> Revision:
    # Holding the budget's row makes its changes take turns.
    locked = Budget.objects.select_for_update().filter(pk=budget.pk).first()
    if locked is None:
        raise NotFound(f"{budget} has been discarded.")
    return locked.revisions.latest("number")


def _locked_open(budget: Budget, expected: Expected, status: Status, verb: str) -> Revision:
    revision = _locked_latest(budget)
    _check_expected(revision, expected)
    if revision.status != status:
        needed = "a draft" if status == Status.DRAFT else "a submitted revision"
        raise WrongState(f"Only {needed} can be {verb}; the status of {revision} is “{revision.status}”.")
    return revision


def _check_expected(revision: Revision, expected: Expected) -> None:
    if expected.revision not in (None, revision.number):
        raise EditConflict(
            f"This would act on revision {revision.number}, not on revision {expected.revision}."
        )
    if expected.etag not in (None, revision.etag):
        raise EditConflict(f"{revision} has changed since you loaded it. Look at it again first.")


def _fit_for_approval(revision: Revision) -> EvaluatedBudget:
    lock_linked_instruments(revision.document)
    try:
        evaluated = evaluate_draft(revision.document, monte_carlo=True)
    except InputError as error:
        raise WrongState(
            f"{revision} cannot be evaluated: {error}", fields=problem_fields(error.problems)
        ) from error
    if evaluated.obstacles:
        raise WrongState(
            f"{revision} is not fit for approval yet.", fields=problem_fields(evaluated.obstacles)
        )
    sources = {source.pk for source in evaluated.resolution.source_revisions}
    while sources:
        if revision.budget.revisions.filter(pk__in=sources).exists():
            raise WrongState(f"{revision} takes a row from its own budget, directly or through another.")
        built_on = Reliance.objects.filter(revision__in=sources).exclude(source_revision=None)
        sources = set(built_on.values_list("source_revision", flat=True))
    return evaluated


def _store_draft(revision: Revision, evaluated: EvaluatedBudget, user: User) -> Revision:
    revision.document = evaluated.typed.as_dict()
    revision.edited_by, revision.edited_at = user, timezone.now()
    copy_summary(revision, evaluated)
    return _move(revision, Status.DRAFT)


def _move(revision: Revision, status: Status) -> Revision:
    revision.status = status
    revision.version += 1
    revision.save()
    return revision
