"""The catalogue page: what each edition says, and the lab's additions and checks."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from budgets.metrology import Catalogue
from budgets.models import EditionConfirmation, LabQuantity, LabUCispr
from budgets.services.catalogue import entries as service
from budgets.services.catalogue.current import catalogue_data
from budgets.web.catalogue.forms import MeasurementTypeForm, RequiredQuantityForm, UCisprForm
from budgets.web.common.forms import CatalogueForm
from emclab.accounts.access import manager_required, reader_required
from emclab.errors import Refusal
from emclab.web.pages import run_action

ADDITIONS: dict[str, tuple[str, type[CatalogueForm], Callable[..., object]]] = {
    "quantity": ("Require a further quantity", RequiredQuantityForm, service.add_required_quantity),
    "u-cispr": ("Add an edition or a U_cispr value", UCisprForm, service.add_u_cispr),
    "type": ("Add a measurement type", MeasurementTypeForm, service.add_measurement_type),
}


@reader_required
@require_safe
def catalogue_page(request: HttpRequest) -> HttpResponse:
    return _page(request, {})


@manager_required
@require_POST
def add_entry(request: HttpRequest, addition: str) -> HttpResponse:
    _, form_class, add = ADDITIONS[addition]
    form = form_class(request.POST, prefix=addition, catalogue=service.current_catalogue())
    if form.is_valid():
        try:
            add(user=request.user, **form.cleaned_data)
        except Refusal as refusal:
            form.add_error(None, refusal.message)
        else:
            messages.success(request, "Added to the catalogue.")
            return redirect("catalogue")
    return _page(request, {addition: form})


@manager_required
@require_POST
def confirm_edition(request: HttpRequest) -> HttpResponse:
    if not request.POST.get("checked"):
        messages.error(request, "Tick the box to say that you have checked the entries.")
        return redirect("catalogue")
    edition = request.POST.get("edition", "")
    return _change(request, "Your check is recorded.", service.confirm_edition, edition=edition)


@manager_required
@require_POST
def remove_u_cispr(request: HttpRequest, pk: int) -> HttpResponse:
    return _change(request, "Removed.", service.remove_u_cispr, span=get_object_or_404(LabUCispr, pk=pk))


@manager_required
@require_POST
def remove_quantity(request: HttpRequest, pk: int) -> HttpResponse:
    return _change(
        request, "Removed.", service.remove_required_quantity, quantity=get_object_or_404(LabQuantity, pk=pk)
    )


def _change(request: HttpRequest, done: str, change: Callable[..., None], **arguments: Any) -> HttpResponse:
    return run_action(
        request, change, success_message=done, success_url="catalogue", error_url="catalogue", **arguments
    )


def _page(request: HttpRequest, bound: dict[str, CatalogueForm]) -> HttpResponse:
    data = catalogue_data()
    catalogue = Catalogue.from_dict(data)
    checks = {check.edition: check for check in EditionConfirmation.objects.select_related("confirmed_by")}
    editions = [
        {
            "name": name,
            "confirmed": edition["confirmed"],
            "check": checks.get(name),
            "ranges": [
                {
                    "kind": catalogue.types[key].name,
                    "band": (low, high),
                    "value": value,
                    "required": [catalogue.quantities[q] for q in catalogue.required(key, (low, high), name)],
                }
                for key, spans in edition["u_cispr"].items()
                for low, high, value in spans
            ],
        }
        for name, edition in data["editions"].items()
    ]
    context = {
        "editions": editions,
        "types": catalogue.types.values(),
        "own_ranges": [(span, (span.low_hz, span.high_hz)) for span in LabUCispr.objects.all()],
        "own_quantities": LabQuantity.objects.all(),
        "additions": [
            (f"catalogue-add-{key}", title, bound.get(key) or form_class(prefix=key, catalogue=catalogue))
            for key, (title, form_class, _) in ADDITIONS.items()
        ],
    }
    return render(request, "catalogue/catalogue.html", context, status=400 if bound else 200)
