"""Scales and their ticks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.metrology.notation import format_frequency, format_number

# Letters of tick labels that fit along an axis on a phone.
_LETTERS = 50


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]
    log: bool = False

    def place(self, values: ArrayLike, start: float, end: float) -> NDArray[np.float64]:
        scale: Callable[[Any], Any] = np.log10 if self.log else np.asarray
        low, high = scale(self.low), scale(self.high)
        return start + (scale(np.asarray(values, dtype=float)) - low) / (high - low) * (end - start)


def value_axis(low: float, high: float, spans: int = 5) -> Axis:
    """Widened to round values."""
    low, high = _apart(low, high)
    step = _round_step((high - low) / spans)
    first, last = math.floor(low / step - 0.02), math.ceil(high / step + 0.02)
    first = 0 if low == 0 else first
    return Axis(first * step, last * step, [(n * step, _short(n * step)) for n in range(first, last + 1)])


def linear_axis(low: float, high: float, label: Callable[[float], str] | None = None) -> Axis:
    """From end to end, with as many round ticks as their labels leave room for."""
    low, high = _apart(low, high)
    for count in (10, 7, 5, 4, 3, 2):
        step = _round_step((high - low) / count)
        places = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        ticks = [(n * step, (label or _short)(n * step)) for n in places]
        if sum(len(text) + 2 for _, text in ticks) <= _LETTERS:
            break
    return Axis(low, high, ticks)


def frequency_axis(low: float, high: float) -> Axis:
    """Logarithmic from a decade up."""
    if low <= 0 or high < 10 * low:
        return linear_axis(low, high, format_frequency)
    decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for multiples, stride in (((1, 2, 5), 1), ((1, 3), 1), ((1,), 1), ((1,), 2), ((1,), 3), ((1,), 12)):
        every = (multiple * 10.0**decade for decade in decades[::stride] for multiple in multiples)
        ticks = [(hz, format_frequency(hz)) for hz in every if low <= hz <= high]
        if len(ticks) <= 6:
            break
    return Axis(low, high, ticks, log=True)


def _apart(low: float, high: float) -> tuple[float, float]:
    if high - low > 1e-11 * max(abs(low), abs(high)):
        return low, high
    margin = abs(low) / 10 or 1
    return low - margin, high + margin


def _round_step(least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(least))
    return next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= least * (1 - 1e-9))


def _short(value: float) -> str:
    plain = format_number(value)
    return min(plain, f"{value:.12g}".replace("-", "−"), key=len) if len(plain) > 7 else plain
