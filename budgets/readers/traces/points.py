"""Which rows of a table are a trace's points, in what order, and what was left out."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.notation import format_frequency
from budgets.readers.errors import UNSTORED, ReadError, unstored
from budgets.readers.traces import words
from budgets.readers.traces.evidence import FEWEST
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.tables import MAX_LABELS
from budgets.readers.traces.trace_file import Floats, Kind

Mask = NDArray[np.bool_]
# All rows as they stand are a slice, so that a long scan is not copied.
Rows = NDArray[np.intp] | slice

_NO_VALUE = re.compile(r"(?i)[-–—−_/.*x]+|n\.?[/ ]?a\.?|#n/a|nan|none|null|[+-]?inf(inity)?|k\.a\.")
# SCPI writes 9.91E37 for “not a number”.
NOT_A_NUMBER = 1e30
_MAX_PARTS = 64


def cell_values(layout: TableLayout, column: TraceColumn, rows: Mask) -> Floats:
    """NaN for an empty cell or a mark such as “-”. Any other text in `rows` is refused."""
    table = layout.table
    values, tags = table.values[:, column.index], table.tags[:, column.index]
    if tags.any():
        for tag, text in table.texts(column.index, rows & np.isnan(values)).items():
            if not _NO_VALUE.fullmatch(text) and text != column.heading:
                where = table.place(int((rows & np.isnan(values) & (tags == tag)).argmax()))
                if text == UNSTORED:
                    raise unstored(where)
                raise ReadError(
                    f"{where}: “{text}” in {column} is not a number. Correct it, or skip the column."
                )
        for tag, unit in table.texts(column.index, rows & ~np.isnan(values)).items():
            if unit != column.unit and column.chosen.unit is None:
                where = table.place(int((tags == tag).argmax()))
                raise ReadError(
                    f"{where}: {column} is in {column.unit or 'no unit'}, but this cell is in {unit}."
                )
    absurd = (values >= NOT_A_NUMBER) | (values <= -NOT_A_NUMBER)
    return np.where(absurd, np.nan, values) if absurd.any() else values


def listed(layout: TableLayout, rows: Mask) -> str:
    others = int(rows.sum()) - 1
    return layout.table.place(int(rows.argmax())) + (f" and {others:,} more" if others else "")


def check_frequencies(layout: TableLayout, column: TraceColumn, hertz: Floats, values: Floats) -> None:
    if (orphans := np.isnan(hertz) & ~np.isnan(values)).any():
        raise ReadError(
            f"{listed(layout, orphans)}: the value in {column} has no frequency. Correct or delete it."
        )


def categories(layout: TableLayout, rows: Mask) -> Iterator[tuple[list[str], Mask]]:
    """The rows of each trace, where columns of text name their polarisation, detector or line."""
    table, keys = layout.table, []
    for index in range(table.values.shape[1]):
        if (index in table.numeric and index not in layout.keys) or not table.tags[:, index].any():
            continue
        texts = list(table.texts(index, rows).values())
        heading = layout.headings.get(index, "")
        named = words.says(
            r"^(pol\w*|dete[ck]tor|trace|line|phase|conductor|class|port|serial\w*)\b", heading
        )
        known = all(
            len(text) < 20 and (words.polarisation(text, letters=True) or words.detector(text))
            for text in texts[:MAX_LABELS]
        )
        if texts and len(texts) <= MAX_LABELS and (named or known or index in layout.keys):
            if len(texts) > 1 and (blank := rows & (table.tags[:, index] == 0)).any():
                raise ReadError(
                    f"{listed(layout, blank)}: it does not say which of {', '.join(texts)} it is."
                )
            keys.append((index, texts))
    varying = [index for index, texts in keys if len(texts) > 1][:3]
    common = [texts[0] for _, texts in keys if len(texts) == 1]
    if not varying:
        yield common, rows
        return
    tags = table.tags[:, varying]
    combinations = np.unique(tags[rows], axis=0)
    if len(combinations) > _MAX_PARTS:
        raise ReadError(f"The table's labels part it into over {_MAX_PARTS} traces.")
    for combination in combinations:
        yield (
            [*common, *(table.vocabulary[tag] for tag in combination)],
            rows & (tags == combination).all(axis=1),
        )


def in_order(layout: TableLayout, hertz: Floats, kept: Mask, kind: Kind, warnings: list[str]) -> list[Rows]:
    """The rows by rising frequency: several lists if the frequencies start again, as stacked traces do."""
    if kept.all() and (hertz[1:] >= hertz[:-1]).all():
        return [slice(None)]
    rows = np.flatnonzero(kept)
    own = hertz[rows]
    rises, falls = own[1:] > own[:-1], own[1:] < own[:-1]
    if falls.sum() > rises.sum():
        turns, ordered = np.flatnonzero(rises) + 1, lambda part: part[::-1]
    else:
        turns, ordered = np.flatnonzero(falls) + 1, lambda part: part
    if not len(turns):
        return [ordered(rows)]
    if len(turns) < _MAX_PARTS and (own[turns] == own[0]).all() and np.diff([0, *turns, len(rows)]).min() > 1:
        where = layout.table.place(int(rows[turns[0]]))
        warnings.append(f"{where}: the frequencies start again, so another trace was begun.")
        return [ordered(part) for part in np.split(rows, turns)]
    where = f"{layout.table.place(int(rows[turns[0]]))}: {format_frequency(own[turns[0]])} is out of order"
    if kind == "calibration" and _overlap(np.split(own, turns)):
        raise ReadError(
            f"{where}, and the rows from there on look like another table. Mark the region to read, or sort "
            "the rows if they are one.",
            field="region",
        )
    if kind == "limit":
        raise ReadError(f"{where}, so the limit's course is unclear. List its points by frequency.")
    warnings.append(f"{where}. The points were sorted; check that it is not mistyped.")
    return [rows[np.argsort(own, kind="stable")]]


def _overlap(runs: list[Floats]) -> bool:
    """Tell whether two runs share a band, each with several points in it, as one mistyped point would not."""
    if min(map(len, runs)) < FEWEST:
        return False
    low, high = max(run.min() for run in runs[:2]), min(run.max() for run in runs[:2])
    return all(((run >= low) & (run <= high)).sum() > 1 for run in runs[:2])
