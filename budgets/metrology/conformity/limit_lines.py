"""Limit lines: segments that may step, overlap and leave gaps."""

import math
from dataclasses import dataclass, replace
from typing import Any, NotRequired, Self, TypedDict, cast

import numpy as np

from budgets.metrology.conformity.decision import DETECTORS, RULES, Floats, between
from budgets.metrology.conformity.levels import FIELD_STRENGTH, LEVEL_UNITS, spelt
from budgets.metrology.conformity.peaks import Bandwidths, Span, merged
from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import POLARISATIONS, format_band, format_number, parse_frequency
from budgets.metrology.schema import fields
from budgets.metrology.schema.objects import JsonObject

MAX_SEGMENTS = 2000
LINEAR_UNITS = ("µV", "µV/m", "µA", "µA/m")
INTERPOLATIONS = ("log", "linear")
Segment = tuple[float, float, float, float]


class LimitLineData(TypedDict):
    detector: str
    segments: list[list[float]]
    interpolation: str


# By a call, because `class` is a keyword.
LimitData = TypedDict(
    "LimitData",
    {
        "standard": str,
        "edition": str,
        "class": str,
        "port": str,
        "unit": str,
        "measurement_types": list[str],
        "lines": list[LimitLineData],
        "distance_m": float | None,
        "polarisations": list[str],
        "default_rule": str,
        "open_ended": bool,
        "bandwidths": NotRequired[list[list[float]]],
    },
)


@dataclass(frozen=True)
class LimitLine:
    """Each segment is (from_hz, to_hz, from_level, to_level), and slopes linearly in lg f or in f."""

    detector: str
    segments: tuple[Segment, ...]
    interpolation: str = "log"

    @property
    def spans(self) -> list[Span]:
        return merged((low, high) for low, high, _, _ in self.segments)

    def at(self, frequency_hz: Floats) -> Floats:
        """The limit at rising frequencies: the lower on a step or overlap, +inf where there is none."""
        limit = np.full(len(frequency_hz), np.inf)
        for low, high, first, last in self.segments:
            part = between(frequency_hz, low, high)
            levels: Floats | float = first
            if first != last:
                if self.interpolation == "log":
                    way = np.log(frequency_hz[part] / low) / math.log(high / low)
                else:
                    way = (frequency_hz[part] - low) / (high - low)
                levels = first + (last - first) * way
            np.minimum(limit[part], levels, out=limit[part])
        return limit

    def up_to(self, highest_hz: float) -> Self:
        segments = []
        for segment in self.segments:
            low, high, first, last = segment
            if high > highest_hz > low:
                last = float(replace(self, segments=(segment,)).at(np.array([highest_hz]))[0])
            if low < highest_hz:
                segments.append((low, min(high, highest_hz), first, last))
        return replace(self, segments=tuple(segments))


@dataclass(frozen=True, kw_only=True)
class Limit:
    """All the lines that one port must meet.

    With `open_ended`, the standard lets the item's own frequencies decide where the test ends.
    """

    standard: str
    edition: str
    equipment_class: str
    port: str
    unit: str
    measurement_types: tuple[str, ...]
    lines: tuple[LimitLine, ...]
    distance_m: float | None
    polarisations: tuple[str, ...]
    default_rule: str
    open_ended: bool
    # Where it has others than CISPR's.
    bandwidths: Bandwidths = ()

    @property
    def source(self) -> str:
        dated = self.edition[0].isdigit() and " " not in self.edition
        return f"{self.standard}:{self.edition}" if dated else f"{self.standard} ({self.edition})"

    @property
    def applies_to(self) -> str:
        parts = (
            self.equipment_class and f"Class {self.equipment_class}",
            self.port,
            self.distance_m and f"{format_number(self.distance_m)} m",
        )
        return ", ".join(str(part) for part in parts if part)

    @property
    def name(self) -> str:
        return f"{self.source}, {self.applies_to}"

    @property
    def spans(self) -> list[Span]:
        return merged(span for line in self.lines for span in line.spans)

    @property
    def band_hz(self) -> Span:
        spans = self.spans
        return spans[0][0], spans[-1][1]

    def up_to(self, highest_hz: float | None) -> Self:
        if highest_hz is None:
            return self
        low, high = self.band_hz
        if not self.open_ended:
            message = f"cannot be set: {self.name} applies from {format_band(self.band_hz)} to every item"
            raise InputError(Problem("highest_frequency", message))
        if not low < highest_hz <= high:
            raise InputError(Problem("highest_frequency", f"must lie within {format_band(self.band_hz)}"))
        lines = (line.up_to(highest_hz) for line in self.lines)
        return replace(self, lines=tuple(line for line in lines if line.segments))

    def as_dict(self) -> LimitData:
        plain = {"class" if name == "equipment_class" else name: value for name, value in vars(self).items()}
        lists = {
            "measurement_types": list(self.measurement_types),
            "polarisations": list(self.polarisations),
            "lines": [vars(line) | {"segments": list(map(list, line.segments))} for line in self.lines],
        }
        # Left out where there are none, so that the digest of a confirmed limit stays the same.
        named = {"bandwidths": list(map(list, bandwidths))} if (bandwidths := plain.pop("bandwidths")) else {}
        return cast(LimitData, plain | lists | named)


def _read_bandwidth(given: Any) -> tuple[float, ...]:
    if not isinstance(given, list | tuple) or len(given) != 3:
        raise ValueError("must be [from_hz, to_hz, bandwidth_hz]")
    low, high, width = map(read_frequency, given)
    if low >= high or width > high:
        raise ValueError("must end above its start, and above its bandwidth")
    return low, high, width


_LIMIT = JsonObject(
    {
        **dict.fromkeys(("standard", "edition", "port"), fields.text(100)),
        "class": fields.text(40),
        "unit": fields.text(20),
        "measurement_types": fields.listed(fields.text(60), most=20),
        "distance_m": fields.number(above=0, below=1e4),
        "polarisations": fields.listed(fields.choice(POLARISATIONS), most=2),
        "default_rule": fields.choice(RULES),
        "open_ended": fields.FLAG,
        "bandwidths": fields.listed(fields.Field(_read_bandwidth, {"type": "array"}), most=50),
        "lines": fields.listed(fields.unchecked(), most=len(DETECTORS)),
    },
    required=("standard", "edition", "port", "unit", "measurement_types", "lines"),
)
_LINE = JsonObject(
    {
        "detector": fields.choice(DETECTORS),
        "interpolation": fields.choice(INTERPOLATIONS),
        "segments": fields.listed(fields.unchecked(), most=MAX_SEGMENTS),
    },
    required=("detector", "segments"),
)


def parse_limit(data: Any) -> Limit:
    """Levels in a linear unit such as µV/m are turned into decibels."""
    values = _LIMIT.read(data)
    unit = spelt(values["unit"])
    if unit not in (*LEVEL_UNITS, *LINEAR_UNITS):
        raise InputError(Problem("unit", f"must be one of: {', '.join((*LEVEL_UNITS, *LINEAR_UNITS))}"))
    linear = unit in LINEAR_UNITS
    unit = f"dB{unit}" if linear else unit
    lines = tuple(_line(line, f"lines.{place}", linear) for place, line in enumerate(values["lines"]))
    if len({line.detector for line in lines}) < len(lines):
        raise InputError(Problem("lines", "has two lines for one detector; join their segments in one"))
    usual = POLARISATIONS if unit == FIELD_STRENGTH else ()
    return Limit(
        **{name: values[name] for name in ("standard", "edition", "port", "measurement_types")},
        equipment_class=values.get("class", ""),
        unit=unit,
        lines=lines,
        distance_m=values.get("distance_m"),
        polarisations=tuple(sorted(set(values.get("polarisations", usual)))),
        default_rule=values.get("default_rule", "cispr"),
        open_ended=values.get("open_ended", False),
        bandwidths=tuple(values.get("bandwidths", ())),
    )


def read_frequency(value: Any) -> float:
    hertz = parse_frequency(value) if isinstance(value, str) else fields.number().read(value)
    if not 0 < hertz < 1e15:
        raise ValueError("a frequency must be above 0 Hz and below 10¹⁵ Hz")
    return hertz


def _line(data: Any, path: str, linear: bool) -> LimitLine:
    values = _LINE.read(data, path)
    segments = []
    for place, given in enumerate(values["segments"]):
        try:
            segments.append(_segment(given, linear))
        except ValueError as error:
            raise InputError(Problem(f"{path}.segments.{place}", str(error))) from None
    return LimitLine(values["detector"], tuple(sorted(segments)), values.get("interpolation", "log"))


def _segment(given: Any, linear: bool) -> Segment:
    if not isinstance(given, list | tuple) or len(given) != 4:
        raise ValueError("must be [from_hz, to_hz, from_level, to_level]")
    low, high = map(read_frequency, given[:2])
    if low >= high:
        raise ValueError(f"must end above its start, not run from {format_band((low, high))}")
    level = fields.number(above=0) if linear else fields.number(above=-1000, below=1000)
    first, last = (20 * math.log10(level.read(each)) if linear else level.read(each) for each in given[2:])
    return low, high, first, last
