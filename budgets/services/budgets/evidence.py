"""Interlaboratory comparisons, kept with a budget as evidence for it (CISPR TR 16-4-1 8.2.6)."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.metrology import InputError, Problem, format_band, format_frequency, format_number
from budgets.metrology.engine.result_data import ResultData, TotalData
from budgets.metrology.schema import fields
from budgets.metrology.schema.inputs import Input, read_inputs, refuse
from budgets.metrology.statistics.interlaboratory import CLAIM_FOR_ARTEFACT, NORMALISED_ERROR, SPREAD
from budgets.models import Budget, Revision, Status
from budgets.models.evidence import Comparison
from budgets.models.records import ComparisonSummary
from budgets.services.budgets.contents import contents_of
from budgets.services.common.permissions import require_editor
from budgets.services.common.refusals import as_refusal
from emclab.accounts.models import User
from emclab.errors import NotFound, WrongState

METHODS = {tool.key: tool for tool in (SPREAD, NORMALISED_ERROR)}


def comparison_inputs(method: str) -> list[Input]:
    """The tool's inputs, less what the budget supplies: the unit, and the claim unless another is given."""
    from_budget = "Leave it blank to test the U that the budget states."
    return [
        replace(each, optional=True, help=from_budget) if each.name == "claimed" else each
        for each in METHODS[method].inputs
        if each.name != "unit"
    ]


def comparisons_for(budget: Budget, result: ResultData | None = None) -> list[ComparisonSummary]:
    """Those not withdrawn, as plain JSON for a page or a record.

    Given the `result` they will stand beside, a verdict on another U than that result's says so.
    """
    return [
        {
            "title": each.title,
            "date": each.date.isoformat(),
            "facts": each.facts,
            "verdict": each.verdict + (_other_claim(each, result) if result else ""),
            "favourable": each.favourable,
        }
        for each in Comparison.objects.filter(budget=budget, withdrawn_at=None).defer("inputs", "results")
    ]


def _other_claim(comparison: Comparison, result: ResultData) -> str:
    total = _total(result, comparison.scope)
    if total and float(total["reported"]) == comparison.claimed:
        return ""
    now = f"{total['reported']} {result['unit']}" if total else "none"
    return (
        f" This tested an {comparison.scope} of {format_number(comparison.claimed)}; "
        f"this revision states {now}."
    )


def _total(result: ResultData | None, name: str) -> TotalData | None:
    """Return the MIU or the SCU, if the result states it."""
    total = result["scu" if name == "SCU" else "miu"] if result else None
    return total if total and total["U"] else None


@transaction.atomic
def record_comparison(
    *, user: User, budget: Budget, title: str, date: date, method: str, inputs: Mapping[str, object]
) -> Comparison:
    require_editor(user)
    revision = _locked_revision(budget)
    title = _required_text("title", title, 200)
    if date > timezone.localdate():
        raise as_refusal(refuse("date", "must not lie in the future"))
    if method not in METHODS:
        raise as_refusal(refuse("method", f"must be one of: {', '.join(METHODS)}"))
    try:
        values = read_inputs(comparison_inputs(method), inputs)
        _check_band(values.get("table", ()), revision)
        total = CLAIM_FOR_ARTEFACT.get(values.get("artefact", ""), "MIU")
        origin = "Entered" if "claimed" in values else f"The {total} of {revision} ({revision.status})"
        if not (claimed := values.get("claimed")):
            if not (stated := _total(contents_of(revision).result, total)):
                raise refuse("claimed", f"is required, because {revision} states no {total}")
            claimed = float(stated["reported"])
        answer = METHODS[method].answer(values | {"claimed": claimed, "unit": revision.unit})
    except InputError as error:
        named = (Problem(f"inputs.{each.field}", each.message) for each in error.problems)
        raise as_refusal(type(error)(*named)) from None
    working, verdict = answer["working"], answer["verdict"]
    assert verdict is not None
    return Comparison.objects.create(
        budget=budget,
        title=title,
        date=date,
        method=method,
        inputs=answer["inputs"],
        results=answer["results"] | {"points": answer["points"]},
        facts=[
            ["Method", f"{working['title']} ({working['source']})"],
            ["Formula", working["formula"]],
            *working["inputs"],
            ["Origin of the claim", origin],
            *working["steps"],
            *(["Caution", warning] for warning in answer["warnings"]),
        ],
        verdict=verdict["sentence"],
        favourable=verdict["favourable"],
        scope=total,
        claimed=claimed,
        recorded_by=user,
        recorded_at=timezone.now(),
    )


@transaction.atomic
def withdraw_comparison(*, user: User, comparison: Comparison, reason: str) -> Comparison:
    """It leaves future approvals. Records that have frozen it keep it."""
    require_editor(user)
    _locked_revision(comparison.budget)
    comparison.refresh_from_db()
    if comparison.withdrawn_at:
        raise WrongState(f"“{comparison}” has already been withdrawn.")
    comparison.withdrawn_reason = _required_text("reason", reason, 2000)
    comparison.withdrawn_by, comparison.withdrawn_at = user, timezone.now()
    comparison.save()
    return comparison


def _locked_revision(budget: Budget) -> Revision:
    """The latest. Holding the budget's row makes this take turns with submission and approval."""
    if not Budget.objects.select_for_update().filter(pk=budget.pk).first():
        raise NotFound(f"{budget} has been discarded.")
    revision = budget.revisions.latest("number")
    if revision.status == Status.SUBMITTED:
        raise WrongState(
            f"{revision} awaits approval with the evidence as it stands. "
            "Change the evidence once it has been approved or sent back."
        )
    return revision


def _required_text(name: str, value: str, limit: int) -> str:
    try:
        text = fields.text(limit).read(value)
    except ValueError as error:
        raise as_refusal(refuse(name, str(error))) from None
    if not text:
        raise as_refusal(refuse(name, "is required"))
    return text


def _check_band(table: Any, revision: Revision) -> None:
    band = revision.band_hz
    for hz, *_ in table:
        if band and not band[0] <= hz <= band[1]:
            raise refuse("table", f"{format_frequency(hz)} is outside the budget’s band, {format_band(band)}")
