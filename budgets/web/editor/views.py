"""The editor's page and the requests that its script makes.

The script gets an `outcome` for whatever a person can cause: typing half a number is no HTTP error.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from budgets.models import Budget, Revision, Status
from budgets.services.budgets import workflow
from budgets.services.linking import link_choices
from budgets.web.editor.analysis import analysis, simulation
from budgets.web.editor.evaluating import evaluate_state
from budgets.web.editor.inputs import names_of_keys, page_inputs, script_inputs
from budgets.web.editor.merge import Merge, aligned
from budgets.web.editor.preview import preview
from budgets.web.editor.state import EditorState, checked_state, to_state
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.errors import BadInput, EditConflict, NotFound, Refusal, WrongState, error_body

Answer = dict[str, Any]


@dataclass(frozen=True)
class Edit:
    """What the script sends: the state as typed, and the stored one that the typing began from."""

    user: User
    state: EditorState
    base: EditorState
    etag: str
    submit: bool
    choices: dict[str, str]
    compared_with: str
    opened: frozenset[str]
    overview: bool
    target: str
    split: str


def _script_view(view: Callable[..., Answer]) -> Callable[..., HttpResponse]:
    @editor_required
    @require_POST
    @wraps(view)
    def answer(request: HttpRequest, **kwargs: int) -> HttpResponse:
        try:
            return JsonResponse(view(request, _edit_in(request), **kwargs))
        except Refusal as refusal:
            return JsonResponse(error_body(refusal.status, refusal.message), status=refusal.status)

    return answer


def _edit_in(request: HttpRequest) -> Edit:
    try:
        body = json.loads(request.body)
        state = checked_state(body["sheet"])
        return Edit(
            user=cast(User, request.user),
            state=state,
            base=checked_state(body["base"]) if "base" in body else state,
            etag=str(body.get("etag", "")),
            submit=body.get("submit") is True,
            choices=dict(body.get("choices", {})),
            compared_with=str(body.get("compared_with", "")),
            opened=frozenset(body.get("open", ())),
            overview=body.get("overview") is not False,
            target=str(body.get("target", "")),
            split=str(body.get("split", "")),
        )
    except RequestDataTooBig as error:
        raise BadInput("The budget is too large to send. Shorten its longest texts.") from error
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise BadInput("The request does not hold a budget as the editor sends it.") from error


@editor_required
@require_safe
@never_cache
def edit_page(request: HttpRequest, pk: int) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    revision = budget.revisions.latest("number")
    if revision.status != Status.DRAFT:
        messages.warning(request, f"{revision} is {revision.status}, and only a draft can be edited.")
        return redirect(budget)
    register = link_choices()
    loaded = _stored(revision) | script_inputs(register, revision.measurement_type)
    loaded["preview"] = preview(loaded["sheet"])
    context = {"budget": budget, "revision": revision, "state": loaded}
    return render(request, "editor/edit.html", context | page_inputs(loaded["sheet"], register))


@_script_view
def preview_state(request: HttpRequest, edit: Edit) -> Answer:
    return {"preview": preview(edit.state, opened=edit.opened, overview=edit.overview)}


@_script_view
def analyse(request: HttpRequest, edit: Edit) -> Answer:
    return analysis(edit.state, edit.target)


@_script_view
def simulate(request: HttpRequest, edit: Edit) -> Answer:
    return {"html": simulation(edit.state)}


@_script_view
def save(request: HttpRequest, edit: Edit, pk: int) -> Answer:
    current = _latest(pk)
    if current is None or current.status != Status.DRAFT:
        return _conflict(edit, current)
    # A draft that was only submitted and sent back has a new tag, but nothing to merge.
    if current.etag != edit.etag and _merged(edit, current)[0].changes:
        return _conflict(edit, current)
    outcome = evaluate_state(edit.state)
    if outcome.errors:
        return {"outcome": "invalid", "preview": preview(edit.state, outcome, edit.opened)}
    budget = current.budget
    try:
        expected = workflow.Expected(etag=current.etag)
        saved = workflow.save_draft(
            user=edit.user, budget=budget, document=outcome.document, expected=expected
        )
    except (EditConflict, WrongState, NotFound):
        return _conflict(edit, _latest(pk))
    answer = {"outcome": "saved"} | _stored(saved, ids_from=edit.state)
    if edit.split:
        variants = reverse("budget-variants", args=[pk])
        return {"outcome": "left", "url": f"{variants}?{urlencode({'split': edit.split})}"}
    if not edit.submit:
        return answer
    try:
        workflow.submit(user=edit.user, budget=budget, expected=workflow.Expected(etag=saved.etag))
    except Refusal as refusal:
        return answer | {
            "not_submitted": refusal.message,
            "preview": preview(edit.state, outcome, edit.opened),
        }
    messages.success(request, f"{saved} is saved and submitted for approval.")
    return {"outcome": "left", "url": budget.get_absolute_url()}


@_script_view
def merge(request: HttpRequest, edit: Edit, pk: int) -> Answer:
    """Bring the other person's changes into the page. Nothing is stored until it is saved."""
    current = _latest(pk)
    if current is None or current.status != Status.DRAFT or current.etag != edit.compared_with:
        return _conflict(edit, current)
    merging, state, theirs = _merged(edit, current, edit.choices)
    if not merging.is_settled:
        return _conflict(edit, current, edit.choices)
    return {
        "outcome": "merged",
        "sheet": state,
        "base": theirs,
        "etag": current.etag,
    }


@_script_view
def save_as_new(request: HttpRequest, edit: Edit) -> Answer:
    """The way out when the draft being edited is no longer there to be saved."""
    outcome = evaluate_state(edit.state)
    if outcome.errors:
        return {"outcome": "invalid", "preview": preview(edit.state, outcome, edit.opened)}
    revision = workflow.create_budget(user=edit.user, document=outcome.document)
    messages.success(request, f"Your version is saved as the new budget {revision.budget}.")
    return {"outcome": "left", "url": reverse("budget-edit", args=[revision.budget_id])}


def _latest(pk: int) -> Revision | None:
    return Revision.objects.filter(budget=pk).order_by("-number").first()


def _stored(revision: Revision, ids_from: EditorState | None = None) -> Answer:
    state = to_state(revision.document)
    if ids_from:
        for row, typed in zip(state["rows"], ids_from["rows"], strict=True):
            row["id"] = typed["id"]
    return {"sheet": state, "etag": revision.etag}


def _merged(
    edit: Edit, current: Revision, choices: dict[str, str] | None = None
) -> tuple[Merge, EditorState, EditorState]:
    theirs = aligned(edit.base, to_state(current.document), prefix=current.etag)
    merging = Merge(choices or {}, names_of_keys())
    return merging, merging.states(edit.base, edit.state, theirs), theirs


def _conflict(edit: Edit, current: Revision | None, choices: dict[str, str] | None = None) -> Answer:
    context = {
        "current": current,
        "changes": _merged(edit, current, choices)[0].changes if current else [],
        "unsettled": choices is not None,
    }
    return {"outcome": "conflict", "html": render_to_string("editor/conflict.html", context)}
