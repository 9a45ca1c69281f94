"""A generator's values against test level, or a single value, with nominal, tolerance and U."""

from collections.abc import Sequence
from typing import TypedDict

from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import format_number

_PREFIXES = {"k": 1e3, "": 1.0, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}


class LevelPoint(TypedDict):
    """All but the level are in the table's unit. A level's sign is the polarity, and a single value has none.

    The tolerance lets the magnitude lie `plus` above that of the nominal value and `minus` below it.
    """

    level: float | None
    value: float
    nominal: float | None
    plus: float | None
    minus: float | None
    uncertainty: float


def lacking_levels(points: Sequence[LevelPoint], levels: Sequence[float]) -> list[float]:
    """Return the levels that have no point. A single value holds for every level."""
    calibrated = {abs(point["level"]) for point in points if point["level"] is not None}
    return sorted({abs(each) for each in levels} - calibrated) if calibrated else []


def in_use(points: Sequence[LevelPoint], levels: Sequence[float], name: str) -> list[LevelPoint]:
    """Return the points at these levels, in either polarity; or all of them if no level is named."""
    if lacking := lacking_levels(points, levels):
        raise InputError(Problem("", f"{name} has no point at the level {format_number(lacking[0])}"))
    return [point for point in points if abs(point["level"] or 0) in map(abs, levels)] or list(points)


def deviation(point: LevelPoint) -> float | None:
    """Return how far the magnitude lies above that of the nominal value."""
    nominal = point["nominal"]
    if nominal is None:
        return None
    return nominal - point["value"] if nominal < 0 else point["value"] - nominal


def expressed(size: float, reference: float, unit: str, wanted: str) -> float:
    """Give a difference in `unit` in the unit `wanted`; per cent are those of `reference`."""
    if unit == wanted:
        return size
    if wanted == "%" and not unit.startswith("dB"):
        if not reference:
            raise InputError(Problem("", "a point whose value is zero has no figure in per cent"))
        return 100 * size / abs(reference)
    for prefix, factor in _PREFIXES.items():
        for other, other_factor in _PREFIXES.items():
            stem = unit.removeprefix(prefix)
            if stem and unit == prefix + stem and wanted == other + stem:
                return size * factor / other_factor
    raise InputError(Problem("", f"values in {unit or 'no unit'} cannot be given in {wanted}"))


def place_of(point: LevelPoint, level_unit: str) -> str:
    level = point["level"]
    if level is None:
        return "its single value"
    return f"{'+' if level > 0 else ''}{format_number(level)} {level_unit}".strip()
