"""A certificate's U and k: for each point, for each range of frequencies, or once for all."""

from bisect import bisect
from dataclasses import dataclass, replace

import numpy as np

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import ReadError
from budgets.readers.traces import words
from budgets.readers.traces.axis import HIGHEST_HZ
from budgets.readers.traces.finding import not_read
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.points import Mask, Rows, cell_values, listed
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.trace_file import Floats, Trace
from budgets.readers.traces.units import unit_in

REFLECTIONS = ("return-loss", "s11", "s22")


@dataclass(frozen=True)
class Stated:
    """Ranges of (from_hz, to_hz, U) that stand apart from the points."""

    ranges: list[tuple[float, float, float]]
    unit: str | None
    k: float | None
    quantity: str | None = None
    line: int = 0
    # Where it is one of several in a sentence and its quantity is not known: the words that go with it.
    clause: str = ""
    polarisation: str | None = None

    def suits(self, trace: Trace) -> bool:
        is_named = not self.clause or words.folded(trace.name) in self.clause
        is_named = is_named and self.polarisation in (None, trace.polarisation)
        return fits(self.unit or "dB", trace.unit) and self.quantity in (None, trace.quantity) and is_named


def fits(uncertainty_unit: str | None, unit: str | None) -> bool:
    """U in dB serves any value in decibels. Per cent is not converted."""
    if uncertainty_unit is None or unit is None:
        return True
    return uncertainty_unit == unit or (uncertainty_unit.startswith("dB") and unit.startswith("dB"))


def column_values(layout: TableLayout, column: TraceColumn, rows: Mask) -> Floats:
    values = cell_values(layout, column, rows)
    if (blank := rows & np.isnan(values)).any():
        raise ReadError(
            f"{listed(layout, blank)}: {column} is empty. Fill it in, or skip the column.", field="columns"
        )
    if (negative := rows & (values < 0)).any() and (rows & (values > 0)).any():
        raise ReadError(f"{listed(layout, negative)}: {column} is negative.")
    if column.role == "k" and (low := rows & (values < 1)).any():
        raise ReadError(f"{listed(layout, low)}: the coverage factor in {column} is below 1.")
    return np.abs(values)


def stated_k(heading: str, of_notes: set[float]) -> float | None:
    """Return the k of a heading or a line, or else the only one among those of the file's notes."""
    factors = words.coverage_factors(heading)
    if not factors and words.says(r"\bstandard ?(uncert|mess|unsicher)", heading):
        return 1.0
    factors = factors or of_notes
    return max(factors) if len(factors) == 1 else None


def factors_in(notes: list[NumberRow]) -> set[float]:
    return set().union(*(words.coverage_factors(row.text) for row in notes))


def point_k(
    layout: TableLayout, spread: TraceColumn | None, rows: Rows, kept: Mask, notes: list[NumberRow]
) -> float | Floats | None:
    factors = layout.having("k")
    if not factors:
        return stated_k(spread.heading if spread else "", factors_in(notes))
    column = next((each for each in factors if spread and each.index > spread.index), factors[-1])
    k = column_values(layout, column, kept)[rows]
    return float(k[0]) if (k == k[0]).all() else k


def in_footer(layout: TableLayout, notes: list[NumberRow], warnings: list[str]) -> dict[str, list[Stated]]:
    """Return each column's U from a last row such as “U (k = 2) | 1.5 | 0.25”, which is then no stray."""
    key = next((each.index for each in layout.having("frequency")), 0)
    for row in (each for each in notes if 0 < each.line - layout.table.lines[-1] <= 2):
        label, values = row.cell(key), [each for each in layout.having("value") if each.index in row.numbers]
        if len(values) > 1 and words.names_uncertainty(label) and not words.names_tolerance(label):
            warnings[:] = [each for each in warnings if each != not_read(layout.table.sheet, row)]
            k, unit = stated_k(label, factors_in(notes)), unit_in(label)[0]
            return {
                each.id: [Stated([(0.0, np.inf, abs(cell.value))], cell.unit or unit or each.unit, k)]
                for each in values
                for cell in [row.numbers[each.index]]
            }
    return {}


def by_table(stated: list[Stated], layouts: list[TableLayout]) -> dict[str, list[Stated]]:
    """Return each column's own U, where tables and single lines of U take turns down the page."""
    if len(stated) != len(layouts) or len({layout.table.sheet for layout in layouts}) > 1:
        return {}
    starts = [layout.table.first_row.line for layout in layouts]
    places = [bisect(starts, each.line) - at for at, each in enumerate(stated)]
    if len(layouts) < 2 or {*places} not in ({0}, {1}) or not all(each.line for each in stated):
        return {}
    return {column.id: [own] for own, each in zip(stated, layouts, strict=True) for column in each.columns}


def unused(stated: list[Stated], traces: list[Trace]) -> list[str]:
    """Name each U that suits no trace, as long as some trace has none."""
    return [
        f"U = {each.ranges[0][2]:g} {each.unit or 'dB'} is stated for a quantity that no column names, and "
        "was not used."
        for each in stated
        if not any(map(each.suits, traces)) and any(trace.uncertainty is None for trace in traces)
    ]


def with_stated(trace: Trace, stated: list[Stated], warnings: list[str]) -> Trace:
    """At a frequency that two ranges hold, the wider U applies."""
    fitting = [each for each in stated if each.suits(trace)]
    if trace.uncertainty is not None or not fitting:
        return trace
    # Of a standard and an expanded uncertainty, the expanded one is taken.
    fitting = [each for each in fitting if each.k != 1] or fitting
    if len(fitting) > 1:
        warnings.append(
            f"Several uncertainties are stated that may be those of “{trace.name}”. None was taken."
        )
        return trace
    (chosen,) = fitting
    spread = np.full(len(trace.values), np.nan)
    for low, high, amount in chosen.ranges:
        inside = slice(
            np.searchsorted(trace.frequency_hz, low), np.searchsorted(trace.frequency_hz, high, "right")
        )
        spread[inside] = np.fmax(spread[inside], amount)
    last = float(trace.frequency_hz[-1])
    closed = [(low, last if high == HIGHEST_HZ else high, amount) for low, high, amount in chosen.ranges]
    ranges = [each for each in closed if each[0] <= each[1]] if np.isfinite(closed[0][1]) else None
    if (outside := np.isnan(spread)).any():
        frequency = format_frequency(trace.frequency_hz[outside.argmax()])
        warnings.append(
            f"No range of uncertainty holds {frequency}, so the points of “{trace.name}” have none."
        )
        return replace(trace, k=chosen.k, uncertainty_ranges=ranges)
    if not ranges:
        warnings.append(
            f"U = {chosen.ranges[0][2]:g} {chosen.unit or 'dB'} was taken from the text for all points of "
            f"“{trace.name}”."
        )
    elif trace.quantity in REFLECTIONS and chosen.quantity is None:
        warnings.append(f"The ranges of U were taken for “{trace.name}”. Check that they are meant for it.")
    return replace(trace, uncertainty=spread, k=chosen.k, uncertainty_ranges=ranges)
