"""A table's limits at the ends of an interval between the frequencies of a budget's tables.

Between two points the wider limits hold. Correlated rows can cancel just there, so U is also worked out with
the limits at each end. Where only another table has a point, this one is taken both as wider and as
interpolated, since either can give more.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class End(NamedTuple):
    is_upper: bool
    interpolated: bool


ENDS = tuple(End(*each) for each in product((False, True), repeat=2))


def end_frequencies(points: Floats, lows: Floats, highs: Floats, end: End) -> Floats:
    """Return the nearest of all tables' `points` at or beyond one end of each span."""
    if end.is_upper:
        return points[np.searchsorted(points, highs)]
    return points[np.searchsorted(points, lows, "right") - 1]


def limits_at_end(table: Floats, hertz: Floats, end: End) -> Floats:
    """Return plus and minus at each frequency. On a step they are those of the side that faces the span."""
    own, limits = table[:, 0], table[:, 1:]
    below, above = np.searchsorted(own, hertz, "right") - 1, np.searchsorted(own, hertz)
    lower, upper, between = limits[below], limits[above], above > below
    if end.interpolated:
        way = (hertz - own[below]) / np.where(between, own[above] - own[below], 1)
        inside = lower + (upper - lower) * way[:, None]
    else:
        inside = np.where((upper.sum(axis=1) > lower.sum(axis=1))[:, None], upper, lower)
    return np.where(between[:, None], inside, upper if end.is_upper else lower)
