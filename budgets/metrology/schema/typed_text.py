"""An input as it is typed or pasted into a form, and back."""

import re
from typing import Any

from budgets.metrology.errors import LimitError, Problem
from budgets.metrology.notation import parse_band_end, parse_number
from budgets.metrology.schema.inputs import MAX_VALUES, Input

_GROUPED = re.compile(r"[+−-]?[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]*|[+−-]?[1-9][0-9]{0,2}(\.[0-9]{3})+,[0-9]*")
_SPACED_UNIT = re.compile(r"(?<=[0-9]) +(?=[gmk]?hz)", re.IGNORECASE)
_HEADING_UNIT = re.compile(r"(?<![a-z])[gmk]?hz", re.IGNORECASE)
_STARTS_AS_A_NUMBER = re.compile(r"[+−–-]?[.,]?[0-9]")


def parse_typed(declared: Input, text: str, *, frequency_unit: str = "") -> Any:
    """The JSON value, or None for a blank. ValueError says where the text cannot be read.

    `frequency_unit` is that of a table's frequencies where they have none.
    """
    if not text.strip():
        return None
    match declared.kind:
        case "number":
            return parse_number(text)
        case "frequency":
            return parse_band_end(text)
        case "numbers":
            return _numbers(declared, text)
        case "table":
            return _table(declared, text, frequency_unit)
    return text.strip()


def as_typed(declared: Input, value: Any) -> str:
    """Text that `parse_typed` reads as exactly this value."""
    if value is None or isinstance(value, str):
        return value or ""
    if declared.kind == "table":
        return "\n".join("; ".join(map(as_typed, declared.columns, line)) for line in value)
    if declared.kind == "numbers":
        return "\n".join(map(_digits, value))
    if declared.kind == "frequency":
        for scale, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")):
            if value >= scale and parse_band_end(text := f"{_digits(value / scale)} {unit}") == value:
                return text
        return f"{_digits(value)} Hz"
    return _digits(value)


def _digits(value: float) -> str:
    return repr(value).removesuffix(".0")


def _check_count(declared: Input, count: int) -> None:
    if count > MAX_VALUES:
        raise LimitError(Problem(declared.name, f"has {count} values; the limit is {MAX_VALUES}"))


def _words(line: str) -> list[str]:
    words: list[str] = []
    for word in re.split(r"[\s;]+", line):
        # Beside a decimal point a comma can only part two values, unless it groups thousands.
        parted = "." in word and not _GROUPED.fullmatch(word)
        words += filter(None, word.split(",") if parted else [word.removesuffix(",")])
    return words


def _numbers(declared: Input, text: str) -> list[float]:
    _check_count(declared, len(text.split()))
    lines = list(filter(None, map(_words, text.splitlines())))
    words = [word for line in lines for word in line]
    _check_count(declared, len(words))
    # A column of reading numbers or frequencies would pass as readings. A square is a field's grid.
    square = len(lines) > 2 and all(len(line) == len(lines) for line in lines)
    if sum(len(line) > 1 for line in lines) > 1 and not square:
        raise ValueError("has several columns: give the values alone, in one column or on one line")
    values: list[float] = []
    try:
        for word in words:
            values.append(parse_number(word))
    except ValueError as error:
        raise ValueError(f"value {len(values) + 1}: {error}") from None
    return values


def _cells(line: str) -> list[str]:
    line = _SPACED_UNIT.sub("", line.strip(" "))
    for separator in ("\t", ";", ", "):
        if separator in line:
            return line.rstrip("\t; ").split(separator)
    return line.split() if " " in line else line.split(",")


def _table(declared: Input, text: str, unit: str) -> list[list[Any]]:
    """A first line of words is a heading, whose unit serves for frequencies that have none."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if len(lines) > 1 and _is_heading(lines[0][1]):
        named = _HEADING_UNIT.search(lines.pop(0)[1])
        if named and unit and named[0].lower() != unit.lower():
            raise ValueError(f"the heading gives frequencies in {named[0]}, but {unit} is chosen")
        unit = unit or (named[0] if named else "")
    _check_count(declared, len(lines) * len(declared.columns))
    table = []
    for number, line in lines:
        try:
            table.append(_line(declared, _cells(line), unit))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return table


def _is_heading(line: str) -> bool:
    # Columns may be headed 1, 2, 3…, so a first cell that names the frequency settles it too.
    cells = [cell.strip() for cell in _cells(line)] or [""]
    names_frequency = re.fullmatch(r"f\b[^0-9]*|freq[^0-9]*|[gmk]?hz", cells[0], re.IGNORECASE)
    return bool(names_frequency) or not any(map(_STARTS_AS_A_NUMBER.match, cells))


def _line(declared: Input, cells: list[str], unit: str) -> list[Any]:
    if len(cells) != len(declared.columns):
        raise ValueError(f"has {len(cells)} values, not {len(declared.columns)}")
    values = []
    for column, cell in zip(declared.columns, cells, strict=True):
        if not cell.strip():
            raise ValueError(f"{column.label} is blank")
        bare = column.kind == "frequency" and not cell.strip().lower().endswith("hz")
        values.append(parse_typed(column, cell + unit if bare else cell))
    return values
