"""Plots of a result's parts, each the context of presentation/charts/lines.svg."""

from collections.abc import Mapping, Sequence

import numpy as np
from django.utils.html import format_html

from budgets.metrology.engine.result_data import ResultData
from budgets.metrology.notation import format_number
from budgets.presentation.charts.axes import Axis, linear_axis, value_axis
from budgets.presentation.charts.lines import ChartSeries, LineChart, PlottedLine, extent, framed, line_chart

_DENSITY_HEIGHT, _READINGS_HEIGHT = 170, 130


def curve_chart(result: ResultData) -> LineChart:
    curve, worst, limit = result.get("curve"), result["worst_band_hz"], result["u_cispr"]
    if not (curve and worst):
        return {}
    hertz = curve["frequency_hz"]
    series: list[ChartSeries] = [
        {"name": "MIU" if curve["scu"] else format_html("<i>{}</i>", "U"), "x": hertz, "y": curve["U"]}
    ]
    if limit is not None:
        name = format_html("<i>U</i><sub>cispr</sub> = {} {}", format_number(limit), result["unit"])
        series.append({"name": name, "x": [hertz[0], hertz[-1]], "y": [limit, limit], "dashed": True})
    if scu := curve["scu"]:
        series.append({"name": "SCU", "x": scu["frequency_hz"], "y": scu["U"]})
    series.append({"name": "Largest", "x": worst[:1], "y": [max(curve["U"])]})
    # A narrower axis would need a fourth digit, and make much of nothing.
    return line_chart(series, result["unit"], "Expanded uncertainty", least_span=max(curve["U"]) / 10)


def density_chart(result: ResultData) -> LineChart:
    exact, expanded = result["exact"], result["miu"]["U"]
    if not exact:
        return {}
    x, density, normal = map(
        np.array, (exact["density"]["x"], exact["density"]["y"], exact["density"]["normal"])
    )
    lines = [
        PlottedLine("True distribution", x, density, filled=True),
        PlottedLine("Normal", x, normal, dashed=True),
    ]
    ends = [end - result["estimate"] for end in exact.get("interval", ())] or [
        -exact["half_width"],
        exact["half_width"],
    ]
    marks: dict[str, Sequence[float]] = {
        f"Exact {_percent(exact['probability'])} interval": ends,
        "±U": (-expanded, expanded),
    }
    return _distribution(lines, marks, "Probability density against deviation", result["unit"])


def histogram_chart(result: ResultData) -> LineChart:
    run = result["monte_carlo"]
    if not (run and (histogram := run["histogram"])):
        return {}
    edges, density = np.array(histogram["edges"]), histogram["density"]
    lines = [PlottedLine("Trials", edges, np.array([*density, density[-1]]), step=True, filled=True)]
    marks = {f"Symmetric {_percent(run['probability'])} interval": run["symmetric"]}
    if histogram["normal"]:
        lines.append(
            PlottedLine("Normal", (edges[1:] + edges[:-1]) / 2, np.array(histogram["normal"]), dashed=True)
        )
        marks["GUM interval"] = run["gum_interval"]
    return _distribution(lines, marks, "Probability density against the measurand", result["unit"])


def readings_chart(values: Sequence[float]) -> LineChart:
    """A long series comes thinned, so the axis counts nothing."""
    line = PlottedLine(
        "Readings", np.arange(len(values), dtype=float), np.array(values, dtype=float), dots=True
    )
    across, up = Axis(-0.5, len(values) - 0.5, []), value_axis(*extent([line.y]), spans=2)
    chart = framed([line], across, up, label="Readings in their order", unit="", height=_READINGS_HEIGHT)
    return chart | {"without_legend": True}


def _percent(probability: float) -> str:
    return f"{format_number(100 * probability)} %"


def _distribution(
    lines: list[PlottedLine], marks: Mapping[str, Sequence[float]], label: str, unit: str
) -> LineChart:
    top = extent(line.y for line in lines)[1]
    for name, ends in marks.items():
        lines.append(PlottedLine(name, np.repeat(ends, 3), np.tile([0, top, np.nan], 2), dashed=True))
    low, high = extent(line.x for line in lines)
    across, up = linear_axis(low, high), Axis(0, 1.05 * top, [])
    return framed(lines, across, up, label=label, unit="" if unit == "1" else unit, height=_DENSITY_HEIGHT)
