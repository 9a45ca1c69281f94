"""What each column of a table holds: as its heading, its cells and the settings say, or as corrected."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from budgets.readers import settings, words
from budgets.readers.headings import find_headings
from budgets.readers.rows import Row
from budgets.readers.tables import Table
from budgets.readers.traces import ColumnOptions, Floats, Kind, ReadOptions
from budgets.readers.units import HERTZ, RATIO, unit_in

FREQUENCY_ROLES = ("frequency", "frequency-to")
_COUNTER = r"^(no|nr|n|num|number|index|idx|pos|point|pt|item|row|step|sample|bin|id|marker|signal)( no| nr| number)?$"
_SURROUNDINGS = (
    r"\b(time|date|zeit|datum|temp\w*|humidity|azimuth|turntable|[rv]bw|ifbw|bandwidth|margin|toleran\w*|comment|remarks?)\b"
    r"|^(ant\w* )?(height|hohe|distance|position)\b"
)
_BESIDE_A_SCAN = r"\b(limit|grenzwert|delta|diff\w*|over|angle|phase|factor|loss|gain|corr|transd\w*)\b"
_IMPLIED_UNITS = {"vswr": RATIO}


@dataclass
class Column:
    id: str
    index: int
    heading: str
    name: str
    unit: str | None
    role: str = "value"
    why_skipped: str = ""
    quantity: str | None = None
    detector: str | None = None
    polarisation: str | None = None
    chosen: ColumnOptions = field(default_factory=ColumnOptions)

    def __str__(self) -> str:
        return f"column {self.id}" + (f" (“{self.heading[:60]}”)" if self.heading else "")

    def skip(self, why: str = "") -> None:
        if not self.chosen.role:
            self.role, self.why_skipped = "skip", why


@dataclass
class Layout:
    """`own` are the lines above this table alone; `lines` also has those above the tables before it."""

    table: Table
    headings: dict[int, str]
    own: list[Row]
    lines: list[Row]
    columns: list[Column]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def numbers(self, column: Column) -> Floats:
        values = self.table.values[:, column.index]
        missing = np.isnan(values)
        return values[~missing] if missing.any() else values

    def described(self) -> list[dict[str, Any]]:
        return [
            {
                "id": column.id,
                "heading": column.heading,
                "role": column.role,
                "unit": column.unit,
                "sign": column.chosen.sign or 1,
                "first": self.numbers(column)[:3].tolist(),
            }
            for column in self.columns
        ]


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def lay_out(table: Table, kind: Kind, options: ReadOptions, earlier: list[Layout]) -> Layout:
    headings, own = find_headings(table)
    before = earlier[-1] if earlier and earlier[-1].table.sheet == table.sheet else None
    if not headings and before and before.table.numeric == table.numeric:
        headings = before.headings
    prefix = f"{len(earlier) + 1}:" if earlier else ""
    layout = Layout(table, headings, own, [*(before.lines if before else []), *own][-1000:], [])
    for index in table.numeric:
        heading = headings.get(index) or _heading_within(table, index)
        unit, name = unit_in(heading)
        column = Column(prefix + letters(index), index, heading, name, unit)
        column.chosen = options.columns.get(column.id, column.chosen)
        in_cells = list(table.texts(index, ~np.isnan(table.values[:, index])).values())
        column.unit = (
            column.chosen.unit if column.chosen.unit is not None else (unit or next(iter(in_cells), None))
        )
        column.role = column.chosen.role or _role(column, kind, table)
        layout.columns.append(column)
    _find_frequency(layout, kind)
    _find_range_ends(layout, kind)
    _apply_settings(layout)
    _skip_extras(layout, kind)
    return layout


def _heading_within(table: Table, index: int) -> str:
    """A table beside the main one may start lower down."""
    first = int(np.isnan(table.values[:, index]).argmin())
    return table.vocabulary[table.tags[first - 1, index]] if first else ""


def _role(column: Column, kind: Kind, table: Table) -> str:
    name = column.name
    if words.names_frequency(column.heading) or (
        column.unit in HERTZ and not words.says(r"bw\b|bandw|step", name)
    ):
        return "frequency"
    if (
        column.unit is None
        and re.fullmatch(f"{words.FROM}|{words.TO}", words.folded(name))
        and column.index < table.numeric[0] + 2
    ):
        return "frequency"
    if (words.says(_COUNTER, name) and column.unit is None) or column.heading == "#":
        return "skip"
    if kind == "calibration":
        if (
            words.says(r"^k( factor)?$|coverage|erweiterungsf", name)
            and not words.coverage_factors(name)
            and column.unit is None
        ):
            return "k"
        if words.names_uncertainty(column.heading) or column.index in table.signed:
            return "uncertainty"
        if words.says(r"\b(re|real)\b|^re ?s\d\d", name):
            return "real"
        if words.says(r"\b(im|imag|imaginary)\b|^im ?s\d\d", name):
            return "imaginary"
    beside = {"scan": _BESIDE_A_SCAN, "calibration": r"\b(limit|spec\w*)\b", "limit": r"^$ "}[kind]
    if (
        words.says(_SURROUNDINGS, name)
        or column.unit in HERTZ
        or (words.says(beside, name) and len(table.numeric) > 2)
    ):
        column.why_skipped = "its heading names something else"
        return "skip"
    return "value"


def is_monotonic(values: Floats) -> bool:
    return bool(
        values[0] != values[-1] and ((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())
    )


def _find_frequency(layout: Layout, kind: Kind) -> None:
    """Where no heading names it. Having none is left for the sweep's settings to make good, or to be asked."""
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
        if counts_points or (len(layout.columns) > 2 and is_monotonic(following) and following.min() >= 0):
            candidates.pop(0).skip("it counts the rows")
    possible = [each for each in candidates if layout.numbers(each).min() >= 0]
    ordered = [each for each in possible if is_monotonic(layout.numbers(each))]
    # No level in decibels reaches a thousand.
    large = [each for each in possible if 1000 < layout.numbers(each).max() < 1e30]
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


def _find_range_ends(layout: Layout, kind: Kind) -> None:
    columns = [column for column in layout.columns if column.role != "skip"]
    start: Column | None = None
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


def _ends_ranges(layout: Layout, start: Column, column: Column, kind: Kind) -> bool:
    if (column.heading and column.role == "value") or len(layout.columns) < 3 or kind == "scan":
        return False
    low, high = (layout.table.values[:, each.index] for each in (start, column))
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


def _apply_settings(layout: Layout) -> None:
    values = layout.having("value", "value-to", "real")

    def each(stated: list[Any], *, shared: bool) -> list[Any]:
        if len(stated) == len(layout.columns) > len(values):
            return [stated[layout.columns.index(column)] for column in values]
        if len(stated) == len(values):
            return stated
        return [stated[0] if stated and shared and len(set(stated)) == 1 else None] * len(values)

    names = settings.trace_names(layout.own)
    names = each(names, shared=False) if len(names) > 1 else [*names, *[None] * len(values)]
    units = each(settings.stated_units(layout.lines), shared=True)
    detectors = each(settings.detectors(layout.own), shared=True)
    title = settings.title(layout.own)
    polarisation = settings.polarisation(layout.own) or words.polarisation(layout.table.sheet)
    for column, name, unit, detector in zip(values, names, units, detectors, strict=False):
        column.name = column.name or name or ""
        if column.unit == "V" and any(words.says(r"\bh\b", other.name) for other in values):
            column.unit, column.name = column.chosen.unit, column.heading
        column.quantity = words.quantity(column.name)
        if column.unit is None:
            column.unit = _IMPLIED_UNITS.get(column.quantity or "", unit)
        if column.unit == "°":
            column.quantity = "phase"
        elif column.unit == "dB/m" and column.quantity in (None, "correction"):
            column.quantity = column.quantity or "antenna-factor"
        elif len(values) == 1:
            column.quantity = column.quantity or words.quantity(title)
        named = words.detector(column.name)
        if named is None and detector is None and not layout.table.above[:-6]:
            named = words.detector(title)
        column.detector = (
            (named or detector or None) if None in (named, detector) or named == detector else None
        )
        column.polarisation = words.polarisation(column.name, letters=True) or polarisation


def _skip_extras(layout: Layout, kind: Kind) -> None:
    values = layout.having("value")
    for column in values:
        numbers = layout.numbers(column)
        is_repeat = any(other.name == column.name for other in values[: values.index(column)])
        is_filler = abs(numbers[0]) >= 200 and column.unit != "Ω" if kind != "limit" else False
        is_zero = numbers[0] == 0 and kind != "limit" and len(values) > 1 and (kind == "scan" or is_repeat)
        if (is_filler or is_zero) and len(numbers) > 1 and (numbers == numbers[0]).all():
            column.skip(f"it is a placeholder, {numbers[0]:g} throughout")
    seen = is_headed = any(column.heading for column in layout.having("value"))
    for column in layout.columns:
        if column.role == "frequency":
            seen = is_headed
        elif column.role == "value":
            if (
                seen
                and not column.name
                and not column.heading
                and not layout.table.tags[:, column.index].any()
            ):
                column.skip("it has no heading")
            seen = True
    values = layout.having("value")
    is_level = [
        column.unit is not None and column.unit.startswith("dB") and column.unit not in ("dB", "dB/m")
        for column in values
    ]
    for column, level in zip(values, is_level, strict=True):
        if kind != "calibration" and any(is_level) and not level and column.unit is not None:
            column.skip("it is not a level")
        elif (
            column.unit is None
            and not (column.quantity or column.detector)
            and any(each.unit is not None for each in values)
        ):
            column.skip("it has no unit")
