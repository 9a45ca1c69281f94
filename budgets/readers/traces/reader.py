"""The one table reader: a file's bytes in, its traces out."""

from collections import Counter
from dataclasses import replace

import numpy as np

from budgets.metrology import Problem
from budgets.readers.errors import ReadError, too_large, unstored
from budgets.readers.files import text
from budgets.readers.files.grids import is_workbook, read_grids
from budgets.readers.traces import (
    asides,
    axis,
    candidates,
    checks,
    citifile,
    doubts,
    finding,
    settings,
    sources,
    touchstone,
    uncertainties,
    uncertainty_notes,
)
from budgets.readers.traces.assembly import Assembly
from budgets.readers.traces.columns import lay_out
from budgets.readers.traces.headings import find_headings
from budgets.readers.traces.layout import FREQUENCY_ROLES, NAMED_OTHERWISE, TableLayout, TraceColumn
from budgets.readers.traces.tables import NumberTable, place
from budgets.readers.traces.trace_file import Kind, ReadOptions, Trace, TraceFile

MAX_BYTES = {"calibration": 50_000_000, "scan": 200_000_000, "limit": 50_000_000}
MAX_POINTS = {"calibration": 100_000, "scan": 5_000_000, "limit": 100_000}
_MAX_LINES = 5_000_000 + finding.MAX_TEXT_ROWS
_MAX_WARNINGS = 50
_START_BYTES = 1 << 14
_AS_SAVED = ReadOptions()


def check_size(kind: Kind, size: int) -> None:
    if size > MAX_BYTES[kind]:
        raise too_large(f"The file is over {MAX_BYTES[kind] // 10**6} MB.")


def read_traces(kind: Kind, content: bytes, *, name: str = "", options: ReadOptions = _AS_SAVED) -> TraceFile:
    """Raises ReadError, whose field names the option that would settle it, or LimitError.

    `name` serves only to tell a Touchstone file whose option line could also be a heading.
    """
    check_size(kind, len(content))
    if is_workbook(content):
        grids = read_grids(content)
        if options.sheet or options.region:
            grids = [sources.chosen_sheet(grids, options.sheet)]
        found = sources.find_in_grids(grids, options.decimal, MAX_POINTS[kind], options.marked)
        formulas = [place(grid.name, row + 1) for grid in grids for row, _ in grid.unstored_formulas[:1]]
        if formulas and not any(len(table.numeric) > 1 for table in found.tables):
            raise unstored(formulas[0])
        return _finished(_read_tables(found, kind, options, ""), kind, options)
    content = sources.decoded_text(content, options)
    if (
        len(content) > 2 * _MAX_LINES
        and (lines := text.count_lines(content)) > _MAX_LINES
        and lines - content.count(b"\n\n") > _MAX_LINES
    ):
        raise too_large(f"The file has over {MAX_POINTS[kind]:,} points.")
    if touchstone.is_touchstone(content, name):
        if kind != "calibration":
            raise ReadError(f"This is a Touchstone file of network parameters, not a {kind}.")
        return _finished(touchstone.read_touchstone(content, options, MAX_POINTS[kind]), kind, options)
    if options.proves and citifile.is_citifile(content):
        if kind != "calibration":
            raise ReadError(f"This is a CITIfile of network parameters, not a {kind}.")
        return _finished(citifile.read_citifile(content, options, MAX_POINTS[kind]), kind, options)
    content, separator = sources.plain_text(content, options)
    found = sources.find_in_text(content, separator, options.decimal, MAX_POINTS[kind], options.marked)
    if options.proves and not options.encoding and text.seems_garbled(content[:_START_BYTES]):
        found.warnings.append(
            "The file is not in UTF-8, so its headings may be garbled. Choose its encoding."
        )
    return _finished(_read_tables(found, kind, options, separator), kind, options)


def _read_tables(found: finding.Found, kind: Kind, options: ReadOptions, separator: str) -> TraceFile:
    if not found.tables:
        found = sources.turned(found, options.decimal, MAX_POINTS[kind])
    if not found.tables:
        raise ReadError("No table was found: it needs rows of numbers, with a frequency and a value in each.")
    if options.proves and found.unread:
        raise ReadError(
            f"Line {found.unread.line} and those after it would go unused. Mark the region to read.",
            field="region",
        )
    warnings = found.warnings
    if options.region:
        warnings.append(f"Only the region {options.region.upper()} was read.")
    layouts = _laid_out(found.tables, kind, options, warnings)
    assembly = Assembly(kind, options, found.notes, warnings)
    try:
        tables = asides.without_asides(layouts, kind, warnings)
        for layout in tables:
            checks.check_shape(layout, kind, separator, warnings)
            if options.proves:
                doubts.check_units(layout)
                doubts.check_rows(layout, found, kind, options.marked)
        _settle_units(tables, options, warnings)
        if options.proves:
            doubts.check_columns(tables, kind)
        for layout in tables:
            assembly.add(layout)
            warnings += layout.warnings
            warnings += [
                f"Skipped {each}: {_why_skipped(each, options)}."
                for each in layout.having("skip")
                if each.why_skipped
            ]
        if not assembly.traces:
            raise ReadError(
                " ".join(["No column of values was found beside the frequencies.", *warnings[:3]]),
                field="columns",
            )
        for layout in layouts if options.proves and kind == "scan" else ():
            if layout not in tables:
                asides.check_aside(layout, tables, assembly.traces)
    except ReadError as error:
        error.columns = [column for layout in layouts for column in layout.described()]
        raise
    traces = _named_apart(assembly.traces, layouts)
    if kind == "calibration" and any(trace.uncertainty is None for trace in traces):
        stated = assembly.stated or uncertainty_notes.in_notes(found.notes, warnings, proves=options.proves)
        own = uncertainties.by_table(stated, tables)
        for layout in tables:
            own |= uncertainties.in_footer(layout, found.notes_by_sheet.get(layout.table.sheet, []), warnings)
        traces = [uncertainties.with_stated(each, own.get(each.column, stated), warnings) for each in traces]
        warnings += uncertainties.unused(stated, traces) if options.proves else []
    return TraceFile(traces, warnings, [column for layout in layouts for column in layout.described()])


def _why_skipped(column: TraceColumn, options: ReadOptions) -> str:
    if options.proves and column.why_skipped == NAMED_OTHERWISE:
        return f"{NAMED_OTHERWISE} than a result, such as a limit, a margin or a setting"
    return column.why_skipped


# A sum that overflows only fails its test.
@np.errstate(over="ignore", invalid="ignore")
def _laid_out(
    tables: list[NumberTable], kind: Kind, options: ReadOptions, warnings: list[str]
) -> list[TableLayout]:
    layouts: list[TableLayout] = []
    for table in tables:
        is_sweep = settings.has_sweep(table.above)
        if (
            len(tables) == len(table.lines) == 1
            and len(table.numeric) > 2
            and is_sweep
            and not find_headings(table)[0]
        ):
            table = table.upright()
        if options.proves:
            table = candidates.without_total(table, warnings)
        if len(table.numeric) + sum(len(layout.columns) for layout in layouts) > finding.MAX_COLUMNS:
            raise finding.too_many_columns()
        layouts.append(lay_out(table, kind, options, layouts))
    return layouts


def _settle_units(layouts: list[TableLayout], options: ReadOptions, warnings: list[str]) -> None:
    """Asks for all that is missing at once."""
    unitless, stated = [], []
    for layout in layouts:
        axis.settle_frequency_units(layout, options, warnings)
        for column in layout.having("value", "real"):
            if column.role == "real" and column.chosen.unit is None:
                column.unit = "Ω" if column.quantity == "impedance" or column.unit == "Ω" else "dB"
            if column.unit is None:
                unitless.append(column)
                column.unit = options.unit
            elif column.chosen.unit is None:
                stated.append(column.unit)
    if options.unit is not None and stated and not unitless and options.unit not in stated:
        warnings.append(
            f"The file gives its values in {stated[0] or 'no unit'}, so {options.unit or 'ratio'} was not "
            f"used."
        )
    problems: list[Problem] = []
    if any(column.unit is None for layout in layouts for column in layout.having(*FREQUENCY_ROLES)):
        problems += axis.missing_frequency_unit().problems
    if unitless and options.unit is None:
        problems.append(
            Problem(
                "unit",
                f"The file does not state the unit of {unitless[0]}, such as dB, dB/m or dBµV. For a plain "
                "number, give “ratio”.",
            )
        )
    if problems:
        raise ReadError(*problems)


def _named_apart(traces: list[Trace], layouts: list[TableLayout]) -> list[Trace]:
    """Traces of one name get what tells them apart: their sheet, their title or their column."""
    homes = {column.id: layout for layout in layouts for column in layout.columns}
    for mark in (
        lambda trace: homes[trace.column].table.sheet,
        lambda trace: trace.unit,
        lambda trace: trace.polarisation or trace.detector,
        lambda trace: settings.title(homes[trace.column].own),
        lambda trace: trace.column,
    ):
        marks: dict[str, set[str | None]] = {}
        for trace in traces:
            marks.setdefault(trace.name, set()).add(mark(trace))
        traces = [
            replace(each, name=f"{each.name} ({mark(each)})")
            if len(marks[each.name]) > 1 and mark(each)
            else each
            for each in traces
        ]
    seen: Counter[str] = Counter()
    named = []
    for trace in traces:
        seen[trace.name] += 1
        named.append(
            replace(trace, name=f"{trace.name} ({seen[trace.name]})") if seen[trace.name] > 1 else trace
        )
    return named


def _finished(parsed: TraceFile, kind: Kind, options: ReadOptions) -> TraceFile:
    known = [column["id"] for column in parsed.columns]
    for key in options.columns:
        if key not in known:
            raise ReadError(
                f"There is no column “{key[:20]}”. The columns are {', '.join(known)}.", field="columns"
            )
    if not parsed.traces:
        error = ReadError("Every column of values is skipped.", field="columns")
        error.columns = parsed.columns
        raise error
    if kind == "scan" and sum(len(trace.values) for trace in parsed.traces) > MAX_POINTS[kind]:
        raise too_large(f"The file's traces have over {MAX_POINTS[kind]:,} points in all.")
    suspect = [warning for trace in parsed.traces for warning in checks.trace_warnings(trace, kind)]
    warnings = list(dict.fromkeys([*suspect, *parsed.warnings]))
    if len(warnings) > _MAX_WARNINGS:
        warnings[_MAX_WARNINGS:] = [f"There are {len(warnings) - _MAX_WARNINGS} more warnings."]
    return replace(parsed, warnings=warnings)
