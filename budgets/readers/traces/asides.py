"""Tables beside the real one: lists of markers or peaks, and stray numbers among the settings."""

import numpy as np

from budgets.readers.errors import ReadError
from budgets.readers.traces import settings, units, words
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.trace_file import Floats, Kind, Trace

# A marker is read off the trace, so it may be above it by rounding only.
_MARKER_DB = 0.5


def without_asides(layouts: list[TableLayout], kind: Kind, warnings: list[str]) -> list[TableLayout]:
    """Sets aside lists of markers, and stray numbers among the settings, where there is a real table."""
    longest = max(len(layout.table.lines) for layout in layouts)
    headed = [each for each in layouts if any(column.heading for column in each.having("frequency"))]
    kept = []
    for layout in layouts:
        rows = len(layout.table.lines)
        labels = [settings.title(layout.own), *layout.headings.values()]
        listing = r"marker|peak (list|table)" + (r"|\b(delta|margin)\b" if kind == "scan" else "")
        is_markers = rows < longest and any(words.says(listing, each) for each in labels)
        is_stray = (rows == 1 and rows < longest and layout not in headed) or (
            not layout.having("frequency") and any(each.having("frequency") for each in layouts)
        )
        if (is_markers or is_stray) and not any(column.chosen.role for column in layout.columns):
            what = "a list of markers or peaks" if is_markers else "no table against frequency"
            warnings.append(
                f"{layout.table.place(0)}: {layout.table.first_row.quoted} starts {what}, and was skipped."
            )
            for column in layout.columns:
                column.doubt = ""
                column.skip()
        else:
            kept.append(layout)
    return kept


def check_aside(aside: TableLayout, read: list[TableLayout], traces: list[Trace]) -> None:
    """Ask about a table beside a scan, unless the scan itself shows the levels that it lists."""
    table = aside.table
    continues = any(
        each.table.sheet == table.sheet
        and set(table.numeric) <= set(each.table.numeric)
        and each.table.lines[0] < table.lines[0]
        for each in read
    )
    frequency = next((each for each in aside.columns if each.proposed == "frequency"), None)
    is_listed = bool(frequency and frequency.heading)
    if not continues and not is_listed:
        return
    for column in (each for each in aside.columns if each.proposed == "value"):
        levels = table.values[:, column.index]
        if not is_listed or (levels > _envelope(aside, frequency, traces) + _MARKER_DB).any():
            column.doubt = "Its levels would go unused."
            raise ReadError(
                f"{table.place(0)} starts a table whose levels in {column} are not in the scan, and "
                "would go unused. Say what the column holds, or mark the region to read.",
                field="columns",
            )


def _envelope(aside: TableLayout, column: TraceColumn | None, traces: list[Trace]) -> Floats:
    """Return the scan's highest level next to each listed frequency, or anywhere if those are not known."""
    if column is None or column.unit not in units.HERTZ:
        return np.array(max(trace.values.max() for trace in traces))
    hertz = aside.table.values[:, column.index] * units.HERTZ[column.unit]
    highest = np.full(len(hertz), -np.inf)
    for trace in traces:
        after = np.searchsorted(trace.frequency_hz, hertz)
        for near in (after - 1, after):
            highest = np.maximum(highest, trace.values[near.clip(0, len(trace.values) - 1)])
    return highest
