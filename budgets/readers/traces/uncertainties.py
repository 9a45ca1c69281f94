"""A certificate's U and k: for each point, for each range of frequencies, or once for all."""

import re
from dataclasses import dataclass, replace

import numpy as np

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import ReadError
from budgets.readers.traces import words
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.notation import with_plain_ranges
from budgets.readers.traces.points import Mask, Rows, cell_values, listed
from budgets.readers.traces.rows import NumberRow, parse_cell
from budgets.readers.traces.trace_file import Floats, Trace
from budgets.readers.traces.units import HERTZ

_AMOUNT = re.compile(r"(?<![\w.,+/-])(?:±|\+/-)?\s*(\d+(?:[.,]\d+)?)\s*dB(?![a-zA-Zµμ])")
_SIDES = re.compile(r"\+ ?(\d+(?:[.,]\d+)?) ?(?:dB)? ?/? ?[-−–] ?(\d+(?:[.,]\d+)?) ?dB")
# In “uncertainty of the 10 dB attenuator” the figure is no uncertainty.
_PLAINLY_STATED = re.compile(
    r"(?i)(?:±|\+/-)\s*[\d.,]+\s*dB|(?:uncert|unsicher|incert|\bU\s*=).*?\d\s*dB"
    r"(?!\s*(?!(?:k|at|with|for|over|and|bei|mit|für|pour|avec)\b)[^\W\d])"
)
_RANGE = re.compile(
    r"(?i)(?<![\d.,])\d[\d.,]*\s*(?:[kmg]?hz)?\s*(?:-|–|to|bis|…|\.\.\.)\s*\d[\d.,]*\s*[kmg]?hz"
)
_OF_OTHER_EQUIPMENT = (
    r"reference (standard|equipment|instrument)|"
    r"\b(standards?|equipment|instruments?|receiver|analy[sz]er) used|"
    r"(bezugs|gebrauchs)normal|verwendete\w* (normal|mess)|etalons? (utilise|de reference)"
)
_REFLECTIONS = ("return-loss", "s11", "s22")


@dataclass(frozen=True)
class Stated:
    """Ranges of (from_hz, to_hz, U) that stand apart from the points."""

    ranges: list[tuple[float, float, float]]
    unit: str | None
    k: float | None
    quantity: str | None = None


def fits(uncertainty_unit: str | None, unit: str | None) -> bool:
    """U in dB serves any value in decibels. Per cent is not converted."""
    if uncertainty_unit is None or unit is None:
        return True
    return uncertainty_unit == unit or (uncertainty_unit.startswith("dB") and unit.startswith("dB"))


def pair_columns(columns: list[TraceColumn], warnings: list[str]) -> dict[str, list[TraceColumn]]:
    """For each column of values, by id, its columns of uncertainty (two if they are upper and lower)."""
    values = [column for column in columns if column.role == "value"]
    spreads = [column for column in columns if column.role == "uncertainty"]
    in_turn = len(values) == len(spreads) > 1 and values[-1].index < spreads[0].index
    pairs: dict[str, list[TraceColumn]] = {}
    for position, spread in enumerate(spreads):
        fitting = [each for each in values if fits(spread.unit, each.unit)]
        quantity, polarisation = words.quantity(spread.name), words.polarisation(spread.name, letters=True)
        named = [
            each
            for each in fitting
            if quantity in (None, each.quantity) and polarisation in (None, each.polarisation)
        ]
        before = [each for each in named or fitting if each.index < spread.index] or (named or fitting)[:1]
        if in_turn and not (quantity or polarisation):
            served = [each for each in [values[position]] if each in fitting]
        else:
            free = [each for each in before if each.id not in pairs]
            served = (
                [each for each in free if each.unit == free[-1].unit]
                if len(spreads) > 1 or spread.unit is None
                else free
            )
            served = [
                each
                for each in served
                if (each.quantity in _REFLECTIONS) == (served[-1].quantity in _REFLECTIONS)
            ]
            served = served or before[-1:]
        if len(served) > 1:
            warnings.append(f"The uncertainty in {spread} was taken for {' and '.join(map(str, served))}.")
        if not served:
            warnings.append(
                f"The uncertainty in {spread} is in {spread.unit}, as no values are, and was not used."
            )
        for each in served:
            pairs.setdefault(each.id, []).append(spread)
    for spread_columns in pairs.values():
        if len(spread_columns) > 1:
            if len({frozenset(words.coverage_factors(each.heading)) for each in spread_columns}) > 1:
                del spread_columns[:-1]
                warnings.append(
                    f"Of several uncertainties with different k, that in {spread_columns[0]} was taken."
                )
            else:
                warnings.append(f"The larger of {' and '.join(map(str, spread_columns))} was taken as U.")
    return pairs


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


def stated_k(heading: str, notes: list[NumberRow]) -> float | None:
    factors = words.coverage_factors(heading)
    if not factors and words.says(r"\bstandard ?(uncert|mess|unsicher)", heading):
        return 1.0
    factors = factors or set().union(*(words.coverage_factors(row.text) for row in notes))
    return factors.pop() if len(factors) == 1 else None


def point_k(
    layout: TableLayout, spread: TraceColumn | None, rows: Rows, kept: Mask, notes: list[NumberRow]
) -> float | Floats | None:
    factors = layout.having("k")
    if not factors:
        return stated_k(spread.heading if spread else "", notes)
    column = next((each for each in factors if spread and each.index > spread.index), factors[-1])
    k = column_values(layout, column, kept)[rows]
    return float(k[0]) if (k == k[0]).all() else k


def _wider_side(sides: re.Match[str]) -> str:
    return f" ±{max(sides.groups(), key=lambda each: float(each.replace(',', '.')))} dB"


def in_notes(notes: list[NumberRow], warnings: list[str]) -> list[Stated]:
    """“Uncertainty: ±0.8 dB (k = 2)”, or a line such as “30 MHz to 200 MHz: ±1.2 dB” for each range."""
    ranges, once, announced = [], [], False
    for row in notes:
        text = _SIDES.sub(_wider_side, with_plain_ranges(row.text.replace("\t", " ")))
        mentions = words.says(r"uncert|unsicher|incert", text) or bool(re.search(r"\bU\s*=", text))
        if mentions and _AMOUNT.search(text) and words.says(_OF_OTHER_EQUIPMENT, text):
            warnings.append(
                f"The uncertainty in {row.quoted} may be that of other equipment, and was not used."
            )
            continue
        announced = announced or mentions
        amounts = [float(each.replace(",", ".")) for each in _AMOUNT.findall(text)]
        is_plain = not amounts or _PLAINLY_STATED.search(text)
        if mentions and not amounts and len(row.numbers) == 1 and re.search(r"[(\[/] ?dB\b", text):
            amounts = [abs(number.value) for number in row.numbers.values()]
        bands = [parse_cell(each) for each in _RANGE.findall(text)]
        if (
            announced
            and bands
            and len(bands) == len(amounts)
            and (mentions or re.search(r"±|\+/-", text) or _RANGE.match(text))
        ):
            for band, amount in zip(bands, amounts, strict=True):
                if band and band.to and not any(each.doubtful for each in (band, band.to)):
                    ranges.append(
                        (
                            round(band.value * HERTZ[band.unit], 4),
                            round(band.to.value * HERTZ[band.to.unit], 4),
                            amount,
                        )
                    )
        elif mentions and is_plain and len(amounts) == 1 and not re.search(r"(?i)hz\b", text):
            once.append(
                Stated([(0.0, np.inf, amounts[0])], "dB", stated_k(text, notes), words.quantity(text))
            )
        elif mentions and amounts:
            warnings.append(f"The uncertainty in {row.quoted} was not understood. Enter it by hand.")
    return [Stated(ranges, "dB", stated_k("", notes))] if ranges else once


def with_stated(trace: Trace, stated: list[Stated], warnings: list[str]) -> Trace:
    """At a frequency that two ranges hold, the wider U applies."""
    fitting = [
        each
        for each in stated
        if fits(each.unit or "dB", trace.unit) and each.quantity in (None, trace.quantity)
    ]
    if trace.uncertainty is not None or not fitting:
        return trace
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
    ranges = chosen.ranges if np.isfinite(chosen.ranges[0][1]) else None
    if (outside := np.isnan(spread)).any():
        frequency = format_frequency(trace.frequency_hz[outside.argmax()])
        warnings.append(
            f"No range of uncertainty holds {frequency}, so the points of “{trace.name}” have none."
        )
        return replace(trace, k=chosen.k, uncertainty_ranges=ranges)
    if not ranges:
        warnings.append(
            f"U = {chosen.ranges[0][2]:g} dB was taken from the text for all points of “{trace.name}”."
        )
    elif trace.quantity in _REFLECTIONS and chosen.quantity is None:
        warnings.append(f"The ranges of U were taken for “{trace.name}”. Check that they are meant for it.")
    return replace(trace, uncertainty=spread, k=chosen.k, uncertainty_ranges=ranges)
