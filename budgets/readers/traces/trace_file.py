"""What a reader is told, and what it returns."""

import codecs
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from budgets.readers.errors import ColumnSummary, ReadError
from budgets.readers.files.text import ENCODINGS, SEPARATORS
from budgets.readers.traces import units
from budgets.readers.traces.region import MarkedRegion

Kind = Literal["calibration", "scan", "limit"]
Floats = NDArray[np.float64]
_Options = TypeVar("_Options")

# Version 1 went by headings and positions alone. Assessments stored with it are read again with it.
READER_VERSION = 2

ROLES = {
    "frequency": "Frequency",
    "frequency-to": "Frequency, end of range",
    "value": "Value",
    "value-to": "Value at the end of the range",
    "uncertainty": "Uncertainty U",
    "k": "Coverage factor k",
    "real": "Real part",
    "imaginary": "Imaginary part",
    "skip": "Skip",
}


@dataclass(frozen=True, eq=False)
class Trace:
    """One quantity against rising frequency; a frequency given twice marks a step.

    `uncertainty` has one value for each point. `k` is one number unless the points' differ.
    `uncertainty_ranges` are (from_hz, to_hz, U) as a certificate states them, and are spread on the points
    if they hold them all. `segments` are a limit's (from_hz, to_hz, from_level, to_level), in the file's
    order. `renormalised` are an S-parameter's values at 50 Ω, if the file's refer to another impedance.
    `left_out_hz` are the frequencies that a scan lists without a level.
    """

    name: str
    unit: str
    frequency_hz: Floats
    values: Floats
    uncertainty: Floats | None = None
    k: float | Floats | None = None
    quantity: str | None = None
    detector: str | None = None
    polarisation: str | None = None
    segments: list[tuple[float, float, float, float]] | None = None
    uncertainty_ranges: list[tuple[float, float, float]] | None = None
    renormalised: Floats | None = None
    column: str = ""
    conductor: str | None = None
    left_out_hz: Floats | None = None

    def as_dict(self) -> dict[str, object]:
        present = {
            each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None
        }
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in present.items()
        }


@dataclass(frozen=True)
class TraceFile:
    """The traces of one file. `columns` tells how each was taken, by its id in `ReadOptions.columns`."""

    traces: list[Trace]
    warnings: list[str]
    columns: list[ColumnSummary] = field(default_factory=list)

    def as_dict(self) -> dict[str, object]:
        traces = [trace.as_dict() for trace in self.traces]
        return {"traces": traces, "warnings": self.warnings, "columns": self.columns}


@dataclass(frozen=True)
class ColumnOptions:
    """A correction to one column. It wins over whatever the file says."""

    role: str | None = None
    unit: str | None = None
    sign: int | None = None

    def __post_init__(self) -> None:
        _check_choice(self.role, ROLES, "columns", "A column's role")
        _check_choice(self.sign, (1, -1), "columns", "A column's sign")
        if self.unit is not None:
            hertz = isinstance(self.unit, str) and units.frequency_unit(self.unit)
            object.__setattr__(self, "unit", hertz or _level_unit(self.unit, "columns"))


@dataclass(frozen=True)
class ReadOptions:
    """`frequency_unit` and `unit` stand in where the file states none. `sign` −1 reverses values in dB.

    `region`, such as “B5:D40”, and `sheet` mark the table by hand. `reader` is the version of the rules.
    """

    frequency_unit: str | None = None
    unit: str | None = None
    sign: int = 1
    decimal: str | None = None
    separator: str | None = None
    columns: Mapping[str, ColumnOptions] = field(default_factory=dict)
    encoding: str | None = None
    sheet: str | None = None
    region: str | None = None
    reader: int = READER_VERSION

    @property
    def proves(self) -> bool:
        """Tell whether a reading is tested against the file's numbers."""
        return self.reader > 1

    @property
    def marked(self) -> MarkedRegion | None:
        return None if self.region is None else MarkedRegion.parse(self.region)

    def __post_init__(self) -> None:
        if isinstance(self.encoding, str):
            object.__setattr__(self, "encoding", _listed_encoding(self.encoding))
        _check_choice(self.encoding, ENCODINGS, "encoding", "The encoding")
        if self.region is not None:
            MarkedRegion.parse(self.region)
        if not isinstance(self.sheet, str | None):
            raise ReadError("Give the sheet by its name.", field="sheet")
        if isinstance(self.frequency_unit, str) and (hertz := units.frequency_unit(self.frequency_unit)):
            object.__setattr__(self, "frequency_unit", hertz)
        _check_choice(self.frequency_unit, units.HERTZ, "frequency_unit", "The frequency unit")
        if self.unit is not None:
            object.__setattr__(self, "unit", _level_unit(self.unit, "unit"))
        _check_choice(self.sign, (1, -1), "sign", "The sign")
        _check_choice(self.decimal, (".", ","), "decimal", "The decimal mark")
        _check_choice(self.separator, SEPARATORS, "separator", "The separator")

    @classmethod
    def from_dict(cls, data: Any) -> "ReadOptions":
        """Read the options of a new upload, which cannot opt out of today's rules."""
        options = cls._parsed(data)
        _check_choice(options.reader, [READER_VERSION], "read_options", "The reader's version")
        return options

    @classmethod
    def from_stored(cls, data: Mapping[str, object]) -> "ReadOptions":
        """Read the options kept beside a stored file. Those of the first version do not name it."""
        return cls._parsed({"reader": 1, **data})

    @classmethod
    def _parsed(cls, data: Any) -> "ReadOptions":
        given = _given(data, cls)
        columns = given.pop("columns", {})
        if not isinstance(columns, Mapping):
            raise ReadError("Give an object with one entry for each corrected column.", field="columns")
        corrected = {
            name: _made(ColumnOptions, _given(each, ColumnOptions)) for name, each in columns.items()
        }
        return _made(cls, given | {"columns": corrected})

    def as_dict(self) -> dict[str, object]:
        """Return what `from_stored` takes, for keeping beside a stored file."""
        return _spelt(self) | {"columns": {name: _spelt(each) for name, each in self.columns.items()}}


def _listed_encoding(name: str) -> str:
    try:
        codec = codecs.lookup(name).name.replace("iso8859-1", "cp1252")
    except (LookupError, ValueError):
        return name
    return next((each for each in ENCODINGS if codecs.lookup(each).name == codec), name)


def _spelt(options: ReadOptions | ColumnOptions) -> dict[str, object]:
    given = {name: value for name, value in vars(options).items() if value is not None}
    return given | ({"unit": "ratio"} if options.unit == units.RATIO else {})


def _given(data: Any, options: type) -> dict[str, object]:
    known = [each.name for each in fields(options)]
    if not isinstance(data, Mapping):
        raise ReadError(f"Give an object with any of {', '.join(known)}.", field="read_options")
    for name in data:
        if name not in known:
            raise ReadError(
                f"“{name!s:.40}” is unknown. Known here: {', '.join(known)}.", field="read_options"
            )
    return {name: value for name, value in data.items() if value not in (None, "")}


def _made(options: Callable[..., _Options], given: dict[str, object]) -> _Options:
    """Pass on values of any type, since the options check their own."""
    return options(**given)


def _check_choice(value: Any, choices: Collection[Any], name: str, what: str) -> None:
    if value is not None and value not in list(choices):
        listed = ", ".join(f"“{each}”" for each in choices)
        raise ReadError(f"{what} is one of {listed}, not “{value!s:.40}”.", field=name)


def _level_unit(text: Any, name: str) -> str:
    unit = (units.level_unit(text) if text else units.RATIO) if isinstance(text, str) else None
    if unit is None:
        message = f"“{text!s:.40}” is not a known unit, such as dB, dB/m, dBµV, dBµV/m, dBm, Ω or ratio."
        raise ReadError(message, field=name)
    return unit
