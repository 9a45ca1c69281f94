"""Where headings leave a table open, the readings that its own numbers bear out.

A reading wins if it alone accounts for the columns. Otherwise they get a `doubt`, which is asked.
"""

from dataclasses import replace

import numpy as np

from budgets.readers.traces import evidence, level_columns, settings, spread_columns, unused_columns, words
from budgets.readers.traces.layout import NO_HEADING, TableLayout, TraceColumn
from budgets.readers.traces.tables import MAX_LABELS, NumberTable
from budgets.readers.traces.trace_file import Kind, ReadOptions
from budgets.readers.traces.units import RATIO, says_ratio, unit_in

_HIGHEST_DB = 300
_HIGHEST_OTHER = 1000


def without_total(table: NumberTable, warnings: list[str]) -> NumberTable:
    """Leave out a last row whose numbers are all the sums of those above, whatever its label."""
    if len(table.lines) <= evidence.FEWEST:
        return table
    summed = []
    for index in table.numeric:
        last, above = table.values[-1, index], table.values[:-1, index]
        if np.isnan(last):
            continue
        if evidence.is_total(last, above):
            summed += [above / last] if last else []
        elif not evidence.is_counter(table.values[:, index]):
            return table
    is_labelled = any(tag and tag not in table.tags[:-1, at] for at, tag in enumerate(table.tags[-1]))
    # At 10, 20, 30 and 60 MHz, a loss in proportion to frequency adds up as well.
    if len(summed) < 2 or (not is_labelled and all(np.allclose(each, summed[0], 0.05) for each in summed)):
        return table
    warnings.append(f"{table.place(-1)} is the sum of the rows above, and was left out.")
    return replace(table, values=table.values[:-1], tags=table.tags[:-1], lines=table.lines[:-1])


def _is_open(layout: TableLayout, column: TraceColumn) -> bool:
    """Tell whether neither the user, nor a unit, nor a known word says what the column is."""
    return not (
        column.chosen.role
        or column.chosen.unit is not None
        or unit_in(column.heading)[0]
        or words.quantity(column.name)
        or words.detector(column.heading)
        or layout.table.tags[:, column.index].any()
    )


def _open_values(layout: TableLayout) -> list[TraceColumn]:
    return [column for column in layout.having("value") if _is_open(layout, column)]


def _highest_value(layout: TableLayout, options: ReadOptions) -> int:
    stated = [options.unit, *settings.stated_units(layout.lines), *(each.unit for each in layout.columns)]
    return _HIGHEST_DB if any((unit or "").startswith("dB") for unit in stated) else _HIGHEST_OTHER


def find_axes(layout: TableLayout, kind: Kind, options: ReadOptions) -> None:
    """Take for frequencies the columns in order that no value could be, and those that repeat one."""
    columns = _open_values(layout)
    if kind == "limit" or len(layout.columns) < 2 or not columns:
        return
    highest = _highest_value(layout, options)
    beyond = [each for each in columns if highest < layout.numbers(each).max() < 1e30]
    beyond = [each for each in beyond if not evidence.is_constant(layout.numbers(each))]
    beyond = [each for each in beyond if not evidence.is_counter(layout.numbers(each))]
    if not layout.having("frequency") and beyond and evidence.is_axis(layout.numbers(beyond[0])):
        beyond[0].role = "frequency"
    for first in layout.having("frequency")[:1]:
        before = first
        for column in (each for each in columns if each.index > first.index and each.role == "value"):
            is_like_headed = column.heading == first.heading and column is not layout.columns[-1]
            is_alike = np.array_equal(layout.cells(column), layout.cells(first)) or (
                is_like_headed and (column.heading or column in beyond or _follows_gap(layout, column))
            )
            if is_alike and column.index > before.index + 1 and evidence.is_axis(layout.numbers(column)):
                column.role, before = "frequency", column


def find_bookkeeping(layout: TableLayout, kind: Kind) -> None:
    """Set aside counters, constants and the keys of stacked tables, as long as a measured column is left."""
    frequency = next(iter(layout.having("frequency")), None)
    if frequency and not layout.having("frequency-to") and kind != "limit":
        _find_key(layout, frequency)
        if kind == "calibration" and not layout.keys:
            _find_settings_of_runs(layout, frequency)
    aside = {}
    for column in _open_values(layout):
        numbers = layout.numbers(column)
        if evidence.is_counter(numbers):
            aside[column.id] = "it counts the rows"
        elif kind != "limit" and evidence.is_constant(numbers) and evidence.is_whole(numbers):
            aside[column.id] = f"it is {numbers[0]:g} throughout"
    for column in (each for each in layout.having("value") if each.unit is None and not each.chosen.role):
        numbers = layout.numbers(column)
        if evidence.is_counter(numbers) and words.says(r"\b(no|nr|number|index)$", column.name):
            aside[column.id] = "it counts the rows"
        elif numbers[:3].tolist() in ([0, 1], [1, 2]) and frequency and column.index < frequency.index:
            column.doubt = f"The numbers in {column} may be values, or count the rows."
    measured = [each for each in layout.having("value", "real") if each.id not in aside]
    for column in layout.having("value") if frequency and measured else ():
        # Straight after the frequency, with no heading to the contrary, even 1, 2, 3 is as likely the value.
        is_first = (
            frequency
            and column.index == frequency.index + 1 < measured[0].index
            and not any(layout.headings.values())
        )
        if column.id in aside and not is_first:
            column.skip(aside[column.id])


def _find_key(layout: TableLayout, frequency: TraceColumn) -> None:
    table, hertz = layout.table, layout.cells(frequency)
    if evidence.is_in_order(hertz):
        return
    rows = ~np.isnan(hertz)
    for index in range(table.values.shape[1]):
        tags = table.tags[:, index]
        if (
            index not in table.numeric
            and tags[rows].all()
            and evidence.parts_axis(tags[rows].astype(float), hertz[rows])
        ):
            layout.keys.add(index)
            return
    for column in _open_values(layout) if len(layout.having("value")) > 1 else ():
        keys = layout.cells(column)[rows]
        is_small = evidence.is_whole(keys) and 0 <= keys.min() <= 1 and keys.max() <= 20
        if is_small and evidence.parts_axis(keys, hertz[rows]):
            table.tags[rows, column.index] = len(table.vocabulary) + keys
            table.vocabulary += [f"{column.name} {number}".strip() for number in range(int(keys.max()) + 1)]
            layout.keys.add(column.index)
            column.skip("it tells the traces apart")
            return


def _find_settings_of_runs(layout: TableLayout, frequency: TraceColumn) -> None:
    """Take for labels the columns that change only where the frequencies start again, as a step does."""
    table, hertz = layout.table, layout.cells(frequency)
    starts = np.flatnonzero(np.append(True, hertz[1:] < hertz[:-1]))
    lengths = np.diff(np.append(starts, len(hertz)))
    if not 1 < len(starts) <= MAX_LABELS or lengths.min() < evidence.FEWEST:
        return
    values = {
        each.index: each
        for each in layout.having("value", "skip")
        if not (each.chosen.role or words.names_tolerance(each.name))
    }
    for index in (at for at in range(table.values.shape[1]) if at in values or at not in table.numeric):
        column, tags = values.get(index), table.tags[:, index]
        cells = table.values[:, index] if column else np.where(tags, tags, np.nan)
        filled = np.repeat(cells[starts], lengths)
        is_setting = evidence.is_whole(filled) and ((cells == filled) | np.isnan(cells)).all()
        if not is_setting or np.ptp(filled) == 0 or [column] == layout.having("value"):
            continue
        if column:
            numbers, filled = np.unique(filled, return_inverse=True)
            filled += len(table.vocabulary)
            table.vocabulary += [f"{each:g} {column.unit or ''}".strip() for each in numbers]
            column.skip("it tells the traces apart")
        tags[:] = filled
        layout.keys.add(index)


def weigh(layout: TableLayout, kind: Kind, options: ReadOptions) -> None:
    """Test what the headings and positions gave against its rivals, and mark what stays in doubt."""
    if not layout.having("frequency") and not settings.has_sweep(layout.lines):
        return  # which column holds the frequencies is asked first
    _weigh_axis(layout, kind, options)
    if kind == "calibration":
        spread_columns.find_unnamed(layout)
        unused_columns.doubt_misnamed(layout)
        unused_columns.weigh_unheaded(layout)
        unused_columns.weigh_unitless(layout)
        _find_angles_and_ratios(layout, options)
    else:
        unused_columns.doubt_levels(layout, kind)
    if kind == "scan":
        level_columns.weigh_levels(layout)


def _weigh_axis(layout: TableLayout, kind: Kind, options: ReadOptions) -> None:
    frequencies = layout.having("frequency")
    if not frequencies or kind == "limit":
        return
    first = frequencies[0]
    others = [each for each in layout.columns if each.role == "value" or each.why_skipped == NO_HEADING]
    others = [each for each in others if not evidence.is_constant(layout.numbers(each))]
    rivals = [each for each in others if _is_open(layout, each) and evidence.is_axis(layout.numbers(each))]
    highest = _highest_value(layout, options) if rivals else 0
    for rival in (each for each in rivals if each.role == "value"):
        starts_table = (
            _follows_gap(layout, rival) and first.index < rival.index - 2 and rival is not others[-1]
        )
        if starts_table or highest == _HIGHEST_DB < layout.numbers(rival).max():
            rival.doubt = f"The numbers in {rival} are in order, and may be the frequencies of another table."
    if first.chosen.role:
        return
    is_named = words.names_frequency(first.heading) or first.unit is not None
    numbers = layout.numbers(first)
    unheaded = [each for each in others if not each.heading]
    if is_named and evidence.is_counter(numbers) and unheaded and len(others) > 1:
        first.doubt = f"The numbers in {first} may count the rows, with the headings one column too far left."
    elif not is_named and rivals:
        is_counting = evidence.is_counter(numbers) and len(others) > 1
        # Frequencies that could be values win only by coming first, and by being no less like a sweep.
        is_weak = numbers.max() <= highest and (
            others[0].index < first.index
            or (len(numbers) > 2 and not evidence.is_axis(numbers))
            or any(evidence.is_more_like_sweep(layout.numbers(each), numbers) for each in rivals)
        )
        if is_counting or is_weak:
            first.doubt = f"The frequencies may be in {first} or in {rivals[0]}."


def _follows_gap(layout: TableLayout, column: TraceColumn) -> bool:
    before = column.index - 1
    return before > 0 and before not in layout.table.numeric and not layout.table.tags[:, before].any()


def _find_angles_and_ratios(layout: TableLayout, options: ReadOptions) -> None:
    """Keep a unit that was meant for the values from a column of angles, and know a plain ratio."""
    values = layout.having("value")
    for before, column in zip([None, *values], values, strict=False):
        if unit_in(column.heading)[0] or column.chosen.unit is not None or not column.heading:
            continue
        numbers, unit = layout.numbers(column), column.unit or options.unit
        is_angle = column.quantity == "phase" or (
            before and _is_open(layout, column) and evidence.is_angle(numbers, layout.numbers(before))
        )
        if is_angle and any(each.quantity != "phase" for each in values) and unit not in ("°", "rad"):
            column.skip("it is an angle")
        elif unit is None and says_ratio(column.heading):
            column.unit = RATIO
        elif unit is None and column.quantity in ("s11", "s22") and ((numbers >= 0) & (numbers < 1)).all():
            column.unit = RATIO
            layout.warnings.append(
                f"The reflection in {column} has no unit and is below 1, so it is read as a ratio."
            )
        elif (
            unit is None
            and words.says(r"^cal\w* factor$", column.name)
            and ((numbers > 0.7) & (numbers < 1.05)).all()
        ):
            column.unit = RATIO
            layout.warnings.append(
                f"The factor in {column} has no unit and is near 1, so it is read as a ratio."
            )
