"""What is suspect in a table or a trace although it can be read."""

import numpy as np

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import UNSTORED, ReadError, unstored
from budgets.readers.files.cells import column_letters
from budgets.readers.traces import settings, words
from budgets.readers.traces.layout import NO_HEADING, TableLayout
from budgets.readers.traces.points import Mask
from budgets.readers.traces.trace_file import Kind, Trace
from budgets.readers.traces.units import RATIO, unit_in


def check_shape(layout: TableLayout, kind: Kind, separator: str, warnings: list[str]) -> None:
    """Refuses rows whose cells may stand in the wrong columns."""
    table = layout.table
    for index, heading in layout.headings.items():
        if index not in table.numeric and unit_in(heading)[0]:
            is_within = index < table.values.shape[1]
            texts = list(table.texts(index).values()) if is_within else []
            if UNSTORED in texts:
                raise unstored(f"Column {column_letters(index)}")
            example = f", but text such as “{texts[0]}”" if texts else ""
            warnings.append(f"Column {column_letters(index)} (“{heading[:60]}”) holds no numbers{example}.")
    if table.spaced and len(table.numeric) > 2:
        filled = (~np.isnan(table.values) | (table.tags > 0))[:, : table.numeric[-1] + 1].sum(axis=1)
        if (short := (filled > 1) & (filled < filled.max())).any():
            raise ReadError(
                f"{table.place(int(short.argmax()))} has fewer cells than others, and spaces do not show "
                f"which is "
                "empty. Write “-” in its place."
            )
    is_plausible = kind == "limit" and not layout.headings
    if (
        separator == ","
        and not is_plausible
        and len(table.numeric) > 2
        and not any("." in cell for cell in table.first_row.cells)
    ):
        unnamed = [column for column in layout.columns if column.why_skipped == NO_HEADING]
        numbers = table.values[~np.isnan(table.values)] if unnamed else np.empty(0)
        if unnamed and (numbers == numbers.round()).all() and layout.numbers(unnamed[-1]).min() >= 0:
            raise ReadError(
                f"{table.place(0)}: commas seem to part the cells and to be decimal marks too. Save the file "
                "with semicolons or decimal points, or say what the columns without a heading are.",
                field="columns",
            )
    if kind == "limit" and any(
        words.says(r"^(freq\w* interpolation|x ?axis( ?scal\w*)?) lin", row.text) for row in layout.own
    ):
        warnings.append(
            "The file says that its slopes are linear in f, where a limit's are usually linear in lg f."
        )
    if kind == "scan":
        warnings += [
            f"The trace mode of {column} is “{column.lowering_mode[:40]}”, which can hide an emission."
            for column in layout.having("value")
            if column.lowering_mode
        ]
        if settings.has_75_ohm_input(layout.own) and any(
            each.unit == "dBm" for each in layout.having("value")
        ):
            warnings.append(
                "The input is 75 Ω. An assessment takes dBm as in 50 Ω, which is 1.76 dB too low; "
                "export the scan in dBµV."
            )
        if applied := settings.transducers(layout.own):
            warnings.append(
                f"The instrument has already put the transducer “{applied[0][:40]}” into the levels."
            )
    announced = settings.sweep(layout.own, "points")
    if announced and announced.value != len(table.lines):
        warnings.append(
            f"The file announces {announced.value:g} points, but the table has {len(table.lines)}. Is it "
            f"complete?"
        )


def trace_warnings(trace: Trace, kind: Kind) -> list[str]:
    hertz, values, found = trace.frequency_hz, trace.values, []

    def flag(points: Mask, what: str) -> None:
        if points.any():
            others = int(points.sum()) - 1
            where = format_frequency(hertz[points.argmax()]) + (
                f" and {others:,} more points" if others else ""
            )
            found.append(f"“{trace.name}” at {where}: {what}.")

    in_decibels = trace.unit.startswith("dB")
    if in_decibels:
        flag((values > 300) | (values < -300), f"no real value is beyond ±300 {trace.unit}")
    if kind == "scan" and hertz[0] == 0:
        found.append(f"“{trace.name}” has a point at 0 Hz, which no limit covers.")
    if kind != "calibration":
        return found
    flag(
        np.append(False, (hertz[1:] == hertz[:-1]) & (values[1:] != values[:-1])),
        "the frequency has two values",
    )
    passive = "|Γ| ≥ 1, which no passive port has"
    if trace.quantity in ("s11", "s22"):
        flag(values >= 0 if in_decibels else np.abs(values) >= 1, passive)
    elif trace.quantity == "return-loss":
        flag(values <= 0, f"{passive}. If it was saved as S11, reverse its sign")
    elif trace.quantity == "vswr" and trace.unit == RATIO:
        flag(values < 1, f"a VSWR below 1 is impossible, or comes from {passive}")
    elif trace.quantity == "loss" and in_decibels and np.median(values) < 0:
        found.append(f"The loss “{trace.name}” is negative. If it was saved as a gain, reverse its sign.")
    if trace.uncertainty is not None:
        flag(trace.uncertainty == 0, "the uncertainty is zero")
        if trace.k is None:
            found.append(f"The file does not state the coverage factor k of “{trace.name}”.")
    return found
