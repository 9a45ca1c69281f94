"""Checking a table against test level before it is stored, and judging its points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from budgets.metrology import Catalogue, InputError
from budgets.metrology.calibration.levels import LevelPoint, expressed, place_of
from budgets.metrology.schema.fields import listed, number, unchecked
from budgets.metrology.schema.objects import JsonObject
from budgets.metrology.statistics.tolerance import judge_point
from budgets.models import Certificate, LevelTable
from budgets.models.records import JudgedPoint
from budgets.services.common.validation import bad_field, set_checked

MAX_LEVEL_POINTS = 500
POINT = JsonObject(
    dict.fromkeys(("level", "value", "nominal"), number())
    | dict.fromkeys(("plus", "minus"), number(minimum=0))
    | {"uncertainty": number(above=0)},
    required=("value", "uncertainty"),
)
_POINTS = JsonObject({"points": listed(unchecked(), most=MAX_LEVEL_POINTS)}, required=("points",))


@dataclass(frozen=True, kw_only=True)
class LevelInput:
    measurement_type: str
    parameter: str
    unit: str
    k: float | None
    points: Sequence[object]
    name: str = ""
    level_unit: str = ""


def build_level_table(certificate: Certificate, given: LevelInput, catalogue: Catalogue) -> LevelTable:
    plan = catalogue.plan(given.measurement_type)
    if not (parameter := plan.parameter(given.parameter)):
        known = ", ".join(each.key for each in plan.parameters) or "none"
        raise bad_field("parameter", f"The parameters of {catalogue.name_of(plan.key)} are: {known}.")
    if certificate.level_tables.filter(measurement_type=plan.key, parameter=parameter.key).exists():
        name = catalogue.name_of(plan.key, parameter.key)
        raise bad_field(
            "parameter", f"The certificate already has values for “{name}”. Put all its levels in one table."
        )
    if given.k is None:
        raise bad_field("k", "Give the coverage factor k of the certificate’s uncertainty.")
    table = LevelTable(certificate=certificate)
    details = {name: value for name, value in vars(given).items() if name != "points"}
    set_checked(table, details | {"name": given.name or parameter.name})
    try:
        table.points = _points(given.points, table.level_unit)
        for point in table.points:
            expressed(point["uncertainty"], point["value"], table.unit, parameter.unit)
    except InputError as error:
        raise bad_field("points", f"{table}: {error}.") from error
    return table


def _points(given: Sequence[object], level_unit: str) -> list[LevelPoint]:
    points: list[LevelPoint] = []
    for place, each in enumerate(_POINTS.read({"points": list(given)})["points"]):
        values = dict.fromkeys(POINT.fields) | POINT.read(each, f"points.{place}")
        if values["minus"] is None:
            values["minus"] = values["plus"]
        point = cast(LevelPoint, values)
        where = place_of(point, level_unit)
        if any(point["level"] == other["level"] for other in points):
            raise bad_field("points", f"There are two points for {where}. Give each polarity its sign.")
        if (point["plus"] is None) != (point["minus"] is None) or (
            point["plus"] is not None and point["nominal"] is None
        ):
            raise bad_field("points", f"The tolerance at {where} needs its upper limit and a nominal value.")
        if point["value"] * (point["nominal"] or 0) < 0:
            raise bad_field("points", f"At {where}, the value and the nominal value have opposite signs.")
        points.append(point)
    return points


def judged(points: Sequence[LevelPoint]) -> list[JudgedPoint]:
    return [{**point, "verdict": judge_point(point)} for point in points]
