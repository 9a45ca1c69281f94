"""Drift: the largest change from one calibration to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import permutations

import numpy as np

from budgets.metrology.calibration.tables import Band, Floats, Series, grid


@dataclass(frozen=True)
class TableChange:
    """A change between two calibrations, which `earlier` and `later` name by their places in the history."""

    size: float
    frequency_hz: float
    earlier: int
    later: int


@dataclass(frozen=True)
class Drift:
    largest: TableChange | None
    # The places in the history that were compared with another.
    compared: list[int]
    # From the first to the last frequency that was calibrated on only one day, and so shows no drift yet.
    unseen: Band | None


def drift_of(history: Sequence[tuple[date, Series]], band: Band) -> Drift:
    """Oldest first. At each frequency a table is compared with the last before it that reaches there."""
    points = _compared_at([table for _, table in history], band)
    last, holder = np.zeros((2, len(points))), np.full(len(points), -1)
    days, seen = np.array([day.toordinal() for day, _ in history]), np.zeros(len(points), dtype=bool)
    changes, compared = [], set[int]()
    for place, (_, table) in enumerate(history):
        reached = (points >= table.frequency_hz[0]) & (points <= table.frequency_hz[-1])
        values = last.copy()
        values[:, reached] = table.either_side(points[reached])
        if (both := np.flatnonzero(reached & (holder >= 0))).size:
            sizes = np.abs(values - last).max(axis=0)
            worst = both[sizes[both].argmax()]
            changes.append(TableChange(float(sizes[worst]), float(points[worst]), int(holder[worst]), place))
            compared |= {place, *np.unique(holder[both]).tolist()}
            seen[both] |= days[holder[both]] < days[place]
        last, holder[reached] = values, place
    unseen = np.flatnonzero(~seen)
    # The gap starts at the last frequency that has a history, and ends at the next.
    ends = np.clip([unseen[0] - 1, unseen[-1] + 1], 0, len(points) - 1) if unseen.size else None
    return Drift(
        max(reversed(changes), key=lambda change: change.size, default=None),
        sorted(compared),
        None if ends is None else points[ends].tolist(),
    )


def _compared_at(tables: Sequence[Series], band: Band) -> Floats:
    """Return every table's points, and those between where a line in f lies furthest from one in lg f."""
    points = grid(band, *tables)
    turning = []
    for curved, straight in permutations(tables, 2):
        if curved.logarithmic and not straight.logarithmic:
            low = max(curved.frequency_hz[0], straight.frequency_hz[0])
            high = min(curved.frequency_hz[-1], straight.frequency_hz[-1])
            both = points[(points >= low) & (points <= high)]
            one, other = (each.either_side(both) for each in (curved, straight))
            per_ln = (one[0, 1:] - one[1, :-1]) / np.diff(np.log(both))
            per_hz = (other[0, 1:] - other[1, :-1]) / np.diff(both)
            hertz = np.divide(per_ln, per_hz, out=np.zeros_like(per_ln), where=per_hz != 0)
            turning.append(hertz[(hertz > both[:-1]) & (hertz < both[1:])])
    return np.unique(np.concatenate([points, *turning]))
