"""Kinds of field. Each reads a JSON value and describes itself, so parser and schema stay in step."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

# Far beyond any measurement, yet no square or fourth power of a product overflows.
LARGEST, SMALLEST = 1e30, 1e-30
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


# A JSON Schema.
Schema = dict[str, Any]


class TooLargeError(ValueError):
    """A field holds more than its maximum size."""


@dataclass(frozen=True)
class Field:
    """`read` raises ValueError with a message for the user."""

    read: Callable[[Any], Any]
    schema: Schema


def shown(value: Any) -> str:
    return f"“{str(value)[:40].encode(errors='replace').decode()}”"


def text(limit: int, *, pattern: str = "", hint: str = "", python_only: bool = False) -> Field:
    def read(value: Any) -> str:
        if not isinstance(value, str):
            raise ValueError(f"must be text, not {shown(value)}")
        if len(value) > limit:
            raise ValueError(f"must be at most {limit} characters long")
        if _UNPRINTABLE.search(value):
            raise ValueError("holds a control character")
        if pattern and not re.fullmatch(pattern, value.strip()):
            raise ValueError(hint)
        return value.strip()

    published = {"pattern": f"^{pattern}$"} if pattern and not python_only else {}
    return Field(read, {"type": "string", "maxLength": limit} | published)


def number(
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    above: float | None = None,
    below: float | None = None,
) -> Field:
    def read(value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {shown(value)}")
        if not (value == 0 or SMALLEST <= abs(value) <= LARGEST):
            raise ValueError("must be a finite number: zero, or between 1e-30 and 1e30 in size")
        if minimum is not None and value < minimum:
            raise ValueError(f"must be at least {minimum}" if minimum else "must not be negative")
        if maximum is not None and value > maximum:
            raise ValueError(f"must be at most {maximum}")
        if above is not None and value <= above:
            raise ValueError(f"must be above {above}")
        if below is not None and value >= below:
            raise ValueError(f"must be below {below}")
        return value + 0.0

    bounds = {"minimum": minimum, "maximum": maximum, "exclusiveMinimum": above, "exclusiveMaximum": below}
    return Field(
        read, {"type": "number"} | {name: bound for name, bound in bounds.items() if bound is not None}
    )


def whole_number(*, least: int, most: int) -> Field:
    def read(value: Any) -> int:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
            raise ValueError(f"must be a whole number from {least:,} to {most:,}, not {shown(value)}")
        return value

    return Field(read, {"type": "integer", "minimum": least, "maximum": most})


def choice(options: Iterable[Any]) -> Field:
    allowed = list(options)

    def read(value: Any) -> Any:
        if value not in allowed:
            raise ValueError(f"{shown(value)} is not one of: {', '.join(map(str, allowed))}")
        return allowed[allowed.index(value)]

    return Field(read, {"enum": allowed})


def listed(item: Field, *, least: int = 0, most: int) -> Field:
    def read(value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or not least <= len(value) <= most:
            raise ValueError(f"must be a list of {'' if least == most else 'at most '}{most} values")
        return tuple(item.read(each) for each in value)

    return Field(read, {"type": "array", "items": item.schema, "minItems": least, "maxItems": most})


def _read_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError(f"must be true or false, not {shown(value)}")
    return value


def _read_date(value: Any) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(f"{shown(value)} is not a date such as 2027-01-31") from None


FLAG = Field(_read_flag, {"type": "boolean"})
DATE = Field(_read_date, {"type": "string", "format": "date"})
KEY = text(60, pattern="[A-Za-z0-9_-]+", hint="may hold only letters, digits, hyphens and underscores")


def unchecked(schema: Schema | None = None) -> Field:
    """Declare a part that its own reader checks later, so that its faults can be named by their path."""
    return Field(lambda value: value, schema or {})
