"""Limits: the list, one limit with its plot, and adding one by form or file."""

from typing import Any, cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import format_frequency
from budgets.metrology.conformity.decision import RULES, Rule
from budgets.metrology.conformity.levels import FIELD_STRENGTH
from budgets.metrology.conformity.limit_lines import Limit
from budgets.metrology.conformity.plot import limit_curves
from budgets.metrology.notation import POLARISATIONS
from budgets.services.catalogue.current import current_catalogue
from budgets.services.compliance import limit_lines
from budgets.web.common.uploads import read_upload
from budgets.web.compliance.forms import (
    DETECTOR_CHOICES,
    LimitForm,
    SegmentFormSet,
    TypedLimitForm,
    errors_beside_fields,
)
from emclab.accounts.access import editor_required, manager_required, reader_required
from emclab.accounts.models import User
from emclab.errors import BadInput, NotFound, WrongState


def _entry(key: str) -> limit_lines.LimitEntry:
    try:
        return limit_lines.find_limit(key)
    except NotFound:
        raise Http404 from None


@reader_required
@require_safe
def limit_list(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("search", "")
    return render(
        request, "compliance/limits.html", {"entries": limit_lines.matching_limits(search), "search": search}
    )


@reader_required
@require_safe
def limit_page(request: HttpRequest, key: str) -> HttpResponse:
    entry, types = _entry(key), current_catalogue().types
    curves = limit_curves(entry.limit, [], Rule("simple"), entry.limit.band_hz)
    context = {
        "entry": entry,
        "limit": entry.limit,
        "rule": RULES[entry.limit.default_rule],
        "types": [types[kind].name for kind in entry.limit.measurement_types],
        "series": [{"name": each["detector"], "x": each["x"], "y": each["limit"]} for each in curves],
    }
    return render(request, "compliance/limit.html", context)


def _as_typed(limit: Limit) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Return what the form and its rows start from, for a copy of the limit."""
    usual = POLARISATIONS if limit.unit == FIELD_STRENGTH else ()
    details = vars(limit) | {
        "measurement_type": limit.measurement_types[0],
        "measurement_types": list(limit.measurement_types),
        "polarisations": "" if limit.polarisations == usual else "".join(limit.polarisations[:1]) or "none",
        "interpolation": limit.lines[0].interpolation,
        "bandwidths": "\n".join("; ".join(map(format_frequency, each)) for each in limit.bandwidths),
    }
    rows = [
        {
            "detector": line.detector,
            "low": low,
            "high": high,
            "first": first,
            "last": None if first == last else last,
        }
        for line in limit.lines
        for low, high, first, last in line.segments
    ]
    if len(rows) > SegmentFormSet.max_num or len({line.interpolation for line in limit.lines}) > 1:
        raise Http404(
            "This limit is too long or too mixed for the form. Copy its definition through the API."
        )
    return details, rows


@editor_required
@require_http_methods(["GET", "POST"])
def new_limit(request: HttpRequest) -> HttpResponse:
    posted = request.POST if request.method == "POST" else None
    details, typed = _as_typed(_entry(request.GET["copy"]).limit) if "copy" in request.GET else ({}, [])
    # Not as the bound formset's initial data, which would make it pass over the rows that stay the same.
    form, rows = (
        TypedLimitForm(posted, initial=details),
        SegmentFormSet(posted, initial=None if posted else typed),
    )
    if form.is_valid() and rows.is_valid():
        segments: dict[str, list[Any]] = {}
        for row in filter(None, rows.cleaned_data):
            last = row["first"] if row["last"] is None else row["last"]
            segments.setdefault(row["detector"], []).append([row["low"], row["high"], row["first"], last])
        slopes = {"interpolation": form.cleaned_data["interpolation"]}
        lines = [slopes | {"detector": detector, "segments": each} for detector, each in segments.items()]
        with errors_beside_fields(form):
            if not lines:
                raise BadInput("Enter at least one segment.")
            definition = form.definition({"unit": form.cleaned_data["unit"], "lines": lines})
            return redirect(limit_lines.add_limit(user=cast(User, request.user), definition=definition))
    return render(
        request,
        "compliance/limit_new.html",
        {"form": form, "rows": rows},
        status=400 if form.is_bound else 200,
    )


@editor_required
@require_http_methods(["GET", "POST"])
def import_limit(request: HttpRequest) -> HttpResponse:
    form = LimitForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_beside_fields(form):
            upload = read_upload(request.POST, request.FILES, "limit")
            traces = upload.parsed.traces
            asked = {
                trace.name: request.POST.get(f"line-detector-{place}") for place, trace in enumerate(traces)
            }
            chosen = {name: detector for name, detector in asked.items() if detector}
            if not chosen or len(set(chosen.values())) < len(chosen):
                raise BadInput(
                    "Choose the lines to take: at least one, and no more than one for each detector."
                )
            definition = form.definition(
                limit_lines.lines_from(traces, chosen, form.cleaned_data["interpolation"])
            )
            return redirect(
                limit_lines.add_limit(
                    user=cast(User, request.user), definition=definition, source=upload.content
                )
            )
    context = {"form": form, "detectors": DETECTOR_CHOICES}
    return render(request, "compliance/limit_import.html", context, status=400 if form.is_bound else 200)


@manager_required
@require_POST
def confirm(request: HttpRequest, key: str) -> HttpResponse:
    entry = _entry(key)
    if not request.POST.get("checked"):
        messages.error(request, "Tick the box to say that you have checked the figures.")
    elif request.POST.get("digest") != entry.digest:
        messages.error(request, "The figures have changed since you loaded them. Check them again.")
    else:
        limit_lines.confirm_limit(user=cast(User, request.user), key=key)
        messages.success(request, "Your check is recorded.")
    return redirect(entry)


@manager_required
@require_POST
def remove(request: HttpRequest, key: str) -> HttpResponse:
    entry = _entry(key)
    try:
        limit_lines.remove_limit(user=cast(User, request.user), key=key)
    except WrongState as refusal:
        messages.error(request, refusal.message)
        return redirect(entry)
    messages.success(request, f"{entry.limit.name} is removed.")
    return redirect("limit-list")
