"""Whether two calibrations of one instrument agree within their uncertainties."""

from dataclasses import dataclass

import numpy as np

from budgets.metrology.calibration.tables import Floats, Series, grid

COMMON_K = 2


@dataclass(frozen=True)
class Agreement:
    """Each array has a value for each frequency that both tables reach."""

    frequency_hz: Floats
    change: Floats
    # √(U_old² + U_new²) for k = 2; NaN where either states no uncertainty.
    expanded: Floats

    @property
    def normalised_error(self) -> Floats:
        return self.change / self.expanded


def agreement(earlier: Series, earlier_u: Floats, later: Series, later_u: Floats) -> Agreement | None:
    """Compare two tables where they overlap. Each has its uncertainty as rows of frequency, U and k."""
    low = max(earlier.frequency_hz[0], later.frequency_hz[0])
    high = min(earlier.frequency_hz[-1], later.frequency_hz[-1])
    if low > high:
        return None
    points = grid((low, high), earlier, later)
    sides = later.either_side(points) - earlier.either_side(points)
    change = np.take_along_axis(sides, np.abs(sides).argmax(axis=0)[None], axis=0)[0]
    return Agreement(
        points, change.round(12), np.hypot(_expanded(earlier_u, points), _expanded(later_u, points))
    )


def _expanded(stated: Floats, points: Floats) -> Floats:
    expanded = np.full(len(points), np.nan)
    if len(stated):
        inside = (points >= stated[0, 0]) & (points <= stated[-1, 0])
        expanded[inside] = Series("U", stated[:, 0], stated[:, 1] / stated[:, 2] * COMMON_K).larger_at(
            points[inside]
        )
    return expanded
