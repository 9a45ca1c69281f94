"""Drift: the largest change from one calibration to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from budgets.metrology.calibration.tables import Band, Series, grid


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
    points = grid(band, *(table for _, table in history))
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
