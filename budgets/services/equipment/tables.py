"""Checking a calibration table before it is stored."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from budgets.metrology import format_band, format_frequency
from budgets.metrology.calibration.mismatch import tabulated_reflection
from budgets.metrology.calibration.tables import MAX_POINTS, QUANTITIES, REFLECTIONS, Floats
from budgets.metrology.schema.fields import LARGEST
from budgets.models import CalibrationTable, Certificate
from budgets.models.equipment import packed
from budgets.services.common.validation import bad_field, set_checked
from emclab.errors import BadInput, TooLarge

# No level in an EMC lab spans more, and ten to the power of it is still a finite number.
LARGEST_DB = 1000
SPELLINGS = {
    "": "1",
    "ratio": "1",
    "dB(1/m)": "dB/m",
    "dB(S/m)": "dBS/m",
    "dB(Ω)": "dBΩ",
    "dB(S)": "dBS",
    "ohm": "Ω",
    "deg": "°",
}


@dataclass(frozen=True, kw_only=True)
class TableInput:
    """U is one number for all points, one for each point, or `uncertainty_ranges` of from, to and U."""

    quantity: str
    unit: str
    frequency_hz: ArrayLike
    values: ArrayLike
    label: str = ""
    polarisation: str = ""
    logarithmic: bool = False
    uncertainty: ArrayLike | None = None
    uncertainty_ranges: Sequence[Sequence[float]] = ()
    k: ArrayLike | None = None


@contextmanager
def about_table(index: int) -> Iterator[None]:
    """A refusal within says, as its `row`, which of several tables it is about."""
    try:
        yield
    except BadInput as error:
        error.fields = [each | {"row": index} for each in error.fields]
        raise


def build_table(certificate: Certificate, given: TableInput) -> CalibrationTable:
    table, unit = CalibrationTable(certificate=certificate), SPELLINGS.get(given.unit, given.unit)
    details = {"quantity": given.quantity, "label": given.label or given.polarisation, "unit": unit}
    set_checked(table, details | {"polarisation": given.polarisation, "logarithmic": given.logarithmic})
    if unit not in (units := QUANTITIES[given.quantity].units):
        raise bad_field(
            "unit", f"{table} is tabulated in {' or '.join(units)}, not in {given.unit or 'no unit'}."
        )
    frequencies, values = _numbers("frequency_hz", given.frequency_hz), _numbers("values", given.values)
    if frequencies.size > MAX_POINTS:
        raise TooLarge(f"The table has {frequencies.size} points; the limit is {MAX_POINTS}.")
    if not frequencies.size or frequencies.shape != values.shape:
        raise bad_field("values", "Give one value for each frequency, and at least one.")
    order = np.arange(frequencies.size)[:: -1 if frequencies[0] > frequencies[-1] else 1]
    _check_points(table, frequencies[order], values[order])
    table.point_data = packed(np.column_stack([frequencies, values])[order])
    table.uncertainty_data = packed(_uncertainty(given, frequencies, order))
    return table


def table_warnings(table: CalibrationTable) -> list[str]:
    if table.quantity not in REFLECTIONS:
        return []
    series = table.series
    total = series.frequency_hz[tabulated_reflection(table.quantity, table.unit, series.values) >= 1]
    if not total.size:
        return []
    return [
        f"|Γ| is 1 or more at {total.size} of its points, first at {format_frequency(total[0])}. "
        "No passive port reflects that much."
    ]


def _numbers(field: str, given: ArrayLike) -> Floats:
    try:
        numbers = np.atleast_1d(np.asarray(given, dtype=float))
    except (TypeError, ValueError, OverflowError) as error:
        raise bad_field(field, f"{field} must be a list of numbers.") from error
    if numbers.ndim > 1:
        raise bad_field(field, f"{field} must be a list of numbers.")
    if (wrong := np.flatnonzero(~(np.abs(numbers) <= LARGEST))).size:
        raise bad_field(field, f"{field} is empty or not a finite number at point {wrong[0] + 1}.")
    return numbers


def _check_points(table: CalibrationTable, frequencies: Floats, values: Floats) -> None:
    if frequencies[0] < 0 or (table.logarithmic and frequencies[0] == 0):
        raise bad_field("frequency_hz", "A frequency must not be negative, nor zero where lg f is used.")
    if (wrong := np.flatnonzero(np.diff(frequencies) < 0)).size:
        raise bad_field(
            "frequency_hz",
            f"The frequencies are out of order after {format_frequency(frequencies[wrong[0]])}.",
        )
    if (wrong := np.flatnonzero(frequencies[2:] == frequencies[:-2])).size:
        raise bad_field(
            "frequency_hz", f"{format_frequency(frequencies[wrong[0]])} is given more than twice."
        )
    if table.unit.startswith("dB") and np.abs(values).max() > LARGEST_DB:
        raise bad_field("values", f"{table} has a value beyond ±{LARGEST_DB} dB.")
    # Stored with the wrong sign, these would move every corrected level by twice their size.
    if table.quantity in ("loss", "gain", "return-loss") and table.unit == "dB" and np.median(values) < 0:
        raise bad_field(
            "values",
            f"{table} is mostly negative. Change its sign, "
            f"or store it as {'S11' if table.quantity == 'return-loss' else 'S21'}.",
        )
    least = 1 if table.quantity == "vswr" else 0
    if table.unit in ("1", "Ω") and values.min() < least:
        raise bad_field(
            "values", f"{table} is below {least} at {format_frequency(frequencies[values.argmin()])}."
        )


def _uncertainty(given: TableInput, frequencies: Floats, order: np.ndarray) -> Floats:
    if given.uncertainty is None and not len(given.uncertainty_ranges):
        return np.empty((0, 3))
    if given.uncertainty is not None and len(given.uncertainty_ranges):
        raise bad_field("uncertainty", "Give U for the points or for ranges, not both.")
    if given.k is None:
        raise bad_field("k", "Give the coverage factor k of the certificate’s uncertainty.")
    k = _numbers("k", given.k)
    if given.uncertainty is None:
        rows = _from_ranges(given.uncertainty_ranges, k, frequencies)
    else:
        expanded = _numbers("uncertainty", given.uncertainty)
        if not {expanded.size, k.size} <= {1, frequencies.size}:
            raise bad_field("uncertainty", "Give U and k once for all, or for each frequency.")
        rows = np.column_stack(np.broadcast_arrays(frequencies, expanded, k))[order]
        rows = rows[[0, -1]] if expanded.size == k.size == 1 else rows
    if rows[:, 1].min() <= 0:
        raise bad_field(
            "uncertainty",
            f"U must be above zero, and is not at {format_frequency(rows[rows[:, 1].argmin(), 0])}.",
        )
    if not 0.1 <= rows[:, 2].min() <= rows[:, 2].max() <= 100:
        raise bad_field("k", "k must lie between 0.1 and 100.")
    return rows


def _from_ranges(given: Sequence[Sequence[float]], k: Floats, frequencies: Floats) -> Floats:
    field = "uncertainty_ranges"
    ranges = [_numbers(field, each) for each in given]
    if any(each.size != 3 or not 0 <= each[0] < each[1] for each in ranges) or k.size not in (1, len(ranges)):
        raise bad_field(
            field,
            "Each range is from, to and U, with the lower frequency first; k is given once or for each.",
        )
    table = np.column_stack([ranges, np.broadcast_to(k, len(ranges))])
    table = table[table[:, 0].argsort()]
    for (_, end, *_), (start, *_) in pairwise(table):
        if start < end:
            raise bad_field(field, f"Two ranges overlap from {format_band((start, end))}.")
        if ((frequencies > end) & (frequencies < start)).any():
            raise bad_field(field, f"No range gives U for the points from {format_band((end, start))}.")
    return np.column_stack([table[:, :2].ravel(), np.repeat(table[:, 2:], 2, axis=0)])
