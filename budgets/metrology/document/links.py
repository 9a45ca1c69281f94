"""How a document names the equipment behind its rows. The engine carries these fields and reads neither."""

from collections.abc import Mapping
from typing import Any, Required, TypedDict

from budgets.metrology.calculators.reflections import HALF_WIDTH
from budgets.metrology.schema.fields import DATE, FLAG, Field, choice, listed, number, text
from budgets.metrology.schema.objects import JsonObject


class Link(TypedDict, total=False):
    """Where a row takes its limits from. `LINK_KINDS` says which fields each kind has."""

    kind: Required[str]
    instrument: str
    quantity: str
    table: str
    corrected: bool
    nominal: float
    tolerance: str
    assumed: float
    source: str
    between: list[str]
    receiver: str
    half_width: str
    by_interval: bool
    part: str
    levels: list[float]


class TraceabilityLine(TypedDict, total=False):
    """An instrument, the certificate of it that was used, and the symbols of the rows that used it."""

    instrument: Required[str]
    name: Required[str]
    serial: str
    certificate: str
    calibration_lab: str
    accreditation: str
    calibrated_on: str
    due_on: str
    file_sha256: str
    rows: list[str]
    # Those that take values from the instrument's data sheet instead.
    data_sheet_rows: list[str]


_KEY = text(60, pattern="[A-Za-z0-9_-]+", hint="must be an instrument’s key")
_TABLE = {"instrument": _KEY, "quantity": text(40), "table": text(100)}
# The drift until there are two certificates: a figure, or the name of a line of the data sheet.
_UNTIL_TWO = {"assumed": number(minimum=0), "tolerance": text(100)}
LEVEL_PARTS = {
    "uncertainty": "The uncertainty of the calibration",
    "deviation": "The deviation from nominal",
    "drift": "The drift between certificates",
}
# Each kind's fields, and those of them that it cannot do without.
LINK_KINDS: dict[str, tuple[dict[str, Field], tuple[str, ...]]] = {
    "certificate": (
        _TABLE | {"corrected": FLAG, "nominal": number()},
        ("instrument", "quantity", "corrected"),
    ),
    "tolerance": ({"instrument": _KEY, "tolerance": text(100)}, ("instrument", "tolerance")),
    "setup": ({"tolerance": text(100)}, ("tolerance",)),
    "interpolation": (_TABLE | {"by_interval": FLAG}, ("instrument", "quantity")),
    "drift": (_TABLE | _UNTIL_TWO, ("instrument", "quantity")),
    "impedance": ({"instrument": _KEY}, ("instrument",)),
    "levels": (
        {"instrument": _KEY, "part": choice(LEVEL_PARTS), "levels": listed(number(), most=100)} | _UNTIL_TWO,
        ("instrument", "part"),
    ),
    "mismatch": (
        {
            "source": _KEY,
            "between": listed(_KEY, most=10),
            "receiver": _KEY,
            "half_width": choice(HALF_WIDTH.choices),
        },
        ("source", "receiver"),
    ),
}
_DAY = Field(lambda value: DATE.read(value).isoformat(), DATE.schema)
_TRACED = {
    **dict.fromkeys(("instrument", "name", "serial", "certificate", "calibration_lab"), text(500)),
    **dict.fromkeys(("accreditation", "file_sha256"), text(300)),
    "calibrated_on": _DAY,
    "due_on": _DAY,
    **dict.fromkeys(("rows", "data_sheet_rows"), listed(text(40), most=500)),
}


_LINKS = {
    kind: JsonObject({"kind": choice([kind])} | fields, ("kind", *required)).as_field()
    for kind, (fields, required) in LINK_KINDS.items()
}


def _read_link(given: Any) -> Link:
    kind = given.get("kind") if isinstance(given, Mapping) else None
    if not isinstance(kind, str) or kind not in _LINKS:
        raise ValueError(f"must be a JSON object whose kind is one of: {', '.join(_LINKS)}")
    return _LINKS[kind].read(given)


LINK = Field(_read_link, {"oneOf": [link.schema for link in _LINKS.values()]})
TRACEABILITY = listed(JsonObject(_TRACED, ("instrument", "name")).as_field(), most=2000)
