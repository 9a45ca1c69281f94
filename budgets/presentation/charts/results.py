"""Plots of a result's parts, each the context of presentation/charts/lines.svg."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.html import format_html

from budgets.metrology.notation import format_number
from budgets.presentation.charts.axes import Axis, linear_axis, value_axis
from budgets.presentation.charts.lines import PlottedLine, extent, framed, line_chart

_DENSITY_HEIGHT, _READINGS_HEIGHT = 170, 130


def curve_chart(result: dict[str, Any]) -> dict[str, Any]:
    curve, limit = result["curve"], result["u_cispr"]
    hertz = curve["frequency_hz"]
    series = [{"name": "MIU" if curve["scu"] else format_html("<i>{}</i>", "U"), "x": hertz, "y": curve["U"]}]
    if limit is not None:
        name = format_html("<i>U</i><sub>cispr</sub> = {} {}", format_number(limit), result["unit"])
        series.append({"name": name, "x": [hertz[0], hertz[-1]], "y": [limit, limit], "dashed": True})
    if scu := curve["scu"]:
        series.append({"name": "SCU", "x": scu["frequency_hz"], "y": scu["U"]})
    series.append({"name": "Largest", "x": result["worst_band_hz"][:1], "y": [max(curve["U"])]})
    return line_chart(series, result["unit"], "Expanded uncertainty")


def density_chart(result: dict[str, Any]) -> dict[str, Any]:
    exact, expanded = result["exact"], result["miu"]["U"]
    x, density, normal = (np.array(exact["density"][name]) for name in ("x", "y", "normal"))
    lines = [
        PlottedLine("True distribution", x, density, filled=True),
        PlottedLine("Normal", x, normal, dashed=True),
    ]
    marks = {
        f"Exact {_percent(exact)} interval": (-exact["half_width"], exact["half_width"]),
        "±U": (-expanded, expanded),
    }
    return _distribution(lines, marks, "Probability density against deviation", result["unit"])


def histogram_chart(result: dict[str, Any]) -> dict[str, Any]:
    run = result["monte_carlo"]
    if not (histogram := run["histogram"]):
        return {}
    edges, density = np.array(histogram["edges"]), histogram["density"]
    lines = [PlottedLine("Trials", edges, np.array([*density, density[-1]]), step=True, filled=True)]
    marks = {f"Symmetric {_percent(run)} interval": run["symmetric"]}
    if histogram["normal"]:
        lines.append(
            PlottedLine("Normal", (edges[1:] + edges[:-1]) / 2, np.array(histogram["normal"]), dashed=True)
        )
        marks["GUM interval"] = run["gum_interval"]
    return _distribution(lines, marks, "Probability density against the measurand", result["unit"])


def readings_chart(values: Sequence[float]) -> dict[str, Any]:
    """A long series comes thinned, so the axis counts nothing."""
    line = PlottedLine(
        "Readings", np.arange(len(values), dtype=float), np.array(values, dtype=float), dots=True
    )
    across, up = Axis(-0.5, len(values) - 0.5, []), value_axis(*extent([line.y]), spans=2)
    chart = framed([line], across, up, label="Readings in their order", unit="", height=_READINGS_HEIGHT)
    return chart | {"without_legend": True}


def _percent(interval: dict[str, Any]) -> str:
    return f"{format_number(100 * interval['probability'])} %"


def _distribution(lines: list[PlottedLine], marks: dict[str, Any], label: str, unit: str) -> dict[str, Any]:
    top = extent(line.y for line in lines)[1]
    for name, ends in marks.items():
        lines.append(PlottedLine(name, np.repeat(ends, 3), np.tile([0, top, np.nan], 2), dashed=True))
    low, high = extent(line.x for line in lines)
    across, up = linear_axis(low, high), Axis(0, 1.05 * top, [])
    return framed(lines, across, up, label=label, unit="" if unit == "1" else unit, height=_DENSITY_HEIGHT)
