"""The register, an instrument's page, and the set-ups."""

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.models import Instrument, Revision, Setup, Tolerance
from budgets.services.compliance.reliance import statements_relying_on, statements_since_calibration
from budgets.services.equipment import instruments as service
from budgets.services.equipment.due import instruments_with_due_date
from budgets.services.equipment.usage import is_relied_on, revisions_relying_on
from budgets.web.equipment.filters import InstrumentFilter, SetupFilter
from budgets.web.equipment.forms import InstrumentForm, SetupForm, ToleranceForm
from budgets.web.equipment.plots import histories
from emclab.accounts.access import editor_required, reader_required
from emclab.web.lists import requested_page
from emclab.web.pages import posted, run_action, submit_form


@reader_required
@require_safe
def instrument_list(request: HttpRequest) -> HttpResponse:
    filters = InstrumentFilter(request.GET, instruments_with_due_date())
    found = filters.qs if filters.is_valid() else Instrument.objects.none()
    page = requested_page(request, found)
    context = {"form": filters.form, "page": page, "today": timezone.localdate()}
    return render(request, "equipment/instruments.html", context)


@reader_required
@require_safe
def instrument_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _instrument_page(request, get_object_or_404(Instrument, pk=pk), ToleranceForm())


@editor_required
@require_http_methods(["GET", "POST"])
def edit_instrument(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    instrument = None if pk is None else get_object_or_404(Instrument, pk=pk)
    form = InstrumentForm(*posted(request), initial=model_to_dict(instrument) if instrument else None)
    if instrument and is_relied_on(instrument):
        for name in service.IDENTITY:
            form.fields[name].disabled, form.fields[name].help_text = True, "Fixed, since a report names it."
    if saved := submit_form(request, form, service.save_instrument, instrument=instrument):
        messages.success(
            request, "Saved." if saved.is_usable else "Saved. Check below what relied on this instrument."
        )
        return redirect(saved)
    context = {"form": form, "heading": instrument or "New instrument", "back": instrument}
    return render(request, "equipment/form.html", context)


@editor_required
@require_POST
def delete_instrument(request: HttpRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return run_action(
        request,
        service.delete_instrument,
        success_message="Deleted.",
        success_url="instrument-list",
        error_url=instrument,
        instrument=instrument,
    )


@editor_required
@require_POST
def add_tolerance(request: HttpRequest, pk: int) -> HttpResponse:
    instrument, form = get_object_or_404(Instrument, pk=pk), ToleranceForm(request.POST)
    if submit_form(request, form, service.add_tolerance, instrument=instrument):
        messages.success(request, "Added to the data sheet.")
        return redirect(instrument)
    return _instrument_page(request, instrument, form)


@editor_required
@require_POST
def remove_tolerance(request: HttpRequest, pk: int) -> HttpResponse:
    tolerance = get_object_or_404(Tolerance, pk=pk)
    page = tolerance.owner
    return run_action(
        request,
        service.remove_tolerance,
        success_message="Removed.",
        success_url=page,
        error_url=page,
        tolerance=tolerance,
    )


@reader_required
@require_safe
def setup_list(request: HttpRequest) -> HttpResponse:
    filters = SetupFilter(request.GET, Setup.objects.prefetch_related("places__instrument"))
    page = requested_page(request, filters.qs)
    return render(request, "equipment/setups.html", {"form": filters.form, "page": page})


@reader_required
@require_safe
def setup_page(request: HttpRequest, slug: str) -> HttpResponse:
    setup = get_object_or_404(Setup, slug=slug)
    context = {
        "setup": setup,
        "tolerances": setup.tolerances.all(),
        "instruments": instruments_with_due_date().filter(places__setup=setup).order_by("places__position"),
        "revisions": Revision.objects.in_force().summaries().filter(setup=slug),
        "today": timezone.localdate(),
    }
    return render(request, "equipment/setup.html", context)


@editor_required
@require_http_methods(["GET", "POST"])
def edit_setup(request: HttpRequest, slug: str | None = None) -> HttpResponse:
    setup = None if slug is None else get_object_or_404(Setup, slug=slug)
    form = SetupForm(*posted(request), setup=setup)
    if saved := submit_form(request, form, service.save_setup, setup=setup):
        return redirect(saved)
    return render(request, "equipment/setup_form.html", {"form": form, "setup": setup})


@editor_required
@require_POST
def delete_setup(request: HttpRequest, slug: str) -> HttpResponse:
    setup = get_object_or_404(Setup, slug=slug)
    return run_action(
        request,
        service.delete_setup,
        success_message="Deleted.",
        success_url="setup-list",
        error_url=setup,
        setup=setup,
    )


def _instrument_page(request: HttpRequest, instrument: Instrument, form: ToleranceForm) -> HttpResponse:
    certificates = list(instrument.certificates.prefetch_related("tables"))
    context = {
        "instrument": instrument,
        "certificates": certificates,
        "histories": histories(certificates),
        "tolerances": instrument.tolerances.all(),
        "tolerance_form": form,
        "setups": Setup.objects.filter(places__instrument=instrument),
        "revisions": revisions_relying_on(instrument),
        "statements": statements_relying_on(instrument=instrument),
        "spoilt": statements_since_calibration(instrument),
        "is_fixed": is_relied_on(instrument),
        "today": timezone.localdate(),
    }
    return render(request, "equipment/instrument.html", context, status=400 if form.errors else 200)
