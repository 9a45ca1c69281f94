"""A certificate's page, its tables and its files."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from django.contrib import messages
from django.forms import model_to_dict
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import format_frequency
from budgets.metrology.calibration.tables import QUANTITIES, Floats
from budgets.models import CalibrationTable, Certificate, Instrument, InstrumentKind
from budgets.services.equipment import certificates as service
from budgets.services.equipment.instrument_import import NO_NUMBER, NOT_STATED
from budgets.services.equipment.level_tables import judged
from budgets.services.equipment.tables import table_warnings
from budgets.services.equipment.usage import is_relied_on, revisions_relying_on
from budgets.web.common.downloads import download
from budgets.web.common.held_files import held_file, hold, release
from budgets.web.equipment.forms import CertificateForm
from budgets.web.equipment.plots import drawn, unit_shown
from budgets.web.equipment.tolerance_check import ToleranceCheckForm
from emclab.accounts.access import editor_required, reader_required
from emclab.accounts.models import User
from emclab.errors import Refusal
from emclab.web.pages import posted, run_action, submit_form

POINTS_LISTED = 200


@reader_required
@require_safe
def certificate_page(request: HttpRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate.objects.select_related("instrument", "replaced_by"), pk=pk)
    context = {
        "certificate": certificate,
        "replaces": getattr(certificate, "replaces", None),
        "tables": [_shown(request, table) for table in certificate.tables.all()],
        "level_tables": [(table, judged(table.points)) for table in certificate.level_tables.all()],
        "is_generator": certificate.instrument.kind == InstrumentKind.GENERATOR,
        "revisions": revisions_relying_on(certificate),
        "is_fixed": bool(certificate.replaced_by) or is_relied_on(certificate),
        "quantities": QUANTITIES,
        "today": timezone.localdate(),
    }
    return render(request, "equipment/certificate.html", context)


@editor_required
@require_http_methods(["GET", "POST"])
def new_certificate(request: HttpRequest, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    initial: Any = (
        instrument.certificates.filter(is_listed=False).values("calibration_lab", "accreditation").first()
    )
    newest = instrument.certificates.first()
    if newest and newest.is_listed and not newest.has_tables:
        initial = {
            name: value
            for name, value in model_to_dict(newest).items()
            if value not in (NO_NUMBER, NOT_STATED)
        }
    saved, context = _submit_details(request, initial, service.add_certificate, instrument=instrument)
    if saved:
        messages.success(request, "The certificate is stored. Now add its tables.")
        return redirect(saved)
    context |= {"heading": f"New certificate of {instrument}", "back": instrument}
    return render(request, "equipment/form.html", context)


@editor_required
@require_http_methods(["GET", "POST"])
def edit_certificate(request: HttpRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    initial = model_to_dict(certificate)
    saved, context = _submit_details(request, initial, service.change_certificate, certificate=certificate)
    if saved:
        return redirect(saved)
    context |= {"heading": f"Certificate {certificate}", "back": certificate}
    return render(request, "equipment/form.html", context)


@editor_required
@require_POST
def replace_certificate(request: HttpRequest, pk: int) -> HttpResponse:
    certificate, reason = get_object_or_404(Certificate, pk=pk), request.POST.get("reason", "")
    try:
        corrected = service.replace_certificate(
            user=cast(User, request.user), certificate=certificate, reason=reason
        )
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(certificate)
    messages.success(request, "This copy now stands in for the earlier entry. Correct its details or tables.")
    return redirect(corrected)


@editor_required
@require_POST
def delete_certificate(request: HttpRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    return run_action(
        request,
        service.delete_certificate,
        success_message="Deleted.",
        success_url=certificate.instrument,
        error_url=certificate,
        certificate=certificate,
    )


@editor_required
@require_POST
def remove_table(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_object_or_404(CalibrationTable, pk=pk)
    return run_action(
        request,
        service.remove_table,
        success_message="The table is removed.",
        success_url=table.certificate,
        error_url=table.certificate,
        table=table,
    )


@reader_required
@require_safe
def original_file(request: HttpRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    if certificate.file is None:
        raise Http404
    return download(certificate.file_name, bytes(certificate.file.content))


@reader_required
@require_safe
def table_source(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_object_or_404(CalibrationTable, pk=pk)
    if table.source is None:
        raise Http404
    return download(table.source_name, bytes(table.source.content))


def _submit_details(
    request: HttpRequest, initial: Any, save: Callable[..., Certificate], **arguments: Any
) -> tuple[Certificate | None, dict[str, Any]]:
    """Return the saved certificate, or else the form with its file held for the next try."""
    key = request.POST.get("held", "")
    held = held_file(request, key)
    form = CertificateForm(*posted(request), initial=initial, held=held)
    if key and not held and not request.FILES:
        form.add_error("original", "The file is no longer kept. Choose it again.")
    saved = submit_form(request, form, save, **arguments)
    file = form.cleaned_data.get("original") if form.is_bound else None
    if saved or file is not held:
        release(request, key)
    if saved or not file or len(file.content) > service.MAX_FILE_BYTES:
        return saved, {"form": form}
    return None, {
        "form": form,
        "held_key": key if file is held else hold(request, file),
        "held_name": file.name,
    }


def _shown(request: HttpRequest, table: CalibrationTable) -> dict[str, object]:
    series, uncertainty, prefix = table.series, table.uncertainty, f"table-{table.pk}"
    check = ToleranceCheckForm(request.GET if f"{prefix}-tolerance" in request.GET else None, prefix=prefix)
    return {
        "table": table,
        "unit": unit_shown(table),
        "uncertainty_unit": "dB" if table.unit.startswith("dB") else unit_shown(table),
        "count": len(series.values),
        "band": series.frequency_hz[[0, -1]].tolist(),
        "points": _listed(np.column_stack([series.frequency_hz, series.values])),
        "uncertainties": _listed(uncertainty),
        "series": [drawn(table)],
        "uncertainty_series": [{"name": "U", "x": uncertainty[:, 0], "y": uncertainty[:, 1]}],
        "warnings": table_warnings(table),
        "check": check,
        "verdicts": check.verdicts(table),
    }


def _listed(rows: Floats) -> list[tuple[Any, ...]]:
    return [(format_frequency(hertz), *values) for hertz, *values in rows[:POINTS_LISTED].tolist()]
