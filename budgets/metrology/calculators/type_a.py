"""Type A evaluation of standard uncertainty (IEC TR 61000-1-6 5.3.2)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budgets.metrology.calculators.calculator import TR, Calculated, steps
from budgets.metrology.calculators.normality import normality_findings
from budgets.metrology.errors import BlankError, LimitError, Problem
from budgets.metrology.notation import format_limit, format_number
from budgets.metrology.schema.fields import LARGEST, shown
from budgets.metrology.schema.inputs import MAX_VALUES, listed_text, refuse
from budgets.metrology.stating import DEFAULT_ROUNDING, Rounding, state, state_beside

OF = {"single": "A single reading", "mean": "The mean of the readings"}
SMALL_SAMPLE = {"eta": "Multiply s by η(ν)", "dof": "Plain s, with its degrees of freedom"}
_PLOTTED_BLOCKS = 250


def eta(dof: int) -> float:
    """The factor that turns s into a standard uncertainty with infinite ν: Equation (34)."""
    return {1: 6.48, 2: 2.20}.get(dof) or math.sqrt(dof / (dof - 2))


def mean_and_deviation(readings: ArrayLike, name: str = "readings") -> tuple[float, float]:
    """The mean, and s with divisor N − 1."""
    values = np.asarray(readings, dtype=float)
    if values.size > MAX_VALUES:
        raise LimitError(Problem(name, f"has {values.size} readings; the limit is {MAX_VALUES}"))
    if values.size == 0:
        raise BlankError(Problem(name, "is blank: give at least two readings"))
    if values.size == 1:
        raise refuse(name, "has a single reading, which shows no spread: give at least two")
    if (unfit := np.flatnonzero(~(np.abs(values) <= LARGEST))).size:
        raise refuse(name, f"reading {unfit[0] + 1} must be a finite number")
    # Taken from the first reading, equal readings give exactly zero and not rounding noise.
    offsets = values - values[0]
    return float(values[0] + offsets.mean()), float(offsets.std(ddof=1))


def mean_text(mean: float, deviation: float) -> str:
    """To the fourth digit of the deviation, however large the mean."""
    return format_number(round(mean, 3 - math.floor(math.log10(deviation))) if deviation else mean)


def type_a(
    readings: ArrayLike,
    *,
    of: str,
    small_sample: str = "eta",
    reference_value: float | None = None,
    rounding: Rounding = DEFAULT_ROUNDING,
) -> Calculated:
    """A normal row with k = 1, whose `estimate_shift` is the mean of the readings."""
    for name, value, options in (("of", of, OF), ("small_sample", small_sample, SMALL_SAMPLE)):
        if value not in options:
            raise refuse(name, f"{shown(value)} is not one of: {', '.join(options)}")
    values = np.asarray(readings, dtype=float)
    mean, s = mean_and_deviation(values)
    count, dof = values.size, values.size - 1
    spread = "s = √(Σ(q − q̄)²/(N − 1)), ν = N − 1"
    inputs = [["Readings", listed_text(values.tolist())]]
    if reference_value is not None:
        s, dof = math.sqrt(np.mean((values - reference_value) ** 2)), count
        spread = "s = √(Σ(q − q_ref)²/N), ν = N"
        inputs.append(["Reference value q_ref", format_number(reference_value)])
    expanded = small_sample == "eta"
    u = s * (eta(dof) if expanded else 1) / (math.sqrt(count) if of == "mean" else 1)
    normality, doubts = normality_findings(values)
    working = steps(
        ("Number of readings N", str(count)),
        ("Mean q̄", state_beside(mean, s)),
        ("Standard deviation s", format_limit(s)),
        *normality,
        ("Degrees of freedom ν", str(dof)),
        *([("η(ν), after which ν counts as infinite", format_limit(eta(dof)))] if expanded else []),
        ("Standard uncertainty u", state(u, rounding)),
        title="Type A evaluation",
        formula=f"{spread}; u = {'η(ν) ' if expanded else ''}s{'/√N' if of == 'mean' else ''}",
        source=f"{TR}, 5.3.2" if expanded else "JCGM 100:2008, 4.2",
        inputs=[*inputs, ["Uncertainty of", OF[of]], ["Small sample", SMALL_SAMPLE[small_sample]]],
        values=to_plot(values),
    )
    warnings = (
        doubts if s else ("The readings show no spread: account for the resolution in a row of its own.",)
    )
    return Calculated("normal", u, u, 1, mean, None if expanded else dof, "A", working, warnings, unit=None)


def to_plot(values: Any) -> list[float]:
    """In their order; of a long series, the extremes of each stretch."""
    if values.size <= 2 * _PLOTTED_BLOCKS:
        return values.tolist()
    blocks = np.array_split(values, _PLOTTED_BLOCKS)
    return [float(block[at]) for block in blocks for at in sorted((block.argmin(), block.argmax()))]
