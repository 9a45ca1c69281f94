"""The coverage interval of a sum of independent rows, from their characteristic functions."""

import math
from collections.abc import Sequence

import numpy as np

from budgets.metrology.engine.distributions import (
    DEFAULT_PROBABILITY,
    coverage_of_sum,
    normal_density,
    parts_of,
)
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.result import Combined
from budgets.metrology.engine.result_data import ExactInterval
from budgets.metrology.engine.terms import Term
from budgets.metrology.notation import format_number
from budgets.metrology.stating import DEFAULT_ROUNDING, state

# Further out, the series' own error would show in the half-width.
_HIGHEST_PROBABILITY = 0.99999
_BINS = 101


def exact_interval(budget: PreparedBudget, terms: Sequence[Term], miu: Combined) -> ExactInterval | None:
    """None unless the MIU is a sum of independent rows, as a linear model equation also is."""
    document = budget.document
    probability = document.coverage.probability or DEFAULT_PROBABILITY
    varying = {index: term for index, term in enumerate(terms) if term.u and not term.row.scu_only}
    if not miu.u_c or probability > _HIGHEST_PROBABILITY:
        return None
    if budget.model and not budget.model.is_linear_in(varying):
        return None
    active = [term for term in varying.values() if term.size]
    if budget.correlations and budget.combination(active).pairs:
        return None
    parts = [part for term in active for part in parts_of(term, term.row.sensitivity)]
    if (found := coverage_of_sum(parts, probability)) is None:
        return None
    x, coverage, lean = found
    above = int(np.searchsorted(coverage, probability))
    half_width = float(np.interp(probability, coverage[above - 1 : above + 1], x[above - 1 : above + 1]))
    offset, is_skewed = math.fsum(term.offset for term in active), bool(lean.any())
    ends = [
        found.quantile((1 + side * probability) / 2) if is_skewed else side * half_width for side in (-1, 1)
    ]
    interval = [miu.estimate + offset + end for end in ends]
    covered = float(found.below(miu.U - offset) - found.below(-miu.U - offset))
    reach = max(3.6 * miu.u_c, 1.2 * max(map(abs, ends)) + abs(offset), 1.1 * miu.U)
    edges = np.linspace(-1, 1, _BINS + 1) * reach
    centres = (edges[1:] + edges[:-1]) / 2
    density = np.maximum(np.diff(found.below(edges - offset)), 0) / np.diff(edges)
    reported = state(half_width, document.rounding or DEFAULT_ROUNDING)
    # The margin is for the series' own error, where U is the very half-width.
    holds = covered >= probability if offset else half_width <= miu.U * (1 + 1e-4)
    unit = "" if document.unit == "1" else f" {document.unit}"
    where = f"±{reported}{unit}"
    if offset:
        where += f" about an offset of {'+' if offset > 0 else '−'}{state(abs(offset))}{unit}"
    if offset or is_skewed:
        low, high = (f"{'−' if offset + end < 0 else '+'}{state(abs(offset + end))}" for end in ends)
        where += f", {'or with equal tails ' * is_skewed}{low} to {high}{unit} from the estimate"
    return {
        "probability": probability,
        "half_width": half_width,
        "reported": reported,
        "offset": offset,
        "interval": interval,
        "coverage_of_U": covered,
        "holds": holds,
        "sentence": (
            f"{_verdict(miu.k, probability, covered, holds)} The exact {format_number(100 * probability)} % "
            f"interval is {where}, against U = {miu.reported}{unit}."
        ),
        "density": {
            "x": centres.tolist(),
            "y": density.tolist(),
            "normal": normal_density(centres, miu.u_c).tolist(),
        },
    }


def _verdict(k: float, probability: float, covered: float, holds: bool) -> str:
    wanted = format_number(100 * probability)
    decimals = max(1, len(wanted.partition(".")[2]))
    # A shortfall is rounded down, so that it never reads as the figure that it falls short of.
    whole = (round if holds else math.floor)(covered * 10 ** (decimals + 2))
    return (
        f"k = {format_number(round(k, 2))} {'gives at least' if holds else 'does not give'} {wanted} % here: "
        f"±U covers {'' if holds else 'only '}{whole / 10**decimals:.{decimals}f} % of the true distribution."
    )
