"""Which columns of a scan hold measured levels, and which a limit, a margin or a raw reading.

A word in a heading loses no levels unless the numbers bear it out, and the numbers need no word.
"""

import re
from itertools import combinations, permutations, product

import numpy as np

from budgets.readers.traces import evidence, units, words
from budgets.readers.traces.layout import NAMED_OTHERWISE, NO_UNIT, RAW_READING, TableLayout, TraceColumn
from budgets.readers.traces.limit_shapes import LevelCurve
from budgets.readers.traces.trace_file import Floats
from budgets.readers.traces.unused_columns import corrected_beside, what_is_measured

_LIMIT = r"\b(lim\w*|grenzwert|spec|specification|mask|toleran\w*)\b"
_MARGIN = r"\b(margin|delta|over)\b"
_DIFFERENCE = r"\b(delta|diff\w*)\b"
_DERIVED = rf"{_LIMIT}|{_MARGIN}|{_DIFFERENCE}"
# What the heading of a limit or a margin may say besides.
_OF_LIMITS = (
    r"\b(\w*\d\w*|\w{1,2}|c?avg|qpk|rms|quasi\w*|c?average|(max)?peak|cispr|fcc|iec|vcci|ices|mil|std|part|"
    r"class|classe|klasse|group|line|value|upper|lower)\b"
)
_AT_RECEIVER = ("dBµV", "dBm")
# These bound the search.
_MOST_LEVELS, _MOST_FACTORS, _START = 12, 4, 64


def weigh_levels(layout: TableLayout) -> None:
    """Skip the columns that the numbers show to hold no levels, and doubt those that they leave open."""
    scan = _ScanTable(layout)
    scan.find_limits()
    scan.find_raw_readings()
    for column in layout.having("skip"):
        if column.why_skipped == NAMED_OTHERWISE:
            may_be_levels = scan.may_be_misnamed(column)
        else:
            may_be_levels = column.why_skipped.startswith(RAW_READING) and not scan.is_superseded(column)
        if may_be_levels:
            column.doubt = f"The numbers in {column} would go unused, and may be levels."


class _ScanTable:
    def __init__(self, layout: TableLayout) -> None:
        self.layout, self.cells = layout, layout.cells
        self._curves: dict[str, LevelCurve] = {}
        # Margins and factors.
        self.terms = [
            each
            for each in layout.having("skip")
            if each.unit in ("dB", "dB/m") or (each.why_skipped == NO_UNIT and each.heading)
        ][:_MOST_LEVELS]

    @property
    def levels(self) -> list[TraceColumn]:
        return self.layout.having("value")[:_MOST_LEVELS]

    def curve(self, column: TraceColumn) -> LevelCurve:
        if column.id not in self._curves:
            self._curves[column.id] = LevelCurve(self._frequencies(column), self.cells(column))
        return self._curves[column.id]

    def _frequencies(self, column: TraceColumn) -> Floats:
        axes = self.layout.having("frequency")
        axes = [each for each in axes if each.index < column.index][-1:] or axes
        return self.cells(axes[0]) if axes else np.arange(1.0, len(self.layout.table.lines) + 1)

    def find_limits(self) -> None:
        margins = list(filter(_may_be_margin, self.terms))
        for column, level in permutations(self.levels, 2):
            if column.chosen.role or {column.role, level.role} != {"value"} or column.unit != level.unit:
                continue
            line, measured = self.curve(column), self.curve(level)
            margin = next((each for each in margins if self._is_gap(each, column, level)), None)
            if margin and line.is_plain_line and not measured.is_line:
                column.doubt = ""
                column.skip(f"it is a limit line, to which {margin} gives the margin")
            elif measured.is_noisy and line.is_line and not self._is_floor(column, level):
                column.doubt = f"The numbers in {column} have no noise, and may be a limit line."

    def _is_floor(self, column: TraceColumn, level: TraceColumn) -> bool:
        numbers = self.layout.numbers(column)
        is_below = numbers[0] <= np.median(self.layout.numbers(level))
        return len(numbers) < evidence.FEWEST or bool(evidence.is_constant(numbers) and is_below)

    def find_raw_readings(self) -> None:
        for pair in combinations(self.levels if self.terms else (), 2):
            raw, result = sorted(pair, key=lambda each: each.unit not in _AT_RECEIVER)
            if "skip" in (raw.role, result.role) or not (factors := self._factors(raw, result)):
                continue
            named = " and ".join(map(str, factors))
            is_converted = raw.unit in _AT_RECEIVER and result.unit not in _AT_RECEIVER
            if is_converted and self._covers([result], raw):
                raw.skip(f"with {named} it gives the level in {result}")
            elif is_converted or what_is_measured(raw) == what_is_measured(result):
                for column in (each for each in pair if not each.chosen.role):
                    column.doubt = (
                        f"The numbers in {raw} and {result} differ by those in {named}, so {column} may "
                        "be a raw reading or a limit."
                    )

    def _factors(self, raw: TraceColumn, result: TraceColumn) -> list[TraceColumn]:
        """Return the columns that, added or taken away, lead from the one to the other."""
        terms = [each for each in self.terms if not words.says(_DERIVED, each.name)][:_MOST_FACTORS]
        for signs in product((0, 1, -1), repeat=len(terms)):
            used = [(sign, each) for sign, each in zip(signs, terms, strict=True) if sign]
            if used and all(
                _are_equal(
                    self.cells(result)[rows] - self.cells(raw)[rows],
                    np.sum([sign * self.cells(each)[rows] for sign, each in used], axis=0),
                )
                for rows in (slice(_START), slice(None))
            ):
                return [each for _, each in used]
        return []

    def _covers(self, results: list[TraceColumn], raw: TraceColumn) -> bool:
        is_missing = np.isnan([self.cells(each) for each in results]).all(axis=0)
        return not (is_missing & ~np.isnan(self.cells(raw))).any()

    def is_superseded(self, raw: TraceColumn) -> bool:
        """Tell whether each reading has a result, which is no lower unless a unit or a factor says why."""
        results = corrected_beside(raw, self.layout.having("value"))
        return bool(results and self._covers(results, raw)) and any(
            each.unit != raw.unit
            or not (self.cells(each) < self.cells(raw)).any()
            or self._factors(raw, each)
            for each in results
        )

    def may_be_misnamed(self, column: TraceColumn) -> bool:
        """Tell whether a column that was skipped for a word in its heading may hold levels."""
        if not words.says(_DERIVED, column.name):
            return units.is_level(column.unit)
        like_levels = {None, *(each.unit for each in self.levels)} - {"dB"}
        if not (units.is_level(column.unit) or column.unit in like_levels) or self._is_in_a_margin(column):
            return False
        if re.sub(rf"{_LIMIT}|{_MARGIN}|{_OF_LIMITS}|\blevel$", "", words.folded(column.name)).strip():
            return not self.curve(column).is_plain_line
        return not words.says(_MARGIN, column.name) and self.curve(column).is_noisy

    def _is_in_a_margin(self, column: TraceColumn) -> bool:
        """Tell whether it is the limit or the margin in “limit − level = margin”."""
        others = [each for each in self.layout.having("skip")[: 2 * _MOST_LEVELS] if each is not column]
        for level, other in product(self.levels, others):
            if _may_be_margin(other) and self._is_gap(other, column, level):
                return True
            if self._is_gap(column, other, level) and words.says(_LIMIT, other.name):
                return True
        return False

    def _is_gap(self, gap: TraceColumn, first: TraceColumn, second: TraceColumn) -> bool:
        return any(
            all(
                _are_equal(
                    self.cells(first)[rows] - self.cells(second)[rows], sign * self.cells(gap)[rows], fewest=1
                )
                for rows in (slice(_START), slice(None))
            )
            for sign in (1, -1)
        )


def _may_be_margin(column: TraceColumn) -> bool:
    """A correction or a difference lies between two levels, so it shows neither to be a limit."""
    return not (words.says(rf"{_DIFFERENCE}|fa[ck]tor", column.name) or words.quantity(column.name))


def _are_equal(first: Floats, second: Floats, fewest: int = evidence.FEWEST) -> bool:
    """Tell whether they agree but for rounding wherever both have a number, and are more than rounding."""
    both = ~(np.isnan(first) | np.isnan(second))
    first, second = first[both], second[both]
    return len(first) >= fewest and bool((np.abs(first - second) < 0.16).all() and np.abs(second).max() > 0.3)
