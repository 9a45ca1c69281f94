"""Correlation between rows (JCGM 100 5.2)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.document.budget import Correlation
from budgets.metrology.errors import Problem
from budgets.metrology.schema.fields import Field, TooLargeError, number, shown, text

# Two rows, by their places, and their coefficient.
Pair = tuple[int, int, float]

_MAX_PAIRS = 500 * 499 // 2
# Room for coefficients of a singular matrix that were copied to ten decimals.
_LEAST_EIGENVALUE = -1e-9
_SYMBOL, _COEFFICIENT = text(40), number()


def _read(value: Any) -> tuple[Correlation, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list of [symbol, symbol, r]")
    if len(value) > _MAX_PAIRS:
        raise TooLargeError(f"has {len(value):,} entries; the limit is {_MAX_PAIRS:,}")
    found = []
    for place, entry in enumerate(value, start=1):
        if not isinstance(entry, list | tuple) or len(entry) != 3:
            raise ValueError(f"entry {place} must be [symbol, symbol, r]")
        try:
            found.append((_SYMBOL.read(entry[0]), _SYMBOL.read(entry[1]), _COEFFICIENT.read(entry[2])))
        except ValueError as error:
            raise ValueError(f"entry {place} must be [symbol, symbol, r]: a part of it {error}") from None
    return tuple(found)


_ENTRY = [_SYMBOL.schema, _SYMBOL.schema, {"type": "number", "minimum": -1, "maximum": 1}]
CORRELATIONS = Field(
    _read, {"type": "array", "items": {"type": "array", "prefixItems": _ENTRY, "minItems": 3, "maxItems": 3}}
)


def check_correlations(correlations: Sequence[Correlation], symbols: Sequence[str]) -> list[Problem]:
    faults, known, seen = [], set(symbols), set()
    for place, (first, second, r) in enumerate(correlations, start=1):
        if unknown := [symbol for symbol in (first, second) if symbol not in known]:
            faults.append(f"entry {place}: {shown(unknown[0])} is not the symbol of any row")
        elif first == second:
            faults.append(f"entry {place} pairs {first} with itself")
        elif frozenset((first, second)) in seen:
            faults.append(f"entry {place} gives {first} and {second} a second time")
        elif abs(r) > 1:
            faults.append(f"entry {place}: r of {first} and {second} must lie between −1 and 1")
        seen.add(frozenset((first, second)))
    if not faults:
        for members, pairs in joined(pairs_among(correlations, symbols)):
            if np.linalg.eigvalsh(matrix(members, pairs))[0] < _LEAST_EIGENVALUE:
                *others, last = (symbols[index] for index in members)
                faults.append(
                    f"those of {', '.join(others)} and {last} cannot all hold: their matrix is not "
                    "positive semi-definite (a pair that is not listed has r = 0)"
                )
    return [Problem("correlations", fault) for fault in faults[:20]]


def pairs_among(correlations: Iterable[Correlation], symbols: Sequence[str]) -> list[Pair]:
    """The correlations, other than zero, whose rows are both among `symbols`."""
    place = {symbol: index for index, symbol in enumerate(symbols)}
    return [(place[a], place[b], r) for a, b, r in correlations if r and a in place and b in place]


def joined(pairs: Sequence[Pair]) -> list[tuple[list[int], list[Pair]]]:
    """Each set of rows that correlation joins, directly or through others, with its pairs."""
    group_of: dict[int, set[int]] = {}
    for first, second, _ in pairs:
        one, other = group_of.setdefault(first, {first}), group_of.setdefault(second, {second})
        if one is not other:
            one |= other
            group_of.update(dict.fromkeys(other, one))
    groups: dict[int, list[Pair]] = {}
    for pair in pairs:
        groups.setdefault(id(group_of[pair[0]]), []).append(pair)
    return [(sorted(group_of[own[0][0]]), own) for own in groups.values()]


def matrix(members: Sequence[int], pairs: Iterable[Pair]) -> NDArray[np.float64]:
    place, coefficients = {member: index for index, member in enumerate(members)}, np.eye(len(members))
    for first, second, r in pairs:
        coefficients[place[first], place[second]] = coefficients[place[second], place[first]] = r
    return coefficients
