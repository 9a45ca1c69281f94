"""What files of network parameters share: their lines of numbers, and a trace in dB for each S-parameter."""

import math

import numpy as np

from budgets.readers.errors import ColumnSummary, ReadError
from budgets.readers.traces.axis import in_hertz
from budgets.readers.traces.trace_file import ColumnOptions, Floats, ReadOptions, Trace, TraceFile
from budgets.readers.traces.units import HERTZ

FLOOR_DB = -300.0
_SHOWN_FIRST = ("S21", "S11", "S22", "S12")


def decibels(magnitude: Floats) -> Floats:
    return 20 * np.log10(np.maximum(magnitude, 10 ** (FLOOR_DB / 20)))


def network_traces(
    frequencies: Floats,
    unit: str,
    magnitudes: dict[str, Floats],
    at_50: dict[str, Floats],
    options: ReadOptions,
    warnings: list[str],
) -> TraceFile:
    """Return a trace in dB for each S-parameter's magnitudes, which are given by its label."""
    hertz = in_hertz(frequencies, HERTZ[unit])
    if options.frequency_unit not in (None, unit):
        warnings.append(
            f"The file gives its frequencies in {unit}, so {options.frequency_unit} was not used."
        )
    columns = [_column("frequency", "Frequency", "frequency", unit, 1, frequencies)]
    traces = []
    for label in dict.fromkeys([*(each for each in _SHOWN_FIRST if each in magnitudes), *magnitudes]):
        magnitude = magnitudes[label]
        chosen = options.columns.get(label, ColumnOptions())
        sign, values = chosen.sign or options.sign, np.round(decibels(magnitude), 12)
        is_blank = len(magnitudes) > 1 and not magnitude.any() and not chosen.role
        role = "skip" if chosen.role == "skip" or is_blank else "value"
        columns.append(_column(label, f"|{label}|", role, "dB", sign, values))
        if is_blank:
            warnings.append(f"{label} is zero throughout, so it was not measured, and was skipped.")
        if role == "skip":
            continue
        if not magnitude.all():
            warnings.append(f"|{label}| is zero at some points, which are given as {FLOOR_DB:g} dB.")
        quantity = label.lower() if label in ("S11", "S21", "S22") else None
        renormalised = sign * decibels(at_50[label]) if at_50 else None
        if sign < 0:
            quantity = {"s21": "loss", "s11": "return-loss", "s22": "return-loss"}.get(quantity or "")
        traces.append(
            Trace(
                f"|{label}|",
                "dB",
                hertz,
                sign * values,
                quantity=quantity,
                renormalised=renormalised,
                column=label,
            )
        )
    return TraceFile(traces, warnings, columns)


def _column(key: str, heading: str, role: str, unit: str, sign: int, values: Floats) -> ColumnSummary:
    return {
        "id": key,
        "heading": heading,
        "role": role,
        "unit": unit,
        "sign": sign,
        "first": values[:3].tolist(),
        "fixed": True,
    }


def line_numbers(line: str, number: int) -> list[float]:
    values = []
    for word in line.split():
        try:
            # Some analysers write the decimal comma of their Windows locale.
            value = float(word.replace(",", ".")) if "_" not in word and not word.endswith(",") else math.nan
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ReadError(f"Line {number}: “{word[:40]}” is not a number.")
        values.append(value)
    return values
