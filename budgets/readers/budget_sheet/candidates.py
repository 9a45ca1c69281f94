"""The readings that a table's numbers allow: limit ÷ divisor = u, c·u, its square and share, the total."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from budgets.readers.budget_sheet.arithmetic import (
    CONVINCING,
    TotalMatch,
    digits_agreeing,
    is_counter,
    is_coverage_factor,
    match_total,
)
from budgets.readers.budget_sheet.cells import (
    Cell,
    StatedFigure,
    are_symbols,
    divisor_in,
    figure_in,
    limits_in,
    shape_in,
    shape_of_divisor,
)
from budgets.readers.budget_sheet.columns import is_usual_divisor
from budgets.readers.budget_sheet.rows import divisor_of
from budgets.readers.budget_sheet.table import SheetLine

# These bound the search. A larger table is read by its headings alone.
_MOST_ROWS, _MOST_COLUMNS, _MOST_RUNS = 150, 14, 40
_MOST_TOTALS, _LINES_SEARCHED = 4, 6
Roles = dict[int, str]


@dataclass
class CandidateReading:
    rows: list[SheetLine]
    roles: Roles
    u_c: float
    evidence: float = 0
    # By line number.
    totals: dict[int, TotalMatch] = field(default_factory=dict)
    # The columns of its table, as opposed to those of a table beside it.
    span: range = range(0)
    # Columns of figures in that span for which the reading does not account.
    unexplained: list[int] = field(default_factory=list)

    @property
    def numbers(self) -> set[int]:
        return {line.number for line in self.rows} | self.totals.keys()


def figure_of(cell: Cell) -> StatedFigure | None:
    """Return a figure's magnitude, or the half-width of limits."""
    if figure := figure_in(cell):
        return StatedFigure(abs(figure.value), figure.decimals)
    limits = limits_in(cell)
    return StatedFigure((limits[0].value + limits[1].value) / 2, limits[0].decimals) if limits else None


def span_around(rows: Sequence[SheetLine], column: int) -> range:
    """Return the columns that no empty one parts from this."""
    empty = [at for at in range(len(rows[0].cells)) if all(row.cells[at] is None for row in rows)]
    return range(
        max((at + 1 for at in empty if at < column), default=0),
        min((at for at in empty if at > column), default=len(rows[0].cells)),
    )


def find_readings(lines: Sequence[SheetLine]) -> list[CandidateReading]:
    """Return every reading that some figure confirms, the best confirmed first."""
    lines = [line for line in lines if line.kind != "subtotal"]
    figures = {line.number: [figure_of(cell) for cell in line.cells] for line in lines}
    found = list[CandidateReading]()
    for rows in list(_row_sets(lines, figures))[: _MOST_RUNS * _MOST_TOTALS]:
        below = [line for line in lines if line.number > rows[-1].number][:_LINES_SEARCHED]
        found += _RowSet(rows, below, figures).readings()
    return sorted(found, key=lambda reading: -reading.evidence)


def _row_sets(
    lines: Sequence[SheetLine], figures: dict[int, list[StatedFigure | None]]
) -> Iterator[list[SheetLine]]:
    """Yield each run of lines with figures in one column, with and without the lines that may be totals."""
    seen = set()
    lines = [line for line in lines if line.chosen in (None, "row")]
    for column in range(len(lines[0].cells) if lines else 0):
        for gaps_part in (False, True):
            runs: list[list[SheetLine]] = [[]]
            for line in lines:
                has_figure = figures[line.number][column] and line.kind not in ("combined", "expanded")
                if (gaps_part and line.after_gap) or (not has_figure and line.filled > 1):
                    runs.append([])
                if has_figure:
                    runs[-1].append(line)
            for run in (run for run in runs if len(run) <= _MOST_ROWS):
                for end in range(len(run), max(1, len(run) - _MOST_TOTALS - 1), -1):
                    if (key := tuple(line.number for line in run[:end])) not in seen:
                        seen.add(key)
                        yield run[:end]


def _exact_divisor(cell: Cell) -> float | None:
    shape = shape_of_divisor(figure) if (figure := divisor_in(cell)) else shape_in(cell)
    return divisor_of(shape.distribution, shape.k) if shape else None


class _RowSet:
    """Lines taken to be a budget's rows, and the ways in which their columns may follow from each other."""

    def __init__(
        self, rows: list[SheetLine], below: list[SheetLine], figures: dict[int, list[StatedFigure | None]]
    ) -> None:
        self.rows, self.below = rows, below
        self.figures: dict[int, list[StatedFigure]] = {}
        self.divisors: dict[int, list[float]] = {}
        self.shapes: list[int] = []
        for at, cells in enumerate(zip(*(row.cells for row in rows), strict=True)):
            column = [figure for row in rows if (figure := figures[row.number][at])]
            if len(column) == len(rows) and not (
                is_counter([each.value for each in column]) and not any(each.decimals for each in column)
            ):
                self.figures[at] = column
            usual = all(map(is_usual_divisor, cells))
            if not usual and all(map(shape_in, cells)) and not are_symbols(cells):
                self.shapes.append(at)
            if usual or at in self.shapes:
                divisors = [value for cell in cells if (value := _exact_divisor(cell))]
                if len(divisors) == len(rows) and {*divisors} != {1}:
                    self.divisors[at] = divisors

    def readings(self) -> Iterator[CandidateReading]:
        if len(self.figures) > _MOST_COLUMNS:
            return
        # Nobody has √3 for a limit or a sensitivity.
        free = [at for at in self.figures if all(each % 1 == 0 for each in self.divisors.get(at, ()))]
        for value in free:
            span = span_around(self.rows, value)
            for divisor in (None, *(at for at in self.divisors if at != value)):
                for weight in (None, *(at for at in free if at in span and at not in (value, divisor))):
                    reading = self._follow(value, divisor, weight, span)
                    if reading and reading.evidence > 0:
                        yield reading

    def _follow(
        self, value: int, divisor: int | None, weight: int | None, span: range
    ) -> CandidateReading | None:
        ones = [1.0] * len(self.rows)
        divisors = ones if divisor is None else self.divisors[divisor]
        weights = ones if weight is None else [figure.value for figure in self.figures[weight]]
        u = [figure.value / by for figure, by in zip(self.figures[value], divisors, strict=True)]
        sizes = [each * by for each, by in zip(u, weights, strict=True)]
        if sum(map(bool, sizes)) < 2 or (weight is not None and weights == ones):
            return None
        reading = CandidateReading(self.rows, {value: "u"}, math.hypot(*sizes), span=span)
        derived = {
            "variance": [size**2 for size in sizes],
            "share": [100 * (size / reading.u_c) ** 2 for size in sizes],
        }
        if weight is not None:
            reading.roles[weight] = "sensitivity"
            derived = {"contribution": sizes} | derived
        if divisor is not None:
            reading.roles |= {value: "limits", divisor: "divisor"}
            derived = {"u": u} | derived
        for role, values in derived.items():
            self._find_column(reading, role, values)
        if not self._find_totals(reading, sizes):
            return None
        if reading.evidence:
            self._account_for_the_rest(reading, divisors, weights)
        return reading

    def _find_column(self, reading: CandidateReading, role: str, values: Sequence[float]) -> None:
        for at, column in self.figures.items():
            if at not in reading.roles and all(
                abs(figure.value - value) <= 1.01 * figure.step * min(1, figure.decimals + 0.5) + 0.01 * value
                for figure, value in zip(column, values, strict=True)
            ):
                pairs = {*zip(column, values, strict=True)}
                digits = sum(digits_agreeing(figure, value, 0.01 * value) for figure, value in pairs)
                if digits >= 1:
                    # Shares also show that no row is missing, and that none is a total.
                    reading.roles[at] = role
                    reading.evidence += min(digits, 3) * (2 if role == "share" else 1)
                    return

    def _find_totals(self, reading: CandidateReading, sizes: Sequence[float]) -> bool:
        """Return False where the rows go on below, so that these are only some of them."""
        beside = {at for at in self.figures if at not in reading.span and at not in reading.roles}
        columns = [at for at in range(len(self.rows[0].cells)) if at not in beside]
        always = [at for at in reading.span if all(row.cells[at] is not None for row in self.rows)]
        inputs = [at for at, role in reading.roles.items() if role in ("limits", "divisor", "sensitivity")]
        own = [at for at, role in reading.roles.items() if role == "u"]
        by_chance = False
        for line in self.below:
            like_a_row = all(line.cells[at] is not None for at in inputs or always) and any(
                figure_of(line.cells[at]) for at in reading.roles
            )
            shaped = any(shape_in(line.cells[at]) for at in (*self.shapes, *self.divisors))
            searched = own * (not inputs and not shaped) if like_a_row else columns
            match = match_total(sizes, line, searched)
            if match and match.kind not in [each.kind for each in reading.totals.values()]:
                reading.totals[line.number] = match
                by_chance |= like_a_row and match.evidence < 2 * CONVINCING
            elif like_a_row and (by_chance or not reading.totals) and not line.chosen:
                if not (line.after_gap or is_coverage_factor(line)):
                    return False
                if line.after_gap:
                    break
        reading.evidence += sum(match.evidence for match in reading.totals.values())
        return True

    def _account_for_the_rest(
        self, reading: CandidateReading, divisors: Sequence[float], weights: Sequence[float]
    ) -> None:
        if "limits" in reading.roles.values():
            for at in self.divisors.keys() - reading.roles.keys():
                if self.divisors[at] == divisors and "divisor" not in (
                    role for each, role in reading.roles.items() if each not in self.shapes
                ):
                    reading.roles[at] = "divisor"
            for at in self.shapes[:1]:
                # Named distributions speak for dividing, where a product would fit as well.
                reading.evidence += 1.5 * ("u" in reading.roles.values() or bool(reading.totals))
                reading.roles[at] = "distribution"
        # Of two factors, the one with more ones is the sensitivity.
        reading.evidence += 0.01 * weights.count(1) / len(weights)
        reading.unexplained = [
            at
            for at, column in self.figures.items()
            if at in reading.span and at not in reading.roles and {each.value for each in column} - {0, 1}
        ]
