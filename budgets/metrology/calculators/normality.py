"""The Shapiro-Wilk test of readings (IEC TR 61000-1-6 5.2.3.3.1)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.notation import format_figure

SIGNIFICANCE = 0.01
# Beyond this, Royston's approximation of p is not known to hold.
MOST_TESTED = 5000


class Normality(NamedTuple):
    w: float
    p: float
    tested: int

    @property
    def is_doubtful(self) -> bool:
        return self.p < SIGNIFICANCE

    @property
    def p_text(self) -> str:
        return "p < 0.0001" if self.p < 1e-4 else f"p = {format_figure(self.p, digits=2)}"


def normality_of(readings: NDArray[np.float64]) -> Normality | None:
    """Test the readings, or evenly chosen ones of a long series. Two, or equal ones, allow no test."""
    chosen = readings[:: -(-len(readings) // MOST_TESTED)]
    if len(chosen) < 3 or not (spread := np.ptp(chosen)):
        return None
    return _shapiro_wilk(((chosen - chosen[0]) / spread).tobytes())


@lru_cache(maxsize=32)
def _shapiro_wilk(scaled: bytes) -> Normality:
    """The editor asks again with each keystroke, and the test takes longer than the rest of the budget."""
    from scipy import stats  # slow to import, and most budgets have no readings

    w, p = stats.shapiro(readings := np.frombuffer(scaled))
    return Normality(float(w), float(p), len(readings))


def normality_findings(readings: NDArray[np.float64]) -> tuple[list[tuple[str, str]], tuple[str, ...]]:
    """Return the line for a row's working, and the warning if there is one."""
    if (found := normality_of(readings)) is None:
        return [], ()
    part = f", on {found.tested} evenly chosen readings" if found.tested < len(readings) else ""
    line = ("Normality (Shapiro-Wilk)", f"W = {found.w:.3f}, {found.p_text}{part}")
    warning = (
        f"The readings do not look normally distributed (Shapiro-Wilk, {found.p_text}), which both η and "
        "Student’s t assume. Look for an outlier, a drift or too coarse a resolution."
    )
    return [line], (warning,) * found.is_doubtful
