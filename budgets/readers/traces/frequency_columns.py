"""Which columns hold frequencies and the ends of ranges, where the headings leave it open."""

import numpy as np

from budgets.readers.traces import settings, words
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.trace_file import Floats, Kind

_HIGHEST_DB = 1000


def _is_monotonic(values: Floats) -> bool:
    return bool(
        values[0] != values[-1] and ((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())
    )


def find_frequency(layout: TableLayout, kind: Kind) -> None:
    """Where no heading names it. If none is found, the sweep's settings make it good, or it is asked."""
    candidates = [each for each in layout.having("value") if not each.chosen.role and each.unit is None]
    if layout.having("frequency") or not candidates or len(layout.columns) == 1:
        return
    first = layout.numbers(candidates[0])
    start = settings.sweep(layout.lines, "start") or settings.sweep(layout.lines, "centre")
    if first[0] in (0, 1) and len(first) > 2 and (np.diff(first) == 1).all():
        following = layout.numbers(candidates[1]) if len(candidates) > 1 else first[:1]
        counts_points = start and first[0] not in (
            start.value,
            start.value / 1e3,
            start.value / 1e6,
            start.value / 1e9,
        )
        precedes = len(candidates) > 2 and _is_monotonic(following) and following.min() >= 0
        if counts_points or (precedes and following.max() > _HIGHEST_DB):
            candidates.pop(0).skip("it counts the rows")
        elif precedes and following.max() >= 30 and kind != "limit":
            return  # 1, 2, 3 may count the rows or be gigahertz
    possible = [each for each in candidates if layout.numbers(each).min() >= 0]
    ordered = [each for each in possible if _is_monotonic(layout.numbers(each))]
    large = [each for each in possible if _HIGHEST_DB < layout.numbers(each).max() < 1e30]
    if large and (large[0] in ordered or large[0] is candidates[0]):
        large[0].role = "frequency"
    elif ordered and (ordered[0] is candidates[0] or candidates[0] not in possible):
        if not (start and ordered[0] is not candidates[0]):
            ordered[0].role = "frequency"
    elif (
        possible
        and possible[0] is candidates[0]
        and not start
        and (kind == "limit" or _mostly_ordered(first))
    ):
        possible[0].role = "frequency"


def _mostly_ordered(values: Floats) -> bool:
    return len(values) == 1 or (np.diff(values) < 0).sum() <= len(values) // 4


def find_range_ends(layout: TableLayout, kind: Kind) -> None:
    columns = [column for column in layout.columns if column.role != "skip"]
    pair = [column for column in layout.having("frequency") if not column.chosen.role]
    if len(pair) == 2 and words.says(words.TO, pair[0].name) and words.says(words.FROM, pair[1].name):
        pair[0].role = "frequency-to"
    start: TraceColumn | None = None
    for before, column in zip([None, *columns], columns, strict=False):
        follows = before is not None and before is start
        if column.chosen.role:
            pass
        elif (
            start
            and column.role == "frequency"
            and words.says(words.TO, column.name)
            and (follows or words.says(words.FROM, start.name))
        ) or (
            start
            and follows
            and column.role in ("frequency", "value")
            and _ends_ranges(layout, start, column, kind)
        ):
            column.role = "frequency-to"
        elif kind == "limit" and column.role == "value" and words.says(r"\b(to|stop|end|bis)\b", column.name):
            column.role = "value-to"
        if column.role == "frequency":
            start = column


def _ends_ranges(layout: TableLayout, start: TraceColumn, column: TraceColumn, kind: Kind) -> bool:
    if (column.heading and column.role == "value") or len(layout.columns) < 3 or kind == "scan":
        return False
    low, high = (layout.cells(each) for each in (start, column))
    rows = ~np.isnan(low)
    joins = (
        column.role == "frequency"
        or bool(start.heading)
        or (high[rows][:-1] <= low[rows][1:]).all()
        or np.isin(high, low).any()
    )
    return bool(
        (high[rows] > low[rows]).all() and joins and (kind == "limit" or layout.having("uncertainty"))
    )


def find_corner_pairs(layout: TableLayout) -> None:
    """Four columns without headings may be each segment's two ends: frequency, level, frequency, level."""
    columns = layout.columns
    if [each.role for each in columns] != ["frequency", *["value"] * 3] or any(
        each.heading or each.chosen.role for each in columns
    ):
        return
    low, high = (layout.cells(columns[position]) for position in (0, 2))
    if len(low) > 1 and (high > low).all() and (high[:-1] <= low[1:]).all():
        columns[2].role, columns[3].role = "frequency-to", "value-to"
