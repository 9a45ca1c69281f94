"""From a table whose columns are known to its traces."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from budgets.readers.errors import ReadError
from budgets.readers.traces import axis, overloads, points, settings, spread_columns, uncertainties, words
from budgets.readers.traces.layout import TableLayout, TraceColumn
from budgets.readers.traces.network import decibels
from budgets.readers.traces.points import Mask
from budgets.readers.traces.rows import NumberRow
from budgets.readers.traces.trace_file import Floats, Kind, ReadOptions, Trace

# Analysers mark a gap in a limit line with this level.
_NO_LIMIT_DB = 1000
# Far below thermal noise in any unit: analysers fill the part not yet swept with such levels.
_NOT_SWEPT_DB = -200


@dataclass
class Assembly:
    kind: Kind
    options: ReadOptions
    notes: list[NumberRow]
    warnings: list[str]
    traces: list[Trace] = field(default_factory=list)
    stated: list[uncertainties.Stated] = field(default_factory=list)
    # The sheet of the table before, and where its traces start.
    _last: tuple[str, int] | None = None

    def add(self, layout: TableLayout) -> None:
        before = len(self.traces)
        if self.kind == "scan":
            overloads.check_settings(layout)
        self._add_groups(layout)
        headed = {column.id for column in layout.columns if column.heading}
        # With nothing but headings between them, a certificate's table goes on, as from kHz to MHz.
        if (
            self.kind == "calibration"
            and self._last
            and not layout.own
            and self._last[0] == layout.table.sheet
        ):
            before = self._last[1]
        if self.kind == "calibration":
            self.traces[before:] = _named_alike(self.traces[before:], layout)
        self.traces[before:] = _continued(self.traces[before:], headed)
        self._last = layout.table.sheet, before

    def _add_groups(self, layout: TableLayout) -> None:
        for start, columns in _groups(layout):
            if not any(column.role in ("value", "real", "uncertainty") for column in columns):
                if start and len(layout.having("frequency")) > 1:
                    self.warnings.append(f"The frequencies in {start} have no values beside them.")
                continue
            if start is None:
                hertz, ends = axis.swept_hertz(layout, self.options, self.warnings), None
            else:
                points.cell_values(
                    layout, replace(start, chosen=replace(start.chosen, unit="Hz")), _filled(layout, columns)
                )
                hertz = axis.column_hertz(layout, start)
                end = next((column for column in columns if column.role == "frequency-to"), None)
                ends = axis.range_ends(layout, start, end)
            if ends is not None and (wrong := ~np.isnan(hertz) & ~(ends >= hertz)).any():
                raise ReadError(
                    f"{points.listed(layout, wrong)}: the range has no end, or ends before it starts."
                )
            self._add_group(layout, columns, hertz, ends)

    def _add_group(
        self, layout: TableLayout, columns: list[TraceColumn], hertz: Floats, ends: Floats | None
    ) -> None:
        rows = ~np.isnan(hertz)
        if not any(column.role in ("value", "real") for column in columns):
            self._add_ranges(layout, columns, hertz, ends)
            return
        if self.options.proves:
            pairs = spread_columns.pair_columns(layout, columns, self.warnings)
        else:
            pairs = spread_columns.pair_by_place(columns, self.warnings)
        for position, column in enumerate(columns):
            if column.role not in ("value", "real"):
                continue
            if self.kind == "scan":
                overloads.check_points(layout, column, hertz)
            values = self._values(layout, column, columns[position + 1 :], rows)
            points.check_frequencies(layout, column, hertz, values)
            if self.kind != "limit" and (blank := rows & np.isnan(values)).any():
                self.warnings.append(f"{points.listed(layout, blank)}: no value in {column}, so left out.")
            for labels, labelled in points.categories(layout, rows):
                kept = labelled & ~np.isnan(values)
                if not kept.any():
                    continue
                blank_trace = _described(layout, column, labels, self.kind)
                if self.kind == "scan" and (lost := labelled & ~kept).any():
                    blank_trace = replace(blank_trace, left_out_hz=np.unique(hertz[lost]))
                if ends is not None:
                    last = self._end_values(layout, column, columns, values, kept)
                    spreads = pairs.get(column.id, [])
                    self.traces.append(
                        self._banded(
                            layout, blank_trace, spreads, kept, np.column_stack([hertz, ends, values, last])
                        )
                    )
                elif column.index in layout.table.ends:
                    where = layout.table.place(min(layout.table.ends[column.index]))
                    raise ReadError(f"{where}: {column} has a range where one number belongs.")
                elif self.kind == "limit":
                    for order in points.in_order(layout, hertz, labelled, self.kind, self.warnings):
                        self.traces.append(self._line(blank_trace, hertz[order], values[order]))
                else:
                    for order in points.in_order(layout, hertz, kept, self.kind, self.warnings):
                        trace = replace(blank_trace, frequency_hz=hertz[order], values=values[order])
                        self.traces.append(
                            self._with_uncertainty(
                                layout, trace, column, pairs.get(column.id, []), order, kept
                            )
                        )

    def _sign(self, column: TraceColumn) -> int:
        return column.chosen.sign or (self.options.sign if (column.unit or "").startswith("dB") else 1)

    def _values(
        self, layout: TableLayout, column: TraceColumn, following: list[TraceColumn], rows: Mask
    ) -> Floats:
        values = points.cell_values(layout, column, rows)
        if column.role == "real":
            if not following or following[0].role != "imaginary":
                raise ReadError(
                    f"The real part in {column} has no imaginary part beside it.", field="columns"
                )
            values = np.hypot(values, points.cell_values(layout, following[0], rows))
            values = decibels(values) if column.unit == "dB" else values
        if (
            self.kind == "limit"
            and (unlimited := np.abs(values) >= _NO_LIMIT_DB).any()
            and (column.unit or "").startswith("dB")
        ):
            self.warnings.append(
                f"{points.listed(layout, unlimited)}: a level of ±{_NO_LIMIT_DB} or more was taken as no "
                f"limit."
            )
            values = np.where(unlimited, np.nan, values)
        if self.kind == "scan" and (column.unit or "").startswith("dB") and (values <= _NOT_SWEPT_DB).any():
            values = np.where(values <= _NOT_SWEPT_DB, np.nan, values)
        return values if self._sign(column) == 1 else 0.0 - values

    def _end_values(
        self, layout: TableLayout, column: TraceColumn, columns: list[TraceColumn], values: Floats, kept: Mask
    ) -> Floats:
        starts = [each for each in columns if each.role == "value"]
        stops = [each for each in columns if each.role == "value-to"]
        following = [
            each for each in columns if each.role in ("value", "value-to") and each.index > column.index
        ]
        stop = stops[starts.index(column)] if len(stops) == len(starts) and column in starts else None
        stop = stop or next((each for each in following[:1] if each.role == "value-to"), None)
        if stop:
            last = points.cell_values(layout, stop, kept)
            if (blank := kept & np.isnan(last)).any():
                raise ReadError(f"{points.listed(layout, blank)}: {stop} is empty.")
            return last * self._sign(column)
        last = values.copy()
        for row, (value, _) in layout.table.ends.get(column.index, {}).items():
            last[row] = value * self._sign(column)
        return last

    def _banded(
        self, layout: TableLayout, trace: Trace, spreads: list[TraceColumn], kept: Mask, bands: Floats
    ) -> Trace:
        """Rows of (from, to, value, value at the end)."""
        if self.kind == "scan":
            raise ReadError("This table gives ranges of frequency, as a limit does; a scan gives points.")
        rows = np.flatnonzero(kept)
        rising = rows[np.argsort(bands[rows, 0], kind="stable")]
        hertz, values = bands[rising, :2].ravel(), bands[rising, 2:].ravel()
        order = np.argsort(hertz, kind="stable")
        trace = replace(trace, frequency_hz=hertz[order], values=values[order])
        if self.kind == "limit":
            return replace(trace, segments=list(map(tuple, bands[rows].tolist())))
        if (apart := hertz[2::2] != hertz[1:-1:2]).any():
            raise ReadError(
                f"{layout.table.place(int(rising[apart.argmax() + 1]))}: the range does not start where the "
                f"one before ends."
            )
        return self._with_uncertainty(layout, trace, None, spreads, np.repeat(rising, 2), kept)

    def _line(self, trace: Trace, hertz: Floats, values: Floats) -> Trace:
        """A limit given by its corners. A repeated frequency is a step, and an empty level a gap."""
        pieces = np.column_stack([hertz[:-1], hertz[1:], values[:-1], values[1:]])
        pieces = pieces[(pieces[:, 1] > pieces[:, 0]) & ~np.isnan(pieces).any(axis=1)]
        kept = ~np.isnan(values)
        if not len(pieces):
            raise ReadError(
                f"The limit “{trace.name}” needs levels at two neighbouring frequencies at least."
            )
        if not kept.all():
            self.warnings.append(f"“{trace.name}” has no limit next to its empty cells.")
        return replace(
            trace, frequency_hz=hertz[kept], values=values[kept], segments=list(map(tuple, pieces.tolist()))
        )

    def _with_uncertainty(
        self,
        layout: TableLayout,
        trace: Trace,
        column: TraceColumn | None,
        spreads: list[TraceColumn],
        rows: points.Rows,
        kept: Mask,
    ) -> Trace:
        if spreads:
            amounts = np.max(
                [uncertainties.column_values(layout, each, kept)[rows] for each in spreads], axis=0
            )
        elif column and (in_cells := layout.table.spreads.get(column.index)):
            indices = np.arange(len(kept))[rows].tolist()
            for row in indices:
                if row not in in_cells or not uncertainties.fits(in_cells[row][1] or None, trace.unit):
                    raise ReadError(
                        f"{layout.table.place(row)}: {column} has no ± in {trace.unit}, as other rows have."
                    )
            amounts = np.abs([in_cells[row][0] for row in indices])
        else:
            return trace
        k = uncertainties.point_k(layout, spreads[0] if spreads else column, rows, kept, self.notes)
        return replace(trace, uncertainty=amounts, k=k)

    def _add_ranges(
        self, layout: TableLayout, columns: list[TraceColumn], hertz: Floats, ends: Floats | None
    ) -> None:
        rows = ~np.isnan(hertz)
        for column in (each for each in columns if each.role == "uncertainty"):
            amounts = uncertainties.column_values(layout, column, rows)
            k = uncertainties.point_k(layout, column, np.flatnonzero(rows), rows, self.notes)
            if isinstance(k, np.ndarray):
                raise ReadError(f"The ranges in {column} have different coverage factors. Scale them to one.")
            ranges = np.column_stack([hertz, hertz if ends is None else ends, amounts])[rows]
            self.stated.append(
                uncertainties.Stated(
                    list(map(tuple, ranges.tolist())), column.unit, k, words.quantity(column.name)
                )
            )


def _named_alike(traces: list[Trace], layout: TableLayout) -> list[Trace]:
    """Give the columns that only one and the same unit heads the name of the first, so that they can join."""
    first, names = dict[str, str](), dict[str, str]()
    for column in (each for each in layout.having("value") if each.heading and not each.name):
        names[f"Column {column.id}"] = first.setdefault(column.heading, f"Column {column.id}")
    is_blocks = len(layout.having("frequency")) == len(names)
    return [replace(each, name=names.get(each.name, each.name)) for each in traces] if is_blocks else traces


def _continued(traces: list[Trace], headed: set[str]) -> list[Trace]:
    """Joins a table that is printed in several blocks across the page, each under the same headings."""
    joined: list[Trace] = []
    for trace in traces:
        for position, earlier in enumerate(joined):
            alike = all(
                getattr(earlier, name) == getattr(trace, name)
                for name in ("name", "unit", "detector", "polarisation", "segments")
            )
            same_k = not isinstance(earlier.k, np.ndarray) and np.array_equal(
                earlier.k or 0, 0 if trace.k is None else trace.k
            )
            same_u = (earlier.uncertainty is None) == (trace.uncertainty is None)
            if (
                trace.column in headed
                and alike
                and same_k
                and same_u
                and earlier.frequency_hz[-1] < trace.frequency_hz[0]
            ):
                joined[position] = _appended(earlier, trace)
                break
        else:
            joined.append(trace)
    return joined


def _appended(earlier: Trace, later: Trace) -> Trace:
    spreads = [each.uncertainty for each in (earlier, later) if each.uncertainty is not None]
    lost = [each.left_out_hz for each in (earlier, later) if each.left_out_hz is not None]
    return replace(
        earlier,
        frequency_hz=np.append(earlier.frequency_hz, later.frequency_hz),
        values=np.append(earlier.values, later.values),
        uncertainty=np.concatenate(spreads) if spreads else None,
        left_out_hz=np.unique(np.concatenate(lost)) if lost else None,
    )


def _filled(layout: TableLayout, columns: list[TraceColumn]) -> Mask:
    rows = np.zeros(len(layout.table.lines), bool)
    for column in columns:
        rows |= ~np.isnan(layout.cells(column))
    return rows


def _groups(layout: TableLayout) -> Iterator[tuple[TraceColumn | None, list[TraceColumn]]]:
    """Each column of frequencies with the columns that it serves: those after it, or before if it is last."""
    columns = [column for column in layout.columns if column.role != "skip"]
    starts = [position for position, column in enumerate(columns) if column.role == "frequency"]
    if not starts:
        yield None, columns
    elif starts[0] and starts[-1] == len(columns) - 1:
        for before, position in zip([-1, *starts], starts, strict=False):
            yield columns[position], columns[before + 1 : position]
    else:
        for position, after in zip(starts, [*starts[1:], len(columns)], strict=True):
            earlier = columns[:position] if position == starts[0] else []
            yield columns[position], earlier + columns[position + 1 : after]


def _described(layout: TableLayout, column: TraceColumn, labels: list[str], kind: Kind) -> Trace:
    name = column.name or settings.title(layout.own) or f"Column {column.id}"
    detector = next(filter(None, map(words.detector, labels)), column.detector)
    polarisation = next(
        filter(None, (words.polarisation(each, letters=True) for each in labels)), column.polarisation
    )
    quantity = column.quantity
    if column.unit in ("dB/m", "dBS/m") and quantity in (None, "correction"):
        quantity = "antenna-factor"
    elif column.unit == "dBΩ" and quantity == "impedance":
        quantity = "transfer-impedance"
    elif column.unit == "dBS" and quantity in (None, "correction"):
        quantity = "transfer-admittance"
    return Trace(
        " ".join([name, *labels]),
        column.unit or "",
        np.empty(0),
        np.empty(0),
        quantity=quantity if kind == "calibration" else None,
        detector=detector if kind != "calibration" else None,
        polarisation=polarisation,
        column=column.id,
        conductor=words.conductor(" ".join([column.name, *labels])) if kind == "scan" else None,
    )
