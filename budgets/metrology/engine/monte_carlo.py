"""Propagation of distributions, and its verdict on the GUM result (JCGM 101 7 and 8)."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.document.budget import Document, MonteCarlo
from budgets.metrology.document.sampling import SEED, TRIALS
from budgets.metrology.engine.combining import student_factor
from budgets.metrology.engine.distributions import DEFAULT_PROBABILITY, normal_density
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.result import Combined
from budgets.metrology.engine.result_data import Histogram, SimulatedFigures, Simulation
from budgets.metrology.engine.terms import Term
from budgets.metrology.engine.trials import Trials
from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.notation import format_number
from budgets.metrology.schema.fields import Field, TooLargeError
from budgets.metrology.stating import DEFAULT_ROUNDING, Rounding, state, state_beside

_BINS = 60
_CHUNK = 2**16


def sampling_for(document: Document, trials: int | None, seed: int | None) -> MonteCarlo | None:
    """The document's own run, with what the caller asks for in its place."""
    if trials == 0 or (trials is None and document.monte_carlo is None):
        if seed is not None:
            raise InputError(Problem("seed", "has no use without a number of Monte Carlo trials"))
        return None
    own = document.monte_carlo or MonteCarlo()
    return MonteCarlo(
        _asked("monte_carlo", TRIALS, own.trials if trials is None else trials),
        _asked("seed", SEED, own.seed if seed is None else seed),
    )


def _asked(name: str, field: Field, value: int) -> int:
    try:
        return field.read(value)
    except ValueError as error:
        kind = LimitError if isinstance(error, TooLargeError) else InputError
        raise kind(Problem(name, str(error))) from None


def simulate(
    budget: PreparedBudget, terms: Sequence[Term], miu: Combined, sampling: MonteCarlo
) -> Simulation:
    document = budget.document
    probability = document.coverage.probability or DEFAULT_PROBABILITY
    inside = int(probability * sampling.trials + 0.5)
    if sampling.trials - inside < 2:
        message = f"has too few trials to find a {format_number(100 * probability)} % interval"
        raise InputError(Problem("monte_carlo", message))
    trials = Trials(budget, terms, sampling)
    values = trials.run()

    def interval(start: int) -> list[float]:
        return [miu.estimate + trials.scale * float(values[place]) for place in (start, start + inside)]

    centred = (len(values) - inside + 1) // 2 - 1
    mean, u = (trials.scale * moment for moment in _moments(values))
    half_width = student_factor(probability, 1 / miu.dof if miu.dof else 0.0) * miu.u_c
    gum = [miu.estimate - half_width, miu.estimate + half_width]
    symmetric, tolerance = interval(centred), _tolerance(miu.u_c)
    differences = [abs(end - ours) for end, ours in zip(symmetric, gum, strict=True)]
    figures: SimulatedFigures = {
        "trials": sampling.trials,
        "seed": sampling.seed,
        "probability": probability,
        "mean": miu.estimate + mean,
        "u": u,
        "symmetric": symmetric,
        "shortest": interval(int((values[inside:] - values[:-inside]).argmin())),
        "gum_interval": gum,
        "tolerance": tolerance,
        "differences": differences,
        "gum_valid": max(differences) <= tolerance,
    }
    return {
        **figures,
        "reported": _reported(figures, document.rounding or DEFAULT_ROUNDING),
        "sentence": _sentence(figures, document.unit, terms),
        "histogram": _histogram(values, (centred, centred + inside), trials.scale, miu),
    }


def _moments(values: NDArray[Any]) -> tuple[float, float]:
    """In float64, a piece at a time, so that no second array of all trials is made."""
    mean = float(values.mean(dtype=np.float64))
    pieces = (values[start : start + _CHUNK].astype(np.float64) for start in range(0, len(values), _CHUNK))
    return mean, math.sqrt(math.fsum(np.square(piece - mean).sum() for piece in pieces) / (len(values) - 1))


def _tolerance(u_c: float) -> float:
    """δ: half a unit in the second significant digit of u_c (JCGM 101 7.9.2)."""
    return float(Decimal(5).scaleb(Decimal(state(u_c, Rounding(2))).adjusted() - 2)) if u_c else 0.0


def _reported(figures: SimulatedFigures, rounding: Rounding) -> dict[str, str]:
    # Not u, which a few trials in a long tail can make far larger than the intervals.
    spread = min(figures["u"], figures["symmetric"][1] - figures["symmetric"][0])
    intervals = {
        name: " to ".join(state_beside(end, spread) for end in figures[name])
        for name in ("symmetric", "shortest", "gum_interval")
    }
    return intervals | {"mean": state_beside(figures["mean"], spread), "u": state(figures["u"], rounding)}


def _sentence(figures: SimulatedFigures, unit: str, terms: Sequence[Term]) -> str:
    unit, percent = "" if unit == "1" else f" {unit}", format_number(100 * figures["probability"])
    delta, worst = f"δ = {format_number(figures['tolerance'])}{unit}", max(figures["differences"])
    if figures["gum_valid"]:
        text = f"The GUM result is valid: both ends of its {percent} % interval "
        text += f"lie within {delta} of Monte Carlo’s."
    else:
        beyond = f", more than {delta}" if figures["tolerance"] else ", as first order finds no uncertainty"
        text = (
            f"The GUM result is not validated: an end of its {percent} % interval lies "
            f"{state(worst, Rounding(2, 'up'))}{unit} from Monte Carlo’s{beyond}."
        )
    if figures["trials"] < (advised := round(1e4 / (1 - figures["probability"]))):
        text += f" With fewer than {advised:,} trials, chance may decide this verdict."
    few = (term.row for term in terms if term.row.readings and term.size and not term.row.scu_only)
    if symbols := [row.symbol for row in few if row.dof and row.dof <= 2]:
        text += f" With ν ≤ 2, {', '.join(symbols)} has no finite variance: rely on the intervals, not on u."
    return text


def _histogram(
    values: NDArray[Any], interval: tuple[int, int], scale: float, miu: Combined
) -> Histogram | None:
    low, high = (float(values[place]) for place in interval)
    margin = (high - low) / 2
    low, high = max(low - margin, float(values[0])), min(high + margin, float(values[-1]))
    if (high - low) * scale <= 1e-12 * abs(miu.estimate):
        return None
    edges = np.linspace(low, high, _BINS + 1)
    counts = np.diff(np.searchsorted(values, edges.astype(values.dtype)))
    edges *= scale
    normal = normal_density((edges[1:] + edges[:-1]) / 2, miu.u_c).tolist() if miu.u_c else None
    density = counts / len(values) / np.diff(edges)
    return {"edges": (miu.estimate + edges).tolist(), "density": density.tolist(), "normal": normal}
