"""A measurement type's page, on which a manager checks or changes it."""

from typing import Any, cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import InputError
from budgets.metrology.document.type_plans import ROW_SOURCES
from budgets.models import InstrumentKind, LabTypePlan
from budgets.services.catalogue import plans
from budgets.services.catalogue.current import current_catalogue
from budgets.web.catalogue.type_forms import PlanEditor
from emclab.accounts.access import manager_required, reader_required
from emclab.accounts.models import User
from emclab.canonical import canonical_json, sha256
from emclab.errors import NotFound, Refusal
from emclab.web.pages import posted, run_action

CHANGED = "The type has changed since you loaded it. Look at it again first."


def _described(key: str) -> dict[str, Any]:
    try:
        described = plans.describe_type(key, current_catalogue())
    except NotFound:
        raise Http404 from None
    return described | {"digest": sha256(canonical_json(plans.plan_definition(key)).encode())}


@reader_required
@require_safe
def type_page(request: HttpRequest, key: str) -> HttpResponse:
    kind = _described(key)
    roles = {each.key: each for each in kind["roles"]}
    context = {
        "kind": kind,
        "rows": [(row, roles.get(row["role"]), ROW_SOURCES[row["source"]]) for row in kind["rows"]],
        "roles": [(each, [InstrumentKind(one).label for one in each.kinds]) for each in roles.values()],
        "check": LabTypePlan.objects.filter(measurement_type=key).exclude(confirmed_at=None).first(),
    }
    return render(request, "catalogue/type.html", context)


@manager_required
@require_http_methods(["GET", "POST"])
def edit_type(request: HttpRequest, key: str) -> HttpResponse:
    kind = _described(key)
    editor = PlanEditor(posted(request)[0], plans.plan_definition(key))
    if editor.is_valid():
        try:
            if request.POST.get("digest") != kind["digest"]:
                raise Refusal(CHANGED)
            plans.save_plan(user=cast(User, request.user), key=key, definition=editor.definition())
        except (InputError, Refusal) as error:
            editor.form.add_error(None, str(error))
        else:
            messages.success(request, "Saved. Approved budgets stay as they are.")
            return redirect("measurement-type", key)
    status = 400 if editor.form.is_bound else 200
    return render(request, "catalogue/type_form.html", {"kind": kind, "editor": editor}, status=status)


@manager_required
@require_POST
def confirm_type(request: HttpRequest, key: str) -> HttpResponse:
    page, is_changed = (
        reverse("measurement-type", args=[key]),
        request.POST.get("digest") != _described(key)["digest"],
    )
    if is_changed or not request.POST.get("checked"):
        messages.error(
            request, CHANGED if is_changed else "Tick the box to say that you have checked the rows."
        )
        return redirect(page)
    done = "Your check is recorded. Every row is now required."
    return run_action(
        request, plans.confirm_plan, success_message=done, success_url=page, error_url=page, key=key
    )
