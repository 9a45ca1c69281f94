"""What each column of a table holds: as its heading, its cells and the settings say, or as corrected."""

import re
from typing import Any

import numpy as np

from budgets.readers.files.cells import column_letters, plain
from budgets.readers.traces import candidates, evidence, legends, settings, unused_columns, words
from budgets.readers.traces.frequency_columns import find_corner_pairs, find_frequency, find_range_ends
from budgets.readers.traces.headings import find_headings
from budgets.readers.traces.layout import (
    NAMED_OTHERWISE,
    TableLayout,
    TraceColumn,
)
from budgets.readers.traces.tables import NumberTable
from budgets.readers.traces.trace_file import Kind, ReadOptions
from budgets.readers.traces.units import HERTZ, RATIO, any_unit, unit_in, with_latin_units, with_plain_hertz

_COUNTER = (
    r"^(no|nr|n|num|number|index|idx|pos|point|pt|item|row|step|sample|bin|id|marker|signal)( no| nr|"
    r" number)?$"
)
_SURROUNDINGS = (
    r"\b(time|date|zeit|datum|temp\w*|humidity|azimuth|turntable|[rv]bw|ifbw|bandwidth|margin|toleran\w*|"
    r"comment|remarks?)\b"
    r"|^(ant\w* )?(height|hohe|distance|position)\b"
)
# “Distance 3 m” tells where a column in decibels was measured, and not what it holds.
_CONDITION = re.compile(
    r"(?i)\b(?:ant\w* )?(?:height|höhe|distance|position|azimuth|temp\w*)"
    r"[ :=]*[-+]?\d[\d.,]* ?(?:[cm]?m\b|°C?)?"
)
_LIMIT = r"\b(lim|limite?|limits|grenzwert|specification|mask)\b|\bspec$"
_BESIDE_A_SCAN = rf"{_LIMIT}|\b(delta|diff\w*|over|overload|ovld)\b"
# With a level's unit, these words tell what was done to the level, or on which conductor it was measured.
_CORRECTIONS = r"\b(angle|phase|factor|loss|gain|corr|transd\w*)\b"


def lay_out(table: NumberTable, kind: Kind, options: ReadOptions, earlier: list[TableLayout]) -> TableLayout:
    """Give each column a role. The first version of the reader lacks the steps that test the numbers."""
    layout = _as_headed(table, kind, options, earlier)
    if options.proves:
        candidates.find_axes(layout, kind, options)
    find_frequency(layout, kind)
    find_range_ends(layout, kind)
    if kind == "limit":
        find_corner_pairs(layout)
    if options.proves:
        candidates.find_bookkeeping(layout, kind)
    _apply_settings(layout)
    unused_columns.skip_extras(layout, kind)
    if options.proves:
        candidates.weigh(layout, kind, options)
    return layout


def _as_headed(
    table: NumberTable, kind: Kind, options: ReadOptions, earlier: list[TableLayout]
) -> TableLayout:
    headings, own = find_headings(table)
    if options.proves:
        headings, own = legends.from_legend(table) or legends.from_title(table) or (headings, own)
        headings = {
            index: with_plain_hertz(with_latin_units(plain(text))) for index, text in headings.items()
        }
    before = earlier[-1] if earlier and earlier[-1].table.sheet == table.sheet else None
    if not headings and before and before.table.numeric == table.numeric:
        headings = before.headings
    elif before and before.table.numeric == table.numeric and not own:
        headings = _with_new_units(before.headings, headings)
    prefix = f"{len(earlier) + 1}:" if earlier else ""
    layout = TableLayout(table, headings, own, [*(before.lines if before else []), *own][-1000:], [])
    for index in table.numeric:
        heading = headings.get(index) or _heading_within(table, index)
        unit, name = unit_in(heading)
        name = name.lstrip(": ") if options.proves else name
        column = TraceColumn(prefix + column_letters(index), index, heading, name, unit)
        column.chosen = options.columns.get(column.id, column.chosen)
        in_cells = list(table.texts(index, ~np.isnan(table.values[:, index])).values())
        column.unit = (
            column.chosen.unit if column.chosen.unit is not None else (unit or next(iter(in_cells), None))
        )
        column.role = column.chosen.role or _role(column, kind, layout, proves=options.proves)
        layout.columns.append(column)
    return layout


def _with_new_units(before: dict[int, str], headings: dict[int, str]) -> dict[int, str]:
    """A row of units alone, as where kHz gives way to MHz, leaves the columns their names."""
    if not all(any_unit(text) for text in headings.values() if text):
        return headings
    return before | {
        index: f"{unit_in(before.get(index, ''))[1]} ({text})".strip()
        for index, text in headings.items()
        if text
    }


def _heading_within(table: NumberTable, index: int) -> str:
    """A table beside the main one may start lower down."""
    first = int(np.isnan(table.values[:, index]).argmin())
    return table.vocabulary[table.tags[first - 1, index]] if first else ""


def _role(column: TraceColumn, kind: Kind, layout: TableLayout, *, proves: bool) -> str:
    name, table, follows_frequency = column.name, layout.table, layout.having("frequency")
    if proves and (column.unit or "").startswith("dB"):
        name = _CONDITION.sub(" ", name)
    if words.names_frequency(column.heading) or (
        column.unit in HERTZ and not words.says(r"bw\b|bandw|step", name)
    ):
        return "frequency"
    if (
        column.unit is None
        and re.fullmatch(f"{words.FROM}|{words.TO}", words.folded(name))
        and column.index < table.numeric[0] + 2
        and not (proves and follows_frequency and words.says(words.FROM, name))
    ):
        return "frequency"
    is_counter = (words.says(_COUNTER, name) and column.unit is None) or column.heading == "#"
    # “N” also heads the values of the neutral line.
    if is_counter and not (proves and follows_frequency and not evidence.is_whole(layout.numbers(column))):
        return "skip"
    if kind == "calibration":
        if (
            words.says(r"^k( factor)?$|coverage|erweiterungsf", name)
            and not words.coverage_factors(name)
            and column.unit is None
        ):
            return "k"
        if words.names_uncertainty(column.heading) or column.index in table.signed:
            if proves and words.names_tolerance(name):
                column.why_skipped = "it is a tolerance, not an uncertainty"
                return "skip"
            return "uncertainty"
        if re.search(r"\w\(.*\) ?[*+^-] ?\w", name):
            return "value"  # a formula, whatever functions it calls
        if words.says(r"\b(re|real)\b|^re ?s\d\d", name):
            return "real"
        if words.says(r"\b(im|imag|imaginary)\b|^im ?s\d\d", name):
            return "imaginary"
    beside = {"scan": _BESIDE_A_SCAN, "calibration": r"\b(limit|spec\w*)\b"}.get(kind)
    if kind == "scan" and not re.match(r"dB(µ[VA]|m$)", column.unit or ""):
        beside = f"{beside}|{_CORRECTIONS}"
    if (
        words.says(_SURROUNDINGS, name)
        or column.unit in HERTZ
        or (beside and words.says(beside, name) and len(table.numeric) > 2)
    ):
        column.why_skipped = NAMED_OTHERWISE
        return "skip"
    return "value"


def _apply_settings(layout: TableLayout) -> None:
    values = layout.having("value", "value-to", "real")

    def each(stated: list[Any], *, shared: bool) -> list[Any]:
        if len(stated) == len(layout.columns) > len(values):
            return [stated[layout.columns.index(column)] for column in values]
        if len(stated) == len(values):
            return stated
        return [stated[0] if stated and shared and len(set(stated)) == 1 else None] * len(values)

    names = settings.trace_names(layout.own)
    names = each(names, shared=False) if len(names) > 1 else names + [""] * len(values)
    units = each(settings.stated_units(layout.lines), shared=True)
    detectors = each(settings.detectors(layout.own), shared=True)
    title = settings.title(layout.own)
    polarisation = settings.polarisation(layout.own) or words.polarisation(layout.table.sheet)
    # Beside “Max hold”, “Average” is a mean of sweeps. Alone, H and V are more often a field and a voltage.
    has_trace_modes = any(words.says(r"hold|clear ?write|^sa |^(act|max)$", each.heading) for each in values)
    has_both = all(any(words.says(rf"\b{letter}\b", each.heading) for each in values) for letter in "hv")
    modes = each(settings.trace_modes(layout.own), shared=True)
    for column, name, unit, detector, mode in zip(values, names, units, detectors, modes, strict=False):
        column.name = column.name or name or ""
        if column.unit == "V" and has_both:
            column.unit, column.name = column.chosen.unit, column.heading
        column.quantity = words.quantity(column.name)
        if column.unit is None:
            column.unit = RATIO if column.quantity == "vswr" else unit
        if column.unit == "°":
            column.quantity = "phase"
        elif len(values) == 1:
            column.quantity = column.quantity or words.quantity(title)
        named = words.detector(column.name)
        if named == "average" and has_trace_modes:
            named = ""
        if named is None and detector is None and not layout.table.above[:-6]:
            named = words.detector(title)
        column.detector = (
            (named or detector or None) if None in (named, detector) or named == detector else None
        )
        # The least or the mean of several sweeps is below what the detector read.
        is_lowered = words.says(r"^min", mode or "") or (
            words.says(r"\b(av|aver\w*|avg)\b", mode or "") and column.detector in ("peak", "quasi-peak")
        )
        if is_lowered:
            column.detector, column.lowering_mode = None, mode
        by_letter = has_both or (column.unit in ("dB/m", "dBµV/m") and not words.says("field", column.name))
        column.polarisation = words.polarisation(column.name, letters=by_letter) or polarisation
