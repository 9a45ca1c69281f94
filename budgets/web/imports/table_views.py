"""The picker's preview: how a file was read, its plot, and the controls that correct it."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, TypedDict, cast

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, HttpResponseGone, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from budgets.metrology import InputError, LimitError
from budgets.metrology.notation import format_band, format_number
from budgets.presentation.charts.lines import ChartSeries
from budgets.readers import ReadOptions, Trace
from budgets.readers.certificate_pdf.opening import is_pdf
from budgets.readers.errors import ColumnSummary
from budgets.readers.files.cells import column_letters
from budgets.readers.files.text import ENCODINGS, SEPARATORS
from budgets.readers.traces.file_view import FileView, view_file
from budgets.readers.traces.layout import FREQUENCY_ROLES
from budgets.readers.traces.reader import MAX_BYTES
from budgets.readers.traces.trace_file import ROLES, Kind
from budgets.readers.traces.units import HERTZ
from budgets.services.equipment.certificates import NamedFile
from budgets.web.common.held_files import NoLongerHeldError, hold, release, sent_files
from budgets.web.common.uploads import parse_upload, sent_file, sent_options
from budgets.web.imports.table_layouts import keep_table_layout, proposed_layouts
from emclab.accounts.access import reader_required
from emclab.accounts.models import User
from emclab.errors import BadInput, Forbidden

_LEVELS = ("dBµV", "dBµV/m", "dBµA", "dBµA/m", "dBm", "dBpW", "dBpT", "dBmV")
UNITS = {
    "calibration": ("dB", "dB/m", "dBi", "dBΩ", "dBS", "dBS/m", "Ω", "°", "%", "ratio"),
    "scan": _LEVELS,
    "limit": _LEVELS,
}
KIND_ROLES = {
    "calibration": [role for role in ROLES if role != "value-to"],
    "scan": ["frequency", "value", "skip"],
    "limit": ["frequency", "frequency-to", "value", "value-to", "skip"],
}
MOST_PLOTTED = 8
MOST_COLUMNS_SHOWN = 40


@require_POST
@reader_required
def preview(request: HttpRequest) -> HttpResponse:
    if (kind := request.POST.get("kind", "")) not in MAX_BYTES:
        return HttpResponseBadRequest("Unknown kind.")
    context: dict[str, object] = {"hertz": list(HERTZ), "units": UNITS[kind], "separators": list(SEPARATORS)}
    context |= {"asked": [], "encodings": ENCODINGS, "can_keep": cast(User, request.user).can_edit}
    traces: list[Trace] = []
    try:
        files = sent_files(request)
        parsed = parse_upload(request.POST, files, cast(Kind, kind)).parsed
    except NoLongerHeldError:
        return HttpResponseGone()
    except BadInput as error:
        return HttpResponseBadRequest(error.message, content_type="text/plain")
    except InputError as error:
        columns, status = getattr(error, "columns", []), 413 if isinstance(error, LimitError) else 400
        context |= {"problems": error.problems, "asked": [problem.field for problem in error.problems]}
    else:
        traces, columns, status = parsed.traces, parsed.columns, 200
        context |= {
            "warnings": parsed.warnings,
            "traces": list(map(_summary, traces)),
            "plots": _plots(traces),
        }
    # A file that has no cells to show has been refused above, with the cause.
    with suppress(InputError):
        context |= _own_cells(request, files, cast(Kind, kind), columns)
    context["columns"] = [_controls(column, kind) for column in columns]
    context["has_workbook"] = str(files.get("file")).lower().endswith((".xlsx", ".xls", ".ods"))
    context["has_uncertainty"] = any(trace.uncertainty is not None for trace in traces)
    html = render_to_string("imports/preview.html", context)
    answer = {"html": html, "traces": list(map(_facts, traces))}
    if kind == "scan" and "hold" in request.POST and context["can_keep"] and status != 413:
        release(request, request.POST["hold"])
        answer["held"] = hold(request, NamedFile(*sent_file(request.POST, files, "scan")))
    return JsonResponse(answer, status=status)


@require_POST
@reader_required
def keep(request: HttpRequest) -> HttpResponse:
    """Keep the preview's corrections as a named layout."""
    if (kind := request.POST.get("kind", "")) not in MAX_BYTES:
        return HttpResponseBadRequest("Unknown kind.")
    try:
        layout = keep_table_layout(
            user=cast(User, request.user),
            name=request.POST.get("name", ""),
            kind=cast(Kind, kind),
            options=sent_options(request.POST),
            file=sent_file(request.POST, request.FILES, cast(Kind, kind)),
        )
    except InputError as error:
        return JsonResponse({"message": " ".join(each.message for each in error.problems)}, status=400)
    except (BadInput, Forbidden) as error:
        return JsonResponse({"message": error.message}, status=400 if isinstance(error, BadInput) else 403)
    return JsonResponse({"message": f"Kept as “{layout.name}”. It will be proposed for files of this shape."})


def _own_cells(
    request: HttpRequest, files: Mapping[str, UploadedFile], kind: Kind, columns: list[ColumnSummary]
) -> dict[str, object]:
    """Return the file's grid, and the layouts kept for its shape."""
    if any(column.get("fixed") for column in columns):
        return {}
    _, content = sent_file(request.POST, files, kind)
    if is_pdf(content):
        return {}
    try:
        options = sent_options(request.POST)
    except InputError:
        options = ReadOptions()  # a mistyped region is mended in the grid
    view = view_file(content, options)
    proposed = proposed_layouts(content, options, kind, view)
    return {
        "grid": _grid(view, options),
        "layouts": [{"name": each.name, "options": json.dumps(each.options)} for each in proposed],
    }


class _Grid(TypedDict):
    letters: list[str]
    rows: Sequence[Mapping[str, object]]
    sheets: Sequence[str]
    sheet: str | None
    is_cut: bool
    is_marked: bool


def _grid(view: FileView, options: ReadOptions) -> _Grid:
    width = min(max((len(row.cells) for row in view.rows), default=0), MOST_COLUMNS_SHOWN)
    region = options.marked
    rows = []
    for row in view.rows:
        is_within = region and region.first_line <= row.line <= (region.last_line or row.line)
        marked = region.columns if region and is_within else range(0)
        cells = [
            {"name": f"{column_letters(at)}{row.line}", "text": row.cell(at)[:60], "is_marked": at in marked}
            for at in range(width)
        ]
        rows.append({"line": str(row.line), "cells": cells})
    return {
        "letters": list(map(column_letters, range(width))),
        "rows": rows,
        "sheets": view.sheets,
        "sheet": view.sheet,
        "is_cut": view.is_cut,
        "is_marked": region is not None,
    }


def _facts(trace: Trace) -> dict[str, str | float | None]:
    named = {
        name: getattr(trace, name)
        for name in ("name", "unit", "quantity", "detector", "polarisation", "column")
    }
    return named | {
        "points": len(trace.values),
        "has_uncertainty": trace.uncertainty is not None,
        "has_k": trace.k is not None,
        "k": trace.k if isinstance(trace.k, float) else None,
        "uncertainty_ranges": trace.uncertainty_ranges,
    }


def _extent(values: Any) -> str:
    low, high = (format_number(float(f"{end:.5g}")) for end in (np.min(values), np.max(values)))
    return low if low == high else f"{low} to {high}"


def _summary(trace: Trace) -> dict[str, str]:
    uncertainty = "" if trace.uncertainty is None else _extent(trace.uncertainty)
    return {
        "name": trace.name,
        "about": ", ".join(
            filter(
                None,
                [
                    (trace.quantity or "").replace("-", " "),
                    trace.detector,
                    trace.polarisation,
                    trace.conductor,
                ],
            )
        ),
        "size": f"{len(trace.segments):,} segments" if trace.segments else f"{len(trace.values):,} points",
        "band": format_band(trace.frequency_hz[[0, -1]].tolist()),
        "values": f"{_extent(trace.values)} {trace.unit}",
        "uncertainty": uncertainty
        + (f" (k = {_extent(trace.k)})" if uncertainty and trace.k is not None else ""),
    }


def _series(trace: Trace) -> ChartSeries:
    if not trace.segments:
        return {"name": trace.name, "x": trace.frequency_hz, "y": trace.values}
    # Each segment is drawn apart unless the next starts where it ends, so that gaps show as gaps.
    segments = sorted(trace.segments)
    corners: list[tuple[float, float]] = []
    for (low, high, first, last), following in zip(segments, [*segments[1:], segments[-1]], strict=True):
        corners += [(low, first), (high, last)] + [(high, np.nan)] * (following[0] != high)
    x, y = zip(*corners, strict=True)
    return {"name": trace.name, "x": x, "y": y}


class _Plot(TypedDict):
    unit: str
    label: str
    series: list[ChartSeries]


def _plots(traces: list[Trace]) -> list[_Plot]:
    plots: list[_Plot] = []
    for unit in list(dict.fromkeys(trace.unit for trace in traces))[:4]:
        alike = [trace for trace in traces if trace.unit == unit]
        label = (
            alike[0].name
            if len(alike) == 1
            else "Traces"
            if len(alike) <= MOST_PLOTTED
            else f"First {MOST_PLOTTED} traces"
        )
        plots.append({"unit": unit, "label": label, "series": list(map(_series, alike[:MOST_PLOTTED]))})
    return plots


def _controls(column: dict[str, Any], kind: str) -> dict[str, Any]:
    is_frequency = column["role"] in FREQUENCY_ROLES
    unit = "ratio" if column["unit"] == "" else column["unit"]
    roles, units = KIND_ROLES[kind], list(HERTZ if is_frequency else UNITS[kind])
    if column.get("fixed"):
        roles, units = (["frequency"], units) if is_frequency else (["value", "skip"], [])
    return column | {
        "unit": unit,
        "roles": [(role, ROLES[role]) for role in dict.fromkeys([*roles, column["role"]])],
        "units": []
        if column["role"] in ("skip", "k", "imaginary")
        else list(dict.fromkeys(filter(None, [*units, unit]))),
        "has_sign": column["role"] in ("value", "real"),
        "first": "; ".join(f"{number:.10g}".replace("-", "−") for number in column["first"]),
    }
