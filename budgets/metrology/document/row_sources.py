"""What may stand in place of a row's limits: a table against frequency, readings or a calculator."""

import json
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.errors import LimitError, Problem
from budgets.metrology.notation import format_frequency
from budgets.metrology.schema.fields import LARGEST, SMALLEST, Field, TooLargeError, number
from budgets.metrology.schema.objects import Values

MAX_POINTS = MAX_READINGS = 100_000
MAX_DOCUMENT_POINTS = 2_000_000
_IN_ALL_ROWS = {"by_frequency": (MAX_DOCUMENT_POINTS, "table points"), "readings": (1_000_000, "readings")}
_MAX_CALCULATOR_CHARACTERS = 3_000_000
_NUMBER, _MAGNITUDE = number(), number(minimum=0)
_POINT = ("frequency", "plus", "minus")

# The fields that make no sense beside each source, and why.
_FOUND = ("plus", "minus", "distribution", "k", "uncorrected")
_EXCLUDED = {
    "by_frequency": (("plus", "minus", "readings", "calculator"), "the table gives the limits"),
    "readings": ((*_FOUND, "dof", "estimate", "calculator", "link"), "the readings give the row’s figures"),
    "calculator": ((*_FOUND, "link"), "the calculator gives the limits"),
}


def _check_length(value: Any, most: int, noun: str, example: str) -> None:
    if not isinstance(value, list | tuple):
        raise ValueError(f"must be a list of {noun}, as in {example}")
    if len(value) > most:
        raise TooLargeError(f"has {len(value):,} {noun}; the limit is {most:,}")


def _checked(values: Sequence[Any], kind: Field) -> tuple[NDArray[np.float64], int | None]:
    """The values as an array, or the index of the first that `kind` refuses."""
    if all(each is int or issubclass(each, float) for each in set(map(type, values))):
        try:
            array = np.array(values, dtype=float)
        except OverflowError:
            pass
        else:
            if _in_range(array if kind is _MAGNITUDE else np.abs(array)):
                return array + 0.0, None
    return np.empty(0), next(index for index, value in enumerate(values) if _fault(value, kind))


def _in_range(sizes: NDArray[np.float64]) -> bool:
    return bool(((sizes == 0) | ((sizes >= SMALLEST) & (sizes <= LARGEST))).all())


def _fault(value: Any, kind: Field) -> str:
    try:
        kind.read(value)
    except ValueError as error:
        return str(error)
    return ""


def _read_table(value: Any) -> NDArray[np.float64]:
    # A linked row's table comes as an array, which is far quicker to check than lists. Any fault is left to
    # them.
    if isinstance(value, np.ndarray):
        if (
            value.shape[1:] == (3,)
            and len(value) <= MAX_POINTS
            and _in_range(value)
            and (np.diff(value[:, 0]) >= 0).all()
        ):
            return value + 0.0
        value = value.tolist()
    _check_length(value, MAX_POINTS, "points", "[[30e6, 1.5, 1.5], [1e9, 2, 2]]")
    for place, point in enumerate(value, start=1):
        if not isinstance(point, (list, tuple)) or len(point) != 3:
            raise ValueError(f"point {place} must be [hertz, plus, minus]")
    flat = list(chain.from_iterable(value))
    array, bad = _checked(flat, _MAGNITUDE)
    if bad is not None:
        raise ValueError(f"point {bad // 3 + 1}: its {_POINT[bad % 3]} {_fault(flat[bad], _MAGNITUDE)}")
    hertz = array[::3]
    if len(falls := np.flatnonzero(hertz[1:] < hertz[:-1])):
        before, after = map(format_frequency, hertz[falls[0] : falls[0] + 2].tolist())
        raise ValueError(f"point {falls[0] + 2}: frequencies must rise, but {after} follows {before}")
    return array.reshape(-1, 3)


def _read_readings(value: Any) -> tuple[float, ...]:
    _check_length(value, MAX_READINGS, "readings", "[45.2, 45.6, 44.9]")
    array, bad = _checked(value, _NUMBER)
    if bad is not None:
        raise ValueError(f"reading {bad + 1} {_fault(value[bad], _NUMBER)}")
    return tuple(array.tolist())


def _read_calculator(value: Any) -> Values:
    """Only that it can be stored. The calculator checks its own inputs, of which a draft may lack some."""
    if not isinstance(value, Mapping) or not isinstance(value.get("name"), str):
        raise ValueError("must be a JSON object with the calculator’s name and its inputs")
    try:
        written = json.dumps(dict(value), allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, TypeError, RecursionError):
        raise ValueError("may hold only finite numbers, text and lists of them") from None
    if len(written) > _MAX_CALCULATOR_CHARACTERS:
        raise TooLargeError(f"is over {_MAX_CALCULATOR_CHARACTERS:,} characters long")
    if b"\\u0000" in written:
        raise ValueError("holds a control character")
    return json.loads(written)


_TRIPLE = {"type": "array", "items": _MAGNITUDE.schema, "minItems": 3, "maxItems": 3}
TABLE = Field(_read_table, {"type": "array", "items": _TRIPLE, "maxItems": MAX_POINTS})
READINGS = Field(_read_readings, {"type": "array", "items": _NUMBER.schema, "maxItems": MAX_READINGS})
CALCULATOR = Field(
    _read_calculator, {"type": "object", "properties": {"name": {"type": "string"}}, "required": ["name"]}
)


def check_total_size(rows: Sequence[Any]) -> None:
    for name, (most, noun) in _IN_ALL_ROWS.items():
        lists = (row.get(name) for row in rows if isinstance(row, Mapping))
        if (count := sum(len(each) for each in lists if isinstance(each, list | tuple))) > most:
            raise LimitError(Problem("contributions", f"hold {count:,} {noun} in all; the limit is {most:,}"))


def source_faults(row: Values) -> list[tuple[str, str]]:
    """Fields that would be ignored, given where the row takes its limits from."""
    # Zero is these fields' default, and so says nothing.
    given = {name for name in row if name not in ("estimate", "uncorrected") or row[name]}
    faults = [
        (name, f"cannot stand beside {source}: {reason}")
        for source, (excluded, reason) in _EXCLUDED.items()
        if source in given
        for name in excluded
        if name in given
    ]
    if "k" in row and row.get("distribution", "normal") != "normal":
        faults.append(("k", "belongs to a normal distribution only"))
    if "readings" in row and row.get("evaluation") == "B":
        faults.append(("evaluation", "is A for a row of readings"))
    return faults


def stray_fields(given: Any) -> list[tuple[str, str]]:
    """Options of a Type A row on a row that has no readings."""
    if not isinstance(given, Mapping) or given.get("readings") is not None:
        return []
    options = ("of", "small_sample", "reference_value")
    return [(name, "belongs to a row of readings only") for name in options if given.get(name) is not None]
