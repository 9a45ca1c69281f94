"""Drawing the trials of a Monte Carlo run (JCGM 101 6.4)."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.document.budget import MonteCarlo
from budgets.metrology.document.correlations import matrix
from budgets.metrology.engine.distributions import LN_TO_U, Floats, Part, coverage_of_sum, merged, parts_of
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.terms import Term
from budgets.metrology.equations.model import Step
from budgets.metrology.errors import InputError, LimitError, Problem

THREADS = min(2, os.cpu_count() or 1)
# Trials times the cost of each, where a row of a plain sum costs 1: a few seconds.
MOST_WORK = 2_000_000_000
# Standard normal values at which a correlated row's quantiles are tabulated.
_Z = np.linspace(-6, 6, 4097)
_LARGEST_DEVIATION = 1e100


class Trials:
    """The measurand's deviations from its estimate, in units of `scale`.

    Each block of trials has a random stream of its own, so the number of threads changes nothing.
    """

    def __init__(self, budget: PreparedBudget, terms: Sequence[Term], sampling: MonteCarlo) -> None:
        self.budget, self.terms, self.sampling = budget, terms, sampling
        used = budget.model.rows if budget.model else {i for i, term in enumerate(terms) if term.size}
        drawn = [index for index in sorted(used) if terms[index].u and not terms[index].row.scu_only]
        rows = budget.combination([terms[index] for index in drawn])
        self.alone = {drawn[place]: parts_of(terms[drawn[place]]) for place in rows.alone}
        self._check_work([len(members) for members, _ in rows.groups])
        self.groups = [
            ([drawn[place] for place in members], _square_root(matrix(members, pairs)))
            for members, pairs in rows.groups
        ]
        self.quantiles = {
            index: _from_normal(terms[index]) for members, _ in self.groups for index in members
        }
        # A sum is drawn in float32, whose range is short, and so is scaled to about 1.
        self.scale = 1.0 if budget.model else math.hypot(*(terms[index].size for index in drawn)) or 1.0
        self.summands = merged(
            [part for i in self.alone for part in parts_of(terms[i], terms[i].row.sensitivity / self.scale)]
        )
        self.offset = math.fsum(terms[index].offset for index in drawn)
        self.shifts = {index: terms[index].shift for index in drawn}
        held = len(drawn) if budget.model else len(self.quantiles)
        self.block = 2**15 if held <= 32 else 2**12

    def run(self) -> NDArray[Any]:
        values = np.zeros(self.sampling.trials, dtype=np.float64 if self.budget.model else np.float32)

        def fill(start: int) -> Step | None:
            seed = np.random.SeedSequence(self.sampling.seed, spawn_key=(start,))
            random, block = np.random.Generator(np.random.SFC64(seed)), values[start : start + self.block]
            return (
                self._fill_by_model(random, block) if self.budget.model else self._fill_by_sum(random, block)
            )

        with ThreadPoolExecutor(THREADS) as pool:
            failures = [step for step in pool.map(fill, range(0, len(values), self.block)) if step]
        if failures:
            message = (
                f"{failures[0].where} is undefined or infinite in some trials ({np.isnan(values).sum():,} of "
                f"{len(values):,} have no value): the rows’ distributions reach outside its domain"
            )
            raise InputError(Problem("model", message))
        values.sort()
        if max(-float(values[0]), float(values[-1])) > _LARGEST_DEVIATION:
            raise InputError(Problem("model", "is over 1e100 in some trials"))
        return values

    def _fill_by_sum(self, random: np.random.Generator, block: NDArray[Any]) -> Step | None:
        block += self.offset / self.scale
        for part in self.summands:
            block += _draw(random, part, len(block), np.float32)
        for index, errors in self._correlated(random, len(block)).items():
            block += errors * (self.terms[index].row.sensitivity / self.scale)
        return None

    def _fill_by_model(self, random: np.random.Generator, block: NDArray[Any]) -> Step | None:
        assert self.budget.model is not None
        errors: dict[int, Any] = {
            index: sum(_draw(random, part, len(block), np.float64) for part in parts)
            for index, parts in self.alone.items()
        }
        errors |= self._correlated(random, len(block))
        inputs = [
            np.float64(term.row.estimate + self.shifts.get(index, 0.0)) + errors.get(index, 0.0)
            for index, term in enumerate(self.terms)
        ]
        values, failed = self.budget.model.values(inputs)
        block[:] = values - self.budget.value
        return failed

    def _correlated(self, random: np.random.Generator, count: int) -> dict[int, Floats]:
        """A Gaussian copula: correlated normal values, each carried over to its row's distribution."""
        errors: dict[int, Floats] = {}
        for members, root in self.groups:
            # einsum keeps out of BLAS, whose sums may depend on its own number of threads.
            normal = np.einsum("ij,jn->in", root, random.standard_normal((len(members), count)))
            errors |= {index: self.quantiles[index](z) for index, z in zip(members, normal, strict=True)}
        return errors

    def _check_work(self, group_sizes: Sequence[int]) -> None:
        model = self.budget.model
        parts = [part for each in self.alone.values() for part in each]
        cost = sum(10 if part.shape in ("t", "skewed", "rayleigh") else 4 if model else 1 for part in parts)
        cost += sum(size * (10 + size // 4) for size in group_sizes)
        cost += 3 * sum(step.operation is not None for step in model.steps) if model else 0
        if cost * self.sampling.trials > MOST_WORK:
            message = (
                f"asks for too many trials for a budget of this size; the limit is {MOST_WORK // cost:,}"
            )
            raise LimitError(Problem("monte_carlo", message))


def _draw(random: np.random.Generator, part: Part, count: int, dtype: Any) -> NDArray[Any]:
    def uniform(half_width: float) -> NDArray[Any]:
        # Twice as fast as Generator.random: each raw word gives two signed values, which need no shift.
        values = random.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count].astype(dtype)
        values *= half_width / 2**31
        return values

    if part.shape == "rectangular":
        return uniform(part.scale)
    if part.shape == "triangular":
        return uniform(part.scale / 2) + uniform(part.scale / 2)
    if part.shape == "u-shaped":
        return np.sin(uniform(math.pi / 2)) * part.scale
    if part.shape == "skewed":
        low, mode, high = part.corners
        return random.triangular(low, mode, high, count) * part.scale
    if part.shape == "rayleigh":
        # The logarithm of an exponential value is a mirrored Gumbel value.
        return (np.euler_gamma - random.gumbel(size=count)) * (LN_TO_U * part.sign * part.scale)
    if part.shape == "t":
        return random.standard_t(part.dof, count) * part.scale
    return random.standard_normal(count, dtype=dtype) * part.scale


def _square_root(coefficients: Floats) -> Floats:
    """The symmetric root, which unlike Cholesky's exists where r = ±1."""
    values, vectors = np.linalg.eigh(coefficients)
    return (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T


def _from_normal(term: Term) -> Callable[[Floats], Floats]:
    """From a standard normal value to the term's error of the same cumulative probability."""
    from scipy import special

    parts = parts_of(term)
    (shape, scale, dof, corners, _), central = parts[0], special.erf(np.abs(_Z) / math.sqrt(2))
    if len(parts) > 1:
        found = coverage_of_sum(parts, 0.95)
        assert found is not None
        size = np.interp(central, found.within, found.x)
    elif shape == "normal":
        return lambda z: z * scale
    elif shape == "skewed":
        return lambda z: scale * _skewed_quantile(special.ndtr(z), *corners)
    elif shape == "rayleigh":
        return lambda z: scale * LN_TO_U * (np.log(-special.log_ndtr(-z)) + np.euler_gamma)
    elif shape == "t":
        size = scale * special.stdtrit(dof, (1 + central) / 2)
    elif shape == "triangular":
        size = scale * (1 - np.sqrt(1 - central))
    else:
        size = scale * (np.sin(math.pi / 2 * central) if shape == "u-shaped" else central)
    table = np.sign(_Z) * size
    slopes = np.append(np.diff(table), 0)

    def looked_up(z: Floats) -> Floats:
        # The steps are even, so this needs none of np.interp's searching.
        place = (np.clip(z, _Z[0], _Z[-1]) - _Z[0]) / (_Z[1] - _Z[0])
        whole = place.astype(np.intp)
        return table[whole] + (place - whole) * slopes[whole]

    return looked_up


def _skewed_quantile(below: Floats, low: float, mode: float, high: float) -> Floats:
    rising = low + np.sqrt(below * (high - low) * (mode - low))
    return np.where(rising < mode, rising, high - np.sqrt((1 - below) * (high - low) * (high - mode)))
