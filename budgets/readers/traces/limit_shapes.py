"""Telling a limit line from measured levels by its shape."""

from functools import cached_property

import numpy as np

from budgets.readers.traces.points import Mask
from budgets.readers.traces.trace_file import Floats

# Fewer points may be a list of final results, in which each meets another piece of the limit.
_FEWEST_NOISY = 8
_START = 256
_MOST_CORNERS = 200


class LevelCurve:
    """Levels against frequency. Either may be NaN."""

    def __init__(self, frequencies: Floats, levels: Floats) -> None:
        self._frequencies, self._levels = frequencies, levels

    @cached_property
    def is_noisy(self) -> bool:
        """Tell whether most of its first points lie on no straight piece, and differ from each other."""
        x, y = _in_order(self._frequencies[:_START], self._levels[:_START])
        return len(y) >= _FEWEST_NOISY and _on_pieces(x, y).mean() < 0.5 and len(np.unique(y)) > 6

    @cached_property
    def is_line(self) -> bool:
        """Tell whether it is made of steps and of slopes that are straight in lg f, and has no peak."""
        if self.is_noisy:
            return False
        x, y = self._points
        if len(y) < 2 or ((y[1:-1] > y[:-2]) & (y[1:-1] > y[2:])).any():
            return False
        return bool(_on_pieces(x, y).mean() >= 0.8 and (~_is_straight(x, y)).sum() <= _MOST_CORNERS)

    @property
    def is_plain_line(self) -> bool:
        """Tell a line that never rises to fall again, as a flat floor with a broad peak does."""
        if not self.is_line:
            return False
        steps = np.diff(self._points[1])
        return not (np.maximum.accumulate(steps > 0) & (steps < 0)).any()

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        return _in_order(self._frequencies, self._levels)


def _in_order(frequencies: Floats, levels: Floats) -> tuple[Floats, Floats]:
    kept = np.flatnonzero((frequencies > 0) & np.isfinite(frequencies) & (np.abs(levels) < 1e9))
    kept = kept[np.argsort(frequencies[kept], kind="stable")]
    return np.log10(frequencies[kept]), levels[kept]


def _is_straight(x: Floats, y: Floats) -> Mask:
    """Tell for each inner point whether it lies between its neighbours, but for rounding."""
    rounding = 0.101 if np.allclose(y, y.round(1), rtol=0, atol=1e-9) else 0.0101
    width = x[2:] - x[:-2]
    off = (y[1:-1] - y[:-2]) * width - (y[2:] - y[:-2]) * (x[1:-1] - x[:-2])
    return np.where(width > 0, np.abs(off) <= rounding * width, y[2:] == y[:-2])


def _on_pieces(x: Floats, y: Floats) -> Mask:
    on, level, straight = np.zeros(len(y), bool), y[1:] == y[:-1], _is_straight(x, y)
    for start in range(2):
        on[start : start + len(level)] |= level
    for start in range(3):
        on[start : start + len(straight)] |= straight
    return on
