"""U against frequency.

The n frequencies of all tables in the band divide it into 2n − 1 cells: cell 2i is frequency i, and cell
2i + 1 is the interval from it to the next. Every row is constant within a cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.metrology.engine.combining import Combination, Sizes
from budgets.metrology.engine.interval_ends import ENDS, End, end_frequencies, limits_at_end
from budgets.metrology.engine.result_data import CurveData, CurveLine, SplitPoint
from budgets.metrology.engine.terms import Term
from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.notation import format_band, format_frequency
from budgets.metrology.thinning import thinned

Floats = NDArray[np.float64]
# Cells times the arrays worked out on them: about a second.
_MOST_WORK = 150_000_000
_PLOT_COLUMNS = 250
_TIE = 1e-13
# A split is offered if it lowers U by this fraction, over this fraction of the frequency axis.
_NOTICEABLE, _WORTH_A_BUDGET = 0.05, 0.05


class Largest(NamedTuple):
    """The lowest cell in which U is largest, and the frequency up to which it stays so."""

    cell: tuple[float, float]
    flat_to_hz: float

    @property
    def band(self) -> tuple[float, float]:
        """A frequency, twice, or else the whole stretch."""
        low, high = self.cell
        return low, low if low == high else self.flat_to_hz


@dataclass(frozen=True, eq=False)
class Curve:
    """`miu` and `scu` hold U in each cell."""

    frequency_hz: Floats
    miu: Floats
    scu: Floats | None

    def at(self, frequencies: ArrayLike, scu: bool = False) -> Floats:
        """U at each frequency. Where no row is `scu_only`, all rows together give the MIU's."""
        return (self.scu if scu and self.scu is not None else self.miu)[self.cells(frequencies)]

    def cells(self, frequencies: ArrayLike) -> NDArray[np.intp]:
        hertz, grid = np.asarray(frequencies, dtype=float), self.frequency_hz
        check_in_band(hertz, (float(grid[0]), float(grid[-1])))
        above = np.searchsorted(grid, hertz)
        return 2 * above - (grid[above] != hertz)

    def band_of(self, cell: int) -> tuple[float, float]:
        return float(self.frequency_hz[cell // 2]), float(self.frequency_hz[(cell + 1) // 2])

    def largest(self, *, scu: bool = False) -> "Largest":
        values = self.scu if scu and self.scu is not None else self.miu
        first = worst_cell(values)
        lower = np.flatnonzero(values[first:] < values[first] * (1 - _TIE))
        last = first + int(lower[0]) - 1 if len(lower) else len(values) - 1
        return Largest(self.band_of(first), self.band_of(last)[1])

    def split(self) -> SplitPoint | None:
        """The round frequency that lowers U most over most of the band. Both new bands include it."""
        low, high = self.frequency_hz[[0, -1]]
        if low == high:
            return None
        decades = np.arange(np.floor(np.log10(max(low, high / 1e6))), np.floor(np.log10(high)) + 1) - 2
        candidates = np.outer(10.0**decades, np.arange(100, 1000)).ravel()
        candidates = candidates[(candidates > low) & (candidates < high)]
        cells, position = self.cells(candidates), self._position(candidates)
        below = np.maximum.accumulate(self.miu)[cells]
        above = np.maximum.accumulate(self.miu[::-1])[::-1][cells]
        largest = self.miu.max()
        gain, reach = largest - np.minimum(below, above), np.where(below < above, position, 1 - position)
        benefit = gain * reach * (gain >= _NOTICEABLE * largest) * (reach >= _WORTH_A_BUDGET)
        if not benefit.any():
            return None
        best = benefit.argmax()
        hertz = float(f"{candidates[best]:.3g}")
        return {"frequency_hz": hertz, "below": float(below[best]), "above": float(above[best])}

    def as_dict(self) -> CurveData:
        """Lines to draw, thinned but with every peak."""
        return {**self._line(self.miu), "scu": None if self.scu is None else self._line(self.scu)}

    def _line(self, values: Floats) -> CurveLine:
        # At each frequency: the end of the interval before it, its own value, the start of the next.
        hertz = np.repeat(self.frequency_hz, 3)[1:-1]
        levels = np.repeat(values, 1 + np.arange(len(values)) % 2)
        changes = levels[1:] != levels[:-1]
        corner = np.flatnonzero(np.append(True, changes) | np.append(changes, True))
        corner = corner[thinned(self._position(hertz[corner]), levels[corner], _PLOT_COLUMNS)]
        return {"frequency_hz": hertz[corner].tolist(), "U": levels[corner].tolist()}

    def _position(self, hertz: Floats) -> Floats:
        """From 0 to 1 along an axis that is logarithmic from a decade up."""
        low, high = self.frequency_hz[[0, -1]]
        if 0 < 10 * low <= high:
            return np.log(hertz / low) / np.log(high / low)
        return (hertz - low) / (high - low or 1)


def check_in_band(hertz: ArrayLike, band: tuple[float, float]) -> None:
    given = np.atleast_1d(hertz)
    if len(outside := given[~((given >= band[0]) & (given <= band[1]))]):
        message = f"{format_frequency(float(outside[0]))} is outside the budget’s band, {format_band(band)}"
        raise InputError(Problem("at", message))


def worst_cell(values: Floats) -> int:
    """The lowest of the cells that tie, rounding error aside."""
    return int((values >= values.max() * (1 - _TIE)).argmax())


class Cells:
    """The cells of a band, and each tabulated term's size in them."""

    def __init__(self, terms: Sequence[Term], band: tuple[float, float]) -> None:
        distinct: list[Floats] = []
        self._columns: dict[str, Floats] = {}
        for term in terms:
            if term.row.by_frequency is not None:
                hertz = term.row.by_frequency[:, 0]
                # Tables often share their frequencies, and then share the work of placing them.
                same = next((each for each in distinct[-4:] if np.array_equal(each, hertz)), None)
                distinct += [hertz] * (same is None)
                self._columns[term.row.symbol] = hertz if same is None else same
        inside = [each[np.searchsorted(each, band[0]) : np.searchsorted(each, band[1])] for each in distinct]
        merged = np.concatenate([band[:1], *inside, band[1:]])
        if len(distinct) > 1:
            merged.sort(kind="stable")
        self.frequency_hz = merged[np.append(True, merged[1:] != merged[:-1])]
        self.count = 2 * len(self.frequency_hz) - 1
        self._layout: tuple[Floats, NDArray[np.intp] | None, NDArray[np.intp] | None] | None = None

    @cached_property
    def _all_points(self) -> Floats:
        return np.unique(np.concatenate(list(self._columns.values())))

    def size_sets(self, combination: Combination) -> list[Sizes]:
        """Return the terms' sizes in every cell, once for each way in which U may be largest there."""
        sets = [self._wider_sizes(combination)]
        if _can_cancel(combination):
            doubled = np.repeat(self.frequency_hz, 2)
            sets += [self._sizes_at_end(combination.terms, doubled[:-1], doubled[1:], end) for end in ENDS]
        return sets

    def term_sets(
        self, terms: Sequence[Term], combination: Combination, cell: tuple[float, float]
    ) -> list[list[Term]]:
        """Return all `terms` with their limits in one cell, in the same ways."""
        sets = [
            [
                term
                if (table := term.row.by_frequency) is None
                else term.with_limits(*limits_in(table, cell))
                for term in terms
            ]
        ]
        for end in ENDS if _can_cancel(combination) else ():
            hertz = end_frequencies(self._all_points, np.array(cell[:1]), np.array(cell[1:]), end)
            sets.append(
                [
                    term
                    if (table := term.row.by_frequency) is None
                    else term.with_limits(*limits_at_end(table, hertz, end)[0].tolist())
                    for term in terms
                ]
            )
        return sets

    def _sizes_at_end(self, terms: Sequence[Term], lows: Floats, highs: Floats, end: End) -> Sizes:
        hertz = end_frequencies(self._all_points, lows, highs, end)

        def size(index: int) -> Any:
            term = terms[index]
            if term.row.by_frequency is None:
                return term.size
            return term.row.sensitivity * term.u_for(
                limits_at_end(term.row.by_frequency, hertz, end).sum(axis=1)
            )

        return size

    def _wider_sizes(self, combination: Combination) -> Sizes:
        terms = combination.terms
        tabulated = [term.row.by_frequency is not None for term in terms]
        # A correlated row's array is held in memory, and so weighs more.
        arrays = sum(tabulated) + sum(5 * (tabulated[a] + tabulated[b]) for a, b, _ in combination.pairs)
        if arrays * self.count > _MOST_WORK:
            message = (
                f"the tables have {len(self.frequency_hz):,} different frequencies, too many for so many "
                "tabulated or correlated rows; use fewer points, or the same frequencies in each table"
            )
            raise LimitError(Problem("contributions", message))
        return lambda index: self._size(terms[index]) if tabulated[index] else terms[index].size

    def _size(self, term: Term) -> Floats:
        table = term.row.by_frequency
        assert table is not None
        starts, repeats = self._placed(self._columns[term.row.symbol])
        u = term.u_for(table[:, 1] + table[:, 2])
        if starts is None:
            at_points, leaving, arriving = u, u[:-1], u[1:]
        else:
            at_points, leaving, arriving = np.maximum.reduceat(u, starts), u[starts[1:] - 1], u[starts[1:]]
        own = np.empty(2 * len(at_points) - 1)
        own[::2], own[1::2] = at_points, np.maximum(leaving, arriving)
        if term.row.sensitivity != 1:
            own *= term.row.sensitivity
        return own if repeats is None else np.repeat(own, repeats)

    def _placed(self, hertz: Floats) -> tuple[NDArray[np.intp] | None, NDArray[np.intp] | None]:
        """Where each of a table's frequencies first stands in it, and how many of the band's cells each of
        the table's own cells covers. Either is None where it would change nothing."""
        if self._layout is None or self._layout[0] is not hertz:
            fresh = np.append(True, hertz[1:] != hertz[:-1])
            points, grid, repeats = hertz[fresh], self.frequency_hz, None
            if not np.array_equal(points, grid):
                place = np.where(points > grid[-1], len(grid), np.searchsorted(grid, points))
                edges = np.empty(2 * len(points), dtype=np.intp)
                edges[::2], edges[1::2] = 2 * place, 2 * place + (points >= grid[0])
                repeats = np.diff(np.minimum(edges, self.count))
            self._layout = (hertz, None if fresh.all() else np.flatnonzero(fresh), repeats)
        return self._layout[1:]


def _can_cancel(combination: Combination) -> bool:
    """Whether narrower limits of a tabulated row can give a larger U."""
    rows = [term.row for term in combination.terms]
    return any(
        r * rows[first].sensitivity * rows[second].sensitivity < 0
        and (rows[first].by_frequency is not None or rows[second].by_frequency is not None)
        for first, second, r in combination.pairs
    )


def limits_in(table: Floats, band: tuple[float, float]) -> tuple[float, float]:
    """A table's limits in the cell that is `band`: the wider, at a step or between two points."""
    hertz = table[:, 0]
    first, after = np.searchsorted(hertz, band[0]), np.searchsorted(hertz, band[0], side="right")
    candidates = table[first:after] if band[0] == band[1] and first < after else table[after - 1 : after + 1]
    _, plus, minus = candidates[(candidates[:, 1] + candidates[:, 2]).argmax()].tolist()
    return plus, minus
