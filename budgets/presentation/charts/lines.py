"""Curves in a frame: the context of presentation/charts/lines.svg."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NotRequired, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.metrology.thinning import thinned
from budgets.presentation.charts.axes import Axis, frequency_axis, value_axis

WIDTH, TOP, RIGHT, BELOW = 640, 12, 630, 32
COLUMNS = 400
# For print; result.css gives each tone its colour on a page.
TONES = ("#17599c", "#b0231c", "#17683a", "#855200", "#7a3fa8", "#566170")
DASHES = ("7 4", "2 3", "10 3 2 3", "14 4", "4 4", "10 3 2 3 2 3", "2 7")
_MOST_DOTS = 200


class ChartSeries(TypedDict):
    """`x` is in rising hertz. A value of `y` that is None or not finite leaves a gap."""

    name: str
    x: ArrayLike
    y: ArrayLike | Sequence[float | None]
    dashed: NotRequired[bool]
    step: NotRequired[bool]
    dots: NotRequired[bool]


class DrawnLine(TypedDict):
    name: str
    path: str
    tone: int
    colour: str
    dashes: str
    filled: bool
    dots: bool


class LineChart(TypedDict, total=False):
    """It is empty where there is nothing to draw."""

    label: str
    unit: str
    lines: list[DrawnLine]
    frame: dict[str, int]
    x_ticks: list[dict[str, object]]
    y_ticks: list[dict[str, object]]
    without_legend: bool


@dataclass(frozen=True)
class PlottedLine:
    """A line to draw. `step` holds a value to the next x, `filled` shades below, and `dots` joins none."""

    name: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    dashed: bool = False
    step: bool = False
    filled: bool = False
    dots: bool = False


def line_chart(
    series: Iterable[ChartSeries] | None, unit: str, label: str, least_span: float = 0
) -> LineChart:
    lines = [
        PlottedLine(
            each["name"],
            np.asarray(each["x"], dtype=float),
            np.asarray(each["y"], dtype=float),
            **{option: bool(each.get(option)) for option in ("dashed", "step", "dots")},
        )
        for each in series or ()
    ]
    lines = [line for line in lines if np.isfinite(line.y).any()]
    if not lines:
        return {}
    across = frequency_axis(*extent(line.x for line in lines))
    low, high = extent(line.y for line in lines)
    return framed(lines, across, value_axis(min(low, high - least_span), high), label=label, unit=unit)


def extent(arrays: Iterable[NDArray[np.float64]]) -> tuple[float, float]:
    finite = [values[np.isfinite(values)] for values in arrays]
    return float(min(each.min() for each in finite)), float(max(each.max() for each in finite))


def framed(
    lines: Sequence[PlottedLine], across: Axis, up: Axis, *, label: str, unit: str, height: int = 250
) -> LineChart:
    left, bottom = (
        14 + 12 * max((len(text) for _, text in up.ticks), default=0),
        height - (BELOW if across.ticks else TOP),
    )
    drawn, dashes, solid_taken = list[DrawnLine](), cycle(DASHES), False
    for index, line in enumerate(lines):
        x, y = across.place(line.x, left, RIGHT), up.place(line.y, bottom, TOP)
        dots = line.dots or len(x) == 1
        # Only one line is solid, so that none is told from another by its colour alone.
        solid = dots or not (line.dashed or solid_taken)
        solid_taken |= solid and not dots
        path = _dots(x, y) if dots else _path(x, y, step=line.step)
        drawn.append(
            {
                "name": line.name,
                "path": f"{path}V{bottom}H{x[0]:.1f}Z" if line.filled else path,
                "tone": index % len(TONES),
                "colour": TONES[index % len(TONES)],
                "dashes": "" if solid else next(dashes),
                "filled": line.filled,
                "dots": dots,
            }
        )
    x_ticks: list[dict[str, object]] = []
    for value, text in across.ticks:
        place, half = float(across.place(value, left, RIGHT)), 6 * len(text)
        anchor = "end" if place + half > WIDTH else "start" if place < half else "middle"
        x_ticks.append({"x": round(place, 1), "text": text, "anchor": anchor})
    return {
        "label": label,
        "unit": unit,
        "lines": drawn,
        "frame": {
            "width": WIDTH,
            "height": height,
            "left": left,
            "right": RIGHT,
            "top": TOP,
            "bottom": bottom,
        },
        "x_ticks": x_ticks,
        "y_ticks": [{"y": round(float(up.place(at, bottom, TOP)), 1), "text": text} for at, text in up.ticks],
    }


def _path(x: NDArray[np.float64], y: NDArray[np.float64], *, step: bool) -> str:
    if step:
        x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
    known = np.flatnonzero(np.isfinite(y))
    runs = np.cumsum(np.diff(known, prepend=-1) > 1)
    kept = thinned(x[known], y[known], COLUMNS)
    fresh = np.diff(runs[kept], prepend=-1) != 0
    points = zip(fresh.tolist(), x[known[kept]].tolist(), y[known[kept]].tolist(), strict=True)
    return "".join(f"{'M' if lifted else 'L'}{px:.1f} {py:.1f}" for lifted, px, py in points)


def _dots(x: NDArray[np.float64], y: NDArray[np.float64]) -> str:
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    kept = thinned(x, y, _MOST_DOTS)
    return "".join(f"M{px:.1f} {py - 3:.1f}l3 3l-3 3l-3-3z" for px, py in zip(x[kept], y[kept], strict=True))
