"""What first order misses of a model that is not linear (JCGM 100 5.1.2, note)."""

import math
from collections.abc import Sequence

import numpy as np

from budgets.metrology.engine.terms import Term
from budgets.metrology.equations.model import Model

# The exact slopes are differenced over this fraction of each u.
_STEP = 0.02


def second_order_variance(model: Model, terms: Sequence[Term], *, scu: bool) -> float:
    """Return Σᵢ Σⱼ [½ (∂²f/∂xᵢ∂xⱼ)² + (∂f/∂xᵢ)(∂³f/∂xᵢ∂xⱼ²)] uᵢ² uⱼ², or NaN where that does not exist."""
    varying = [
        index for index in sorted(model.rows) if terms[index].u and (scu or not terms[index].row.scu_only)
    ]
    if model.is_linear_in(varying):
        return 0.0
    u, count = np.array([terms[index].u for index in varying]), len(varying)
    points = np.tile(np.array([[term.row.estimate] for term in terms], dtype=float), 2 * count + 1)
    for place, index in enumerate(varying):
        points[index, [1 + place, 1 + count + place]] += np.array([_STEP, -_STEP]) * u[place]
    with np.errstate(all="ignore"):
        # Each slope times its own u, so that the differences below are the terms of the sum.
        sizes = model.gradients(points)[varying] * u[:, None]
        first, ahead, behind = sizes[:, :1], sizes[:, 1 : 1 + count], sizes[:, 1 + count :]
        second, third = (ahead - behind) / (2 * _STEP), (ahead - 2 * first + behind) / _STEP**2
        variance = float((second**2 / 2 + first * third).sum())
        # What rounding alone leaves of a model that does not vary at all.
        noise = (1e-12 * float(model.values(list(points[:, 0]))[0])) ** 2
    return 0.0 if abs(variance) <= noise else variance if math.isfinite(variance) else math.nan
