"""A statement of conformity, as PDF/A-3b with its record attached."""

from itertools import cycle
from typing import Any

from django.template.loader import render_to_string

from budgets.charts import line_chart
from budgets.metrology.decision import detector_above
from reports.typesetting import hashed_record, typeset

# Colour and dashes. A dashed trace would hide its own peaks, so traces differ in lightness instead.
_LIMIT_STROKES = {
    "limit": ("Limit", "#b0231c", "14 2"),
    "adjusted": ("Limit less what the rule adds", "#b0231c", "4 3"),
    "upper": ("Limit + U", "#566170", "1 3"),
    "lower": ("Limit − U", "#566170", "1 3"),
}
_TRACE_COLOURS = ("#0f3f73", "#7fb2e0", "#2f8f57", "#d9a441", "#7a3fa8")


def render_pdf(record: dict[str, Any]) -> bytes:
    """Needs no database."""
    assessment = record["assessment"]
    result = assessment["result"]
    context = record | {
        "record": assessment,
        "result": result,
        "unit": record["plot"]["unit"],
        "budgets": [assessment["budgets"][index] for index in result["budgets_used"]],
        "charts": [chart for part in result["parts"] if (chart := _chart(record["plot"], part))],
    }
    html = render_to_string("reports/statement.html", context)
    return typeset(html, [hashed_record(record)], "compliance-statement.css")


def _chart(plot: dict[str, Any], part: dict[str, Any]) -> dict[str, Any] | None:
    """One limit line with the traces that bear on it, the nearest detector first."""
    listed = {peak["trace"] for peak in part["peaks"]}
    traces = [
        trace
        for place, trace in enumerate(plot["traces"])
        if trace["polarisation"] == part["polarisation"]
        and (place in listed or detector_above(trace["detector"], part["detector"]) >= 0)
    ]
    if not traces:
        return None
    traces.sort(key=lambda trace: abs(detector_above(trace["detector"], part["detector"])))
    curves = next(
        each
        for each in plot["limits"]
        if each["detector"] == part["detector"] and each["polarisation"] in (None, part["polarisation"])
    )
    series = [trace | {"name": f"{trace['name']} ({trace['detector']})"} for trace in traces]
    strokes = {each["name"]: (colour, "") for each, colour in zip(series, cycle(_TRACE_COLOURS))}
    for key, (name, colour, dashes) in _LIMIT_STROKES.items():
        if curves[key]:
            series.append({"name": name, "x": curves["x"], "y": curves[key]})
            strokes[name] = colour, dashes
    label = ", ".join(filter(None, (f"{part['detector'].capitalize()} limit", part["polarisation"])))
    chart = line_chart(series, plot["unit"], label)
    for line in chart["lines"]:
        line["colour"], line["dashes"] = strokes[line["name"]]
    return chart
