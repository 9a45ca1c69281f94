"""How far each large row would have to shrink for U to meet a target."""

import math
from decimal import ROUND_DOWN, Context
from functools import partial
from typing import Any

import numpy as np

from budgets.metrology.document.budget import Document
from budgets.metrology.engine.combining import Combination, Sizes
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.result_data import Improvement
from budgets.metrology.engine.terms import Term
from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import format_limits, format_number
from budgets.metrology.stating import DEFAULT_ROUNDING, denoised, state

_MOST_ROWS, _LARGE_SHARE = 8, 0.02
_STEPS = np.linspace(1, 0, 513)


def improvements(document: Document, target: float | None = None) -> list[Improvement]:
    """An entry for each large MIU row, largest first; none if U meets the target, by default U_cispr.

    `factor` is what the row must be multiplied by, alone and at every frequency, or None if nothing will do.
    """
    if target is not None and not 0 < target < math.inf:
        raise InputError(Problem("target", "must be a number above zero"))
    if not (target := target or document.u_cispr):
        return []
    search = _Search(PreparedBudget(document), target)
    largest, rows = search.worst(0, 1.0)
    rounding = document.rounding or DEFAULT_ROUNDING
    if not largest or float(state(largest, rounding)) <= target:
        return []
    shares = [share or 0 for share in rows.shares(rows.u_c())]
    ranked = sorted(range(len(shares)), key=lambda index: -shares[index])
    large = [index for index in ranked[:_MOST_ROWS] if shares[index] >= _LARGE_SHARE] or ranked[:1]
    return [
        _entry(
            document,
            rows.terms[index],
            shares[index],
            target,
            search.factor(index, rows),
            search.worst(index, 0.0)[0],
        )
        for index in large
    ]


class _Search:
    def __init__(self, budget: PreparedBudget, target: float) -> None:
        self.budget, self.coverage = budget, budget.document.coverage
        self.rows = budget.combination(budget.terms)
        # A lab that rounds up needs U below the largest figure that it can state within the target.
        digits = (budget.document.rounding or DEFAULT_ROUNDING).digits
        rounded = float(Context(prec=digits, rounding=ROUND_DOWN).plus(denoised(target)))
        stated = float(state(target, budget.document.rounding or DEFAULT_ROUNDING))
        self.target = target if stated <= target else rounded

    def worst(self, index: int, factor: float) -> tuple[float, Combination]:
        """The band's U with one row scaled, and the unscaled rows at that frequency."""
        adjust = partial(_scaled, scaled=index, factor=factor)
        if (curve := self.budget.curve(adjust)) is None:
            return self.rows.expanded(adjust(self.rows.size), self.coverage), self.rows
        terms = self.budget.terms_in(curve.largest().cell, adjust=adjust)
        return float(curve.miu.max()), self.budget.combination(terms)

    def factor(self, index: int, rows: Combination) -> float | None:
        """Mends the worst frequency, then whichever is worst after that, until none is over the target."""
        high = 1.0
        while factor := self._largest_at_one_frequency(index, rows, high):
            largest, rows = self.worst(index, factor)
            if largest <= self.target * (1 + 1e-10):
                return factor
            # Strictly lower, so that rounding at a jump of Student's k cannot stall the search.
            high = factor * (1 - 1e-9)
        return None

    def _largest_at_one_frequency(self, index: int, rows: Combination, high: float) -> float | None:
        """By a scan, since with correlation or Student's k, U need not fall as the row does."""
        low = 0.0
        for _ in range(4):
            factors = low + (high - low) * _STEPS
            met = rows.expanded(_scaled(rows.size, index, factors), self.coverage) <= self.target
            if not met.any():
                return low or None
            first = int(met.argmax())
            low, high = float(factors[first]), float(factors[max(first - 1, 0)])
        return low


def _scaled(size: Sizes, scaled: int, factor: Any) -> Sizes:
    return lambda index: size(index) * factor if index == scaled else size(index)


def _rounded_down(value: float) -> float:
    """So that the figure shown, once entered, does meet the target."""
    return float(Context(prec=3, rounding=ROUND_DOWN).plus(denoised(value)))


def _entry(
    document: Document, term: Term, share: float, target: float, factor: float | None, floor: float
) -> Improvement:
    row, rounding = term.row, document.rounding or DEFAULT_ROUNDING
    goal = f"{format_number(target)} {document.unit}"
    left = f"U would be {state(floor, rounding)} {document.unit}"
    entry: Improvement = {
        "share": share,
        "symbol": row.symbol,
        "name": row.name,
        "target": target,
        "u": term.u,
        "U_without": floor,
        "reachable": False,
        "factor": None,
        "u_needed": None,
        "plus": None,
        "minus": None,
        "sentence": f"Cannot reach {goal} alone: without it, {left}.",
    }
    if factor is None:
        return entry
    plus, minus = factor * (row.plus or 0), factor * (row.minus or 0)
    if row.uncorrected or row.readings:
        change = f"u = {state(term.u, rounding)} to {format_number(_rounded_down(factor * term.u))}"
    else:
        now = (float(state(limit)) if limit else 0.0 for limit in (row.plus, row.minus))
        change = f"{format_limits(*now)} to {format_limits(_rounded_down(plus), _rounded_down(minus))}"
    percent = math.ceil(100 * (1 - factor))
    where = "" if row.by_frequency is None else " at the worst frequency, and in proportion elsewhere"
    return entry | {
        "reachable": True,
        "factor": factor,
        "u_needed": factor * term.u,
        "plus": plus,
        "minus": minus,
        "sentence": f"Reaches {goal} if it shrinks by {percent} %, from {change}{where}.",
    }
