"""How an instrument drifts with the time since its calibration, by a fit with no constant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from budgets.metrology.calibration.tables import Floats

FEWEST_CHANGES = 2
# A curve needs this many changes, and intervals of clearly different lengths.
_FEWEST_FOR_CURVE, _LEAST_SPREAD = 5, 1.5


@dataclass(frozen=True)
class DriftFit:
    """Δ = b₁t, or b₁t + b₂t², with t in days. There is one fit for each column of the changes."""

    # Shapes (terms, columns), (columns,) and (terms, terms).
    coefficients: Floats
    deviation: Floats
    inverse: Floats

    def _terms(self, days: ArrayLike) -> Floats:
        return np.power.outer(np.atleast_1d(days).astype(float), np.arange(1, len(self.inverse) + 1))

    def change(self, days: ArrayLike) -> Floats:
        """Return the expected change, in the shape (days, columns)."""
        return self._terms(days) @ self.coefficients

    def uncertainty(self, days: ArrayLike, initial: ArrayLike) -> Floats:
        """Return u(t) = √(u₀² + s² + xᵀCx), with C = s²(XᵀX)⁻¹, in the same shape."""
        terms = self._terms(days)
        leverage = np.einsum("ij,jk,ik->i", terms, self.inverse, terms)
        return np.sqrt(np.square(initial) + np.outer(1 + leverage, self.deviation**2))


def fit_drift(days: ArrayLike, changes: ArrayLike) -> DriftFit | None:
    """Fit changes of the shape (intervals, columns). Too few leave no degree of freedom, and give None."""
    times = np.asarray(days, dtype=float)
    if len(times) < FEWEST_CHANGES:
        return None
    is_curved = len(times) >= _FEWEST_FOR_CURVE and times.max() >= _LEAST_SPREAD * times.min()
    design, observed = (
        np.power.outer(times, np.arange(1, 2 + is_curved)),
        np.reshape(changes, (len(times), -1)),
    )
    inverse = np.linalg.inv(design.T @ design)
    coefficients = inverse @ design.T @ observed
    residuals = observed - design @ coefficients
    return DriftFit(coefficients, np.sqrt((residuals**2).sum(axis=0) / (len(times) - len(inverse))), inverse)
