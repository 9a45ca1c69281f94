"""One step for many budgets. Each is taken or refused by itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import transaction
from django.utils import timezone

from budgets.metrology import InputError
from budgets.models import Budget, Revision, Status
from budgets.services.budgets import workflow
from budgets.services.budgets.staleness import refresh_reason, stale_reasons
from budgets.services.common.permissions import require_editor, require_manager
from budgets.services.common.refusals import as_refusal
from budgets.services.integrity.attempts import issuing
from emclab.accounts.models import User
from emclab.errors import EditConflict, NotFound, Refusal, TooLarge, WrongState

MAX_SELECTED = 200
STEPS = ("refresh", "submit", "approve")


@dataclass(frozen=True)
class Selected:
    budget_id: int
    expected: workflow.Expected = workflow.ANY
    # The U that the person saw. A draft follows the register, so its ETag does not vouch for that.
    reported: str | None = None


@dataclass(frozen=True)
class StepOutcome:
    budget_id: int
    revision: Revision | None
    refusal: Refusal | None = None


def act_on_many(
    steps: Sequence[str], *, user: User, selected: Sequence[Selected], reason: str = ""
) -> list[StepOutcome]:
    """Take each budget through those of the steps, in their order, that it has not taken yet."""
    (require_manager if "approve" in steps else require_editor)(user)
    if len(selected) > MAX_SELECTED:
        raise TooLarge(f"Select at most {MAX_SELECTED} budgets at a time.")
    outcomes, act = [], issuing(_act) if "approve" in steps else transaction.atomic(_act)
    for each in selected:
        try:
            outcomes.append(StepOutcome(each.budget_id, act(steps, user, each, reason)))
        except (Refusal, InputError) as error:
            latest = Revision.objects.filter(budget=each.budget_id).summaries().first()
            refusal = as_refusal(error) if isinstance(error, InputError) else error
            outcomes.append(StepOutcome(each.budget_id, latest, refusal))
    return outcomes


def _act(steps: Sequence[str], user: User, selected: Selected, reason: str) -> Revision:
    if not (budget := Budget.objects.filter(pk=selected.budget_id).first()):
        raise NotFound(f"There is no budget with the id {selected.budget_id}.")
    revision, expected = budget.revisions.latest("number"), selected.expected
    taken: dict[str, int] = {Status.DRAFT: 1, Status.SUBMITTED: 2}
    remaining = [step for step in steps if STEPS.index(step) >= taken.get(revision.status, 0)]
    for step in remaining or steps[-1:]:
        if step == "refresh":
            why = reason or _why_stale(revision)
            revision = workflow.revise(user=user, budget=budget, reason=why, expected=expected)
        else:
            take = workflow.submit if step == "submit" else workflow.approve
            revision = take(user=user, budget=budget, expected=expected)
        if selected.reported not in (None, revision.reported):
            raise EditConflict(
                f"{revision} now gives {revision.reported or 'no result'}, not {selected.reported}."
            )
        expected = workflow.ANY
    return revision


def _why_stale(revision: Revision) -> str:
    if revision.is_open:
        raise WrongState(f"{revision} is still open. Finish or discard it first.")
    if revision.status != Status.APPROVED or not (reasons := stale_reasons(revision, timezone.localdate())):
        raise WrongState(f"{revision} is not stale, so give a reason for revising it.")
    return refresh_reason(reasons)
