"""The law of propagation of uncertainty (IEC TR 61000-1-6 5.1; JCGM 100 5.2.2 and G.4).

One set of functions serves a single frequency, with numbers, and a sweep, with arrays.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np

from budgets.metrology.document.budget import Correlation, Coverage
from budgets.metrology.document.correlations import joined, pairs_among
from budgets.metrology.engine.terms import Term

# Gives c u of the term at a place. Asked one at a time, as a sweep's arrays are too large to hold together.
Sizes = Callable[[int], Any]
# What is left of a variance, in relation to its terms, when they cancel but for rounding.
_CANCELLED = 1e-15


class Combination:
    """The rows of the MIU or the SCU, and what joins them."""

    def __init__(self, terms: Sequence[Term], correlations: Sequence[Correlation]) -> None:
        self.terms = terms
        self.sizes = [term.row.sensitivity * term.u for term in terms]
        self.pairs = pairs_among(correlations, [term.row.symbol for term in terms]) if correlations else []
        self.groups = joined(self.pairs)
        grouped = {member for members, _ in self.groups for member in members}
        self.alone = [index for index in range(len(terms)) if index not in grouped]

    def u_c(self, size: Sizes | None = None) -> Any:
        """Combine the sizes given, or else those of the terms as they stand."""
        if size is None and not self.pairs:
            return math.sqrt(math.fsum([each**2 for each in self.sizes]))
        variance = _total(self._variances(size or self.size))
        return math.sqrt(variance) if isinstance(variance, float) else np.sqrt(variance)

    def inverse_dof(self, size: Sizes, u_c: Any) -> Any:
        """Return 1/ν_eff by Welch-Satterthwaite.

        Correlated rows count as one term, with the least ν among those that contribute.
        """
        u_c = u_c + (u_c == 0)

        def parts() -> Iterator[Any]:
            for index in self.alone:
                if dof := self.terms[index].row.dof:
                    yield (size(index) / u_c) ** 4 / dof
            for members, pairs in self.groups:
                inverses = ((size(each) != 0) / dof for each in members if (dof := self.terms[each].row.dof))
                inverse = reduce(np.maximum, inverses, np.float64(0))
                yield (_joint_variance(members, pairs, size) / u_c / u_c) ** 2 * inverse

        return _total(parts())

    def expanded(self, size: Sizes, coverage: Coverage) -> Any:
        u_c = self.u_c(size)
        if coverage.probability:
            return student_factor(coverage.probability, self.inverse_dof(size, u_c)) * u_c
        return float(coverage.k or 2) * u_c

    def shares(self, u_c: float) -> list[float | None]:
        """Each term's part of u_c². Two rows halve their covariance term, so the parts still sum to 1."""
        if not u_c:
            return [None] * len(self.terms)
        relative = [size / u_c for size in self.sizes]
        shares = [each**2 for each in relative]
        for first, second, r in self.pairs:
            shares[first] += r * relative[first] * relative[second]
            shares[second] += r * relative[first] * relative[second]
        return list(shares)

    def size(self, index: int) -> float:
        return self.sizes[index]

    def _variances(self, size: Sizes) -> Iterator[Any]:
        for index in self.alone:
            yield size(index) ** 2
        for members, pairs in self.groups:
            yield _joint_variance(members, pairs, size)


def _joint_variance(members: Sequence[int], pairs: Sequence[tuple[int, int, float]], size: Sizes) -> Any:
    sizes = {member: size(member) for member in members}
    squares = _total(each**2 for each in sizes.values())
    variance = squares + _total(2 * r * sizes[first] * sizes[second] for first, second, r in pairs)
    return variance * (variance > _CANCELLED * len(members) * squares) + 0.0


def _total(parts: Iterable[Any]) -> Any:
    """Numbers are summed without rounding error, so that the order of the rows does not matter."""
    numbers, array = [], None
    for part in parts:
        if isinstance(part, np.ndarray):
            array = part if array is None else np.add(array, part, out=array)
        else:
            numbers.append(part)
    return math.fsum(numbers) if array is None else array + math.fsum(numbers)


def degrees_of_freedom(inverse: float) -> float | None:
    """None stands for infinitely many."""
    return 1 / inverse if inverse > 1e-15 else None


def student_factor(probability: float, inverse_dof: Any) -> Any:
    """The two-sided t at ν_eff rounded down, for a number or an array."""
    from scipy import special  # slow to import, and the plain evaluation of an emission budget never needs it

    # The small factor keeps a ν of 4 from becoming 3 through binary noise.
    whole = np.floor((1 + 1e-12) / np.clip(inverse_dof, 1e-15, 1))
    # Five digits of ν fix k to 1e-8, and a sweep is left with few values to work out.
    if np.ndim(whole):
        step = 10.0 ** np.maximum(np.floor(np.log10(whole)) - 4, 0)
        whole = np.floor(whole / step) * step
    distinct, places = np.unique(whole, return_inverse=True)
    quantile = (1 + probability) / 2
    factors = np.where(distinct < 9e14, special.stdtrit(distinct, quantile), special.ndtri(quantile))
    return factors[places] if np.ndim(whole) else float(factors[0])
