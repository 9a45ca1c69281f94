"""The scope's page, ticking tests, and an entry's page."""

from collections.abc import Sequence
from typing import Any, TypedDict, cast

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import Catalogue, InputError
from budgets.metrology.document.catalogue import MeasurementType
from budgets.models import EntryBasis, IssuedRecord, ScopeEntry
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.entries import confirm_edition
from budgets.services.scope import entries as service
from budgets.services.scope.building import build
from budgets.services.scope.coverage import scope_coverage
from budgets.services.scope.questions import open_questions
from budgets.services.scope.roles import forget_roles
from budgets.services.scope.tolerance_records import check_generator, issue_tolerance_record
from budgets.web.common.downloads import pdf_response
from budgets.web.scope.forms import EntryForm, setup_choices
from emclab.accounts.access import editor_required, manager_required, reader_required
from emclab.accounts.models import Laboratory, User
from emclab.errors import Refusal
from emclab.web.pages import posted, run_action, submit_form


@reader_required
@require_safe
def scope_page(request: HttpRequest) -> HttpResponse:
    catalogue = current_catalogue()
    entries = scope_coverage(catalogue)
    ticks = [] if entries or not cast(User, request.user).can_edit else _ticks(request, catalogue)
    return render(request, "scope/scope.html", {"entries": entries, "ticks": ticks, **_edition(catalogue)})


def _edition(catalogue: Catalogue) -> dict[str, object]:
    edition = catalogue.editions.get(Laboratory.current().default_edition)
    if edition is None or edition.confirmed:
        return {}
    ranges = [
        (
            catalogue.name_of(key),
            (low, high),
            value,
            [catalogue.quantities[each] for each in catalogue.required(key, (low, high), edition.name)],
        )
        for key, spans in edition.u_cispr.items()
        for low, high, value in spans
    ]
    return {"edition": edition.name, "ranges": ranges}


class _Tick(TypedDict):
    kind: MeasurementType
    standards: Sequence[str]
    is_ticked: bool
    form: EntryForm


def _ticks(request: HttpRequest, catalogue: Catalogue) -> list[_Tick]:
    setups, ticked = setup_choices(), request.POST.getlist("test")
    return [
        {
            "kind": kind,
            "standards": catalogue.plan(key).standards,
            "is_ticked": key in ticked,
            "form": EntryForm(
                request.POST if key in ticked else None,
                prefix=key,
                catalogue=catalogue,
                plan=catalogue.plan(key),
                setups=setups,
            ),
        }
        for key, kind in catalogue.types.items()
    ]


@editor_required
@require_http_methods(["GET", "POST"])
def add_tests(request: HttpRequest) -> HttpResponse:
    ticks = _ticks(request, current_catalogue())
    chosen = [each for each in ticks if each["is_ticked"]]
    with transaction.atomic():
        saved = [
            submit_form(request, each["form"], service.save_entry, measurement_type=each["kind"].key)
            for each in chosen
        ]
        transaction.set_rollback(not all(saved))
    if saved and all(saved):
        messages.success(request, f"{len(saved)} test{pluralize(len(saved))} added to the scope.")
        return redirect("scope-entries")
    is_refused = request.method == "POST"
    context = {"ticks": ticks, "nothing_ticked": is_refused and not chosen}
    return render(request, "scope/add.html", context, status=400 if is_refused else 200)


@manager_required
@require_POST
def confirm_default_edition(request: HttpRequest) -> HttpResponse:
    if not request.POST.get("checked"):
        messages.error(request, "Tick the box to say that you have checked the entries.")
        return redirect("scope-entries")
    urls = dict.fromkeys(("success_url", "error_url"), "scope-entries")
    edition = request.POST.get("edition", "")
    return run_action(
        request, confirm_edition, success_message="Your check is recorded.", edition=edition, **urls
    )


@editor_required
@require_POST
def build_drafts(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    entries = [get_object_or_404(ScopeEntry, pk=pk)] if pk else list(service.declared_entries())
    try:
        made = build(user=cast(User, request.user), entries=entries)
    except (Refusal, InputError) as error:
        messages.error(request, f"Nothing was built. {error}")
        return redirect("scope-entries")
    messages.success(
        request, f"{len(made)} draft{pluralize(len(made))} built." if made else "No draft was lacking."
    )
    return redirect("scope-questions" if open_questions(entries) else "budget-review")


@reader_required
@require_http_methods(["GET", "POST"])
def entry_page(request: HttpRequest, pk: int) -> HttpResponse:
    entry, catalogue = get_object_or_404(service.declared_entries(), pk=pk), current_catalogue()
    if request.method == "POST" and not cast(User, request.user).can_edit:
        raise PermissionDenied
    plan = catalogue.plan(entry.measurement_type)
    form = EntryForm(*posted(request), catalogue=catalogue, plan=plan, setups=setup_choices(), entry=entry)
    if submit_form(request, form, service.save_entry, entry=entry):
        messages.success(request, "Saved.")
        return redirect("scope-entries")
    [coverage] = scope_coverage(catalogue, entries=[entry])
    chain = {each.key: each for each in entry.setup.chain} if entry.setup else {}
    context = {
        "entry": entry,
        "coverage": coverage,
        "entries": [coverage],
        "form": form,
        "chosen_roles": [
            (role.name, chain.get(key))
            for role in plan.roles
            if (key := entry.roles.get(role.key)) is not None
        ],
        "check": check_generator(entry, catalogue) if entry.basis == EntryBasis.TOLERANCE else None,
    }
    return render(request, "scope/entry.html", context, status=400 if form.is_bound else 200)


@editor_required
@require_POST
def entry_action(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    entry = get_object_or_404(ScopeEntry, pk=pk)
    act, done, url = ENTRY_ACTIONS[action]
    return run_action(request, act, success_message=done, success_url=url, error_url=entry, entry=entry)


ENTRY_ACTIONS: dict[str, tuple[Any, str, str]] = {
    "remove": (service.delete_entry, "Removed from the scope. Its budgets stay.", "scope-entries"),
    "issue": (issue_tolerance_record, "The record is issued.", "scope-entries"),
    "forget-roles": (forget_roles, "The roles will be asked again.", "scope-questions"),
}


@reader_required
@require_safe
def record_report(request: HttpRequest, number: str) -> HttpResponse:
    return pdf_response(f"{number}.pdf", bytes(get_object_or_404(IssuedRecord, number=number).report.content))
