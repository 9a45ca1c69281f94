"""A table's frequencies in hertz, from a column or from the sweep's start and stop."""

import math

import numpy as np

from budgets.readers.errors import ReadError
from budgets.readers.traces import settings
from budgets.readers.traces.layout import FREQUENCY_ROLES, TableLayout, TraceColumn
from budgets.readers.traces.rows import Number
from budgets.readers.traces.trace_file import Floats, ReadOptions
from budgets.readers.traces.units import HERTZ

HIGHEST_HZ = 1e13
# The end of CISPR band A. A smaller number could as well be kilohertz or megahertz.
_LOWEST_SWEEP_END_HZ = 150e3
_TAKEN_AS_HERTZ = "The file names no frequency unit. Its sweep settings were taken to be in Hz."


def settle_frequency_units(layout: TableLayout, options: ReadOptions, warnings: list[str]) -> None:
    columns = layout.having(*FREQUENCY_ROLES)
    for column in columns:
        if column.unit is not None and column.unit not in HERTZ:
            column.unit = None
    headed = {column.unit for column in columns} - {None}
    for column in columns:
        stated = column.unit or (next(iter(headed)) if len(headed) == 1 else None)
        stated = stated or settings.stated_frequency_unit(layout.lines) or _unit_of_sweep(layout, column)
        if stated and options.frequency_unit not in (None, stated) and not column.chosen.unit:
            warnings.append(
                f"The file gives its frequencies in {stated}, so {options.frequency_unit} was not used."
            )
        column.unit = stated or options.frequency_unit or _unit_of_bare_sweep(layout, column, warnings)


def _band(layout: TableLayout) -> tuple[Number, Number] | None:
    start, stop, centre, span = (
        settings.sweep(layout.lines, name) for name in ("start", "stop", "centre", "span")
    )
    if start and stop:
        return start, stop
    if centre and span and {centre.unit, span.unit} <= ({""} if not centre.unit else HERTZ.keys()):
        half = span.value * HERTZ.get(span.unit, 1) / HERTZ.get(centre.unit, 1) / 2
        return centre._replace(value=centre.value - half), centre._replace(value=centre.value + half)
    return None


def _unit_of_sweep(layout: TableLayout, column: TraceColumn) -> str | None:
    """The unit in which the column ends where the settings say that the sweep does."""
    if (band := _band(layout)) and band[1].unit in HERTZ:
        stop, highest = band[1].value * HERTZ[band[1].unit], float(layout.numbers(column).max())
        return next(
            (unit for unit, hertz in HERTZ.items() if math.isclose(highest * hertz, stop, rel_tol=0.05)), None
        )
    return None


def _unit_of_bare_sweep(layout: TableLayout, column: TraceColumn, warnings: list[str]) -> str | None:
    """An instrument that writes its settings with no unit writes them, as SCPI does, in hertz."""
    band, highest = _band(layout), float(layout.numbers(column).max())
    if band and highest >= _LOWEST_SWEEP_END_HZ and math.isclose(highest, band[1].value, rel_tol=0.05):
        warnings.append(_TAKEN_AS_HERTZ)
        return "Hz"
    return None


def missing_frequency_unit() -> ReadError:
    return ReadError(
        "The file does not state its frequency unit: Hz, kHz, MHz or GHz?", field="frequency_unit"
    )


def in_hertz(values: Floats, scale: float | Floats) -> Floats:
    if isinstance(scale, float) and scale == 1:
        return values
    # Rounded, or 30.15 MHz would fall just short of 30 150 000 Hz, and outside a band that starts there.
    return np.round(np.clip(values, -1e20, 1e20) * scale, 4)


def column_hertz(layout: TableLayout, column: TraceColumn) -> Floats:
    """NaN where the cell holds no number."""
    table, values = layout.table, layout.cells(column)
    if column.unit is None:
        raise missing_frequency_unit()
    scale: float | Floats = HERTZ[column.unit]
    in_cells = {} if column.chosen.unit else table.texts(column.index, ~np.isnan(values))
    if in_cells:
        tags = table.tags[:, column.index]
        scales = np.full(len(table.vocabulary), scale)
        for tag, unit in in_cells.items():
            if unit not in HERTZ:
                raise ReadError(
                    f"{table.place(int((tags == tag).argmax()))}: {unit} is not a unit of frequency."
                )
            scales[tag] = HERTZ[unit]
        bare = (tags == 0) & ~np.isnan(values)
        if len(in_cells) > 1 and bare.any() and "hz" not in column.heading.lower():
            raise ReadError(
                f"{table.place(int(bare.argmax()))}: this frequency has no unit, and the others' differ."
            )
        scale = scales[tags] if len(in_cells) > 1 or bare.any() else float(scales[next(iter(in_cells))])
    hertz = in_hertz(values, scale)
    if (wrong := (hertz < 0) | (hertz > HIGHEST_HZ)).any():
        row = int(wrong.argmax())
        message = f"{table.place(row)}: {values[row]:g} {column.unit} in {column} cannot be a frequency."
        raise ReadError(f"{message} Check the column and its unit.", field="columns")
    return hertz


def range_ends(layout: TableLayout, start: TraceColumn, end: TraceColumn | None) -> Floats | None:
    """Where each row's range ends: in a column of its own, or in a cell such as “30–230”."""
    if end:
        return column_hertz(layout, end)
    if start.index not in layout.table.ends:
        return None
    hertz = column_hertz(layout, start).copy()
    for row, (value, unit) in layout.table.ends[start.index].items():
        hertz[row] = in_hertz(np.array(value), HERTZ[unit if unit in HERTZ else start.unit or "Hz"])
    return hertz


def swept_hertz(layout: TableLayout, options: ReadOptions, warnings: list[str]) -> Floats:
    """For a table with no column of frequencies."""
    table, band = layout.table, _band(layout)
    count = len(table.lines)
    if band is None or count < 2:
        raise ReadError(
            f"{table.place(0)}: no column is plainly the frequency, and the file gives no start and stop. "
            "Say which column it is.",
            field="columns",
        )
    if settings.is_logarithmic(layout.lines):
        raise ReadError(
            "The sweep may be logarithmic and the file lists no frequencies. Export it with them."
        )
    points = settings.sweep(layout.lines, "points")
    if points and points.value != count:
        raise ReadError(
            f"The file announces {points.value:g} points but has {count}, so their frequencies are unknown."
        )
    if not points and (gaps := np.diff(table.lines) > 1).any():
        raise ReadError(
            f"{table.place(int(gaps.argmax()))} is followed by a gap, so the frequencies are unknown."
        )
    ends = []
    for end in band:
        unit = end.unit or settings.stated_frequency_unit(layout.lines) or options.frequency_unit
        if not unit and band[1].value >= _LOWEST_SWEEP_END_HZ:
            warnings.append(_TAKEN_AS_HERTZ)
            unit = "Hz"
        if unit not in HERTZ:
            raise missing_frequency_unit()
        if end.doubtful and end.mark == ",":
            raise ReadError("The sweep's start or stop may have a decimal comma or a thousands separator.")
        ends.append(end.value * HERTZ[unit])
    if not 0 <= ends[0] < ends[1] <= HIGHEST_HZ:
        raise ReadError(f"The sweep runs from {ends[0]:g} Hz to {ends[1]:g} Hz, which is no band.")
    warnings.append(
        "The file lists no frequencies. The points were spaced evenly from its start to its stop."
    )
    return np.round(np.linspace(ends[0], ends[1], count), 4)
