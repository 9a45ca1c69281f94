"""An instrument's change between two certificates, and the forecast of its drift."""

import numpy as np

from budgets.metrology.calibration.agreement import Agreement
from budgets.metrology.calibration.tables import Floats
from budgets.presentation.charts.axes import frequency_axis, value_axis
from budgets.presentation.charts.lines import LineChart, PlottedLine, extent, framed


def _band(name: str, x: Floats, low: Floats, high: Floats) -> PlottedLine:
    """Return both edges as one line, so that they have one entry in the legend."""
    return PlottedLine(
        name, np.concatenate([x, x[-1:], x]), np.concatenate([high, [np.nan], low]), dashed=True
    )


def change_chart(found: Agreement | None, unit: str) -> LineChart:
    if found is None:
        return {}
    # Enough to draw, with the worst point among them.
    worst = np.nan_to_num(np.abs(found.normalised_error)).argmax(), np.abs(found.change).argmax()
    kept = np.unique([*np.linspace(0, len(found.change) - 1, 150).astype(int), *worst])
    hertz, expanded = found.frequency_hz[kept], found.expanded[kept]
    lines = [PlottedLine("Change", hertz, found.change[kept])]
    if np.isfinite(expanded).any():
        lines.append(_band("What the two calibrations explain", hertz, -expanded, expanded))
    up = value_axis(*extent(each.y for each in lines))
    return framed(lines, frequency_axis(hertz[0], hertz[-1]), up, label="Change against frequency", unit=unit)


def forecast_chart(
    months: Floats, change: Floats, spread: Floats, allowed: float | None, unit: str
) -> LineChart:
    months, change, spread = (each[:: 1 + len(each) // 100] for each in (months, change, spread))
    lines = [
        PlottedLine("Expected change", months, change),
        _band("± 2u of it", months, change - 2 * spread, change + 2 * spread),
    ]
    if allowed is not None:
        lines.append(_band("Allowed for", months[[0, -1]], np.full(2, -allowed), np.full(2, allowed)))
    up = value_axis(*extent(each.y for each in lines))
    return framed(
        lines, value_axis(0, float(months[-1])), up, label="Drift against months since calibration", unit=unit
    )
