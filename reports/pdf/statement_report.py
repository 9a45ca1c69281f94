"""A statement of conformity, as PDF/A-3b with its record attached."""

from typing import Literal

from django.template.loader import render_to_string

from budgets.metrology.conformity.decision import detector_above
from budgets.metrology.conformity.result_data import ScanPlot, VerdictPart
from budgets.models.records import StatementRecord
from budgets.presentation.charts import line_chart
from budgets.presentation.charts.lines import ChartSeries, LineChart
from budgets.presentation.formatting import stated_k
from reports.pdf.typesetting import hashed_record, typeset

# Colour and dashes. A dashed trace would hide its own peaks, so traces differ in lightness instead.
_LIMIT_STROKES: dict[Literal["limit", "adjusted", "upper", "lower"], tuple[str, str, str]] = {
    "limit": ("Limit", "#b0231c", "14 2"),
    "adjusted": ("Adjusted limit", "#b0231c", "4 3"),
    "upper": ("Limit + U", "#566170", "1 3"),
    "lower": ("Limit − U", "#566170", "1 3"),
}
_TRACE_COLOURS = ("#5b9bd5", "#0b2545", "#c98a12", "#17683a", "#b98ad9")


def render_pdf(record: StatementRecord) -> bytes:
    """Needs no database."""
    assessment = record["assessment"]
    result = assessment["result"]
    used = (assessment["budgets"][index] for index in result["budgets_used"])
    context = {
        **record,
        "record": assessment,
        "result": result,
        "unit": record["plot"]["unit"],
        "budgets": [each | {"k": stated_k(each["k"])} for each in used],
        "charts": [chart for part in result["parts"] if (chart := _chart(record["plot"], part))],
    }
    html = render_to_string("pdf/statement.html", context)
    return typeset(html, [hashed_record(record)], "compliance-statement.css", source=record).pdf


def _chart(plot: ScanPlot, part: VerdictPart) -> LineChart | None:
    """One limit line with the traces that bear on it, drawn so that none hides a lower one."""
    listed = {peak["trace"] for peak in part["peaks"]}
    traces = [
        (place, trace)
        for place, trace in enumerate(plot["traces"])
        if (trace["polarisation"], trace["conductor"]) == (part["polarisation"], part["conductor"])
        and (place in listed or detector_above(trace["detector"], part["detector"]) >= 0)
    ]
    if not traces:
        return None
    traces.sort(key=lambda each: (each[1]["dots"], -detector_above(each[1]["detector"], part["detector"])))
    curves = next(
        each
        for each in plot["limits"]
        if each["detector"] == part["detector"] and each["polarisation"] in (None, part["polarisation"])
    )
    series, strokes = list[ChartSeries](), {}
    for place, trace in traces:
        name = f"{place + 1}. {trace['name']} ({trace['detector']})"
        series.append({"name": name, "x": trace["x"], "y": trace["y"], "dots": trace["dots"]})
        strokes[name] = _TRACE_COLOURS[place % len(_TRACE_COLOURS)], ""
    for key, (name, colour, dashes) in _LIMIT_STROKES.items():
        if levels := curves[key]:
            series.append({"name": name, "x": curves["x"], "y": levels})
            strokes[name] = colour, dashes
    label = ", ".join(
        filter(None, (f"{part['detector'].capitalize()} limit", part["polarisation"], part["conductor"]))
    )
    chart = line_chart(series, plot["unit"], label)
    for line in chart["lines"]:
        line["colour"], line["dashes"] = strokes[line["name"]]
    return chart
