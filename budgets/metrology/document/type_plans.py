"""What a budget of each measurement type is made of: its parameters, its set-up's roles, and its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.document.parsing import MAX_ROWS, PARTS, ROW
from budgets.metrology.errors import InputError, Problem
from budgets.metrology.schema.fields import FLAG, KEY, choice, listed, number, text, unchecked
from budgets.metrology.schema.objects import JsonObject, Values

ROW_SOURCES = {
    "certificate": "Certificate",
    "stated": "Data sheet or the lab’s records",
    "readings": "Repeated readings",
    "interpolation": "Steps of the certificate’s table",
    "drift": "Change between certificates",
    "mismatch": "Reflections of the chain",
    "impedance": "Impedance on the certificate",
    "level-uncertainty": "Certificate, U at each level",
    "level-deviation": "Certificate, deviation at each level",
    "level-drift": "Change between certificates at each level",
}
# These need no instrument: the set-up holds their values.
SETUP_SOURCES = ("stated", "readings", "mismatch")
TABLE_SOURCES = ("certificate", "interpolation", "drift")
# A generator is calibrated by someone else, or verified by the lab itself.
STARTERS = ("certificate", "own")


@dataclass(frozen=True)
class Parameter:
    key: str
    name: str
    unit: str
    # A regular expression by which a certificate's heading names it.
    words: str = ""


@dataclass(frozen=True)
class SetupRole:
    key: str
    name: str
    kinds: Sequence[str]
    optional: bool = False
    many: bool = False
    # An instrument's kind does not tell whether it has this role.
    always_asked: bool = False


@dataclass(frozen=True, kw_only=True)
class PlannedRow:
    """`key` is the quantity that the row covers. With no `role`, its value belongs to the set-up."""

    key: str
    name: str
    symbol: str
    source: str
    role: str = ""
    help: str = ""
    distribution: str = "rectangular"
    k: float | None = None
    # Of the certificate's tables, the first of these that it has.
    quantities: Sequence[str] = ()
    corrected: bool = True
    # Where the certificate has no such table, the value is asked for.
    else_stated: bool = False
    below_hz: float | None = None
    starter: str = ""
    published_in: str = ""


@dataclass(frozen=True, kw_only=True)
class TypePlan:
    key: str
    standards: Sequence[str] = ()
    band_hz: Sequence[float] | None = None
    measurand: Mapping[str, str] | None = None
    parameters: Sequence[Parameter] = ()
    roles: Sequence[SetupRole] = ()
    rows: Sequence[PlannedRow] = ()
    polarised: bool = False
    at_distance: bool = False
    # Another coverage factor than 2 that its standards use.
    usual_k: float | None = None
    # A regular expression by which the heading of an equipment list names it.
    words: str = ""
    # Whether a manager has checked it against the standard, which makes all its rows required.
    confirmed: bool = False

    @property
    def has_distance(self) -> bool:
        return self.polarised or self.at_distance

    @property
    def has_generator(self) -> bool:
        return any(row.source == "level-deviation" for row in self.rows)

    def role(self, key: str) -> SetupRole | None:
        return next((each for each in self.roles if each.key == key), None)

    def parameter(self, key: str | None) -> Parameter | None:
        return next((each for each in self.parameters if each.key == key), None)

    def rows_for(self, band: Sequence[float] | None, starter: str = STARTERS[0]) -> list[PlannedRow]:
        lowest = band[0] if band else 0
        return [
            row
            for row in self.rows
            if row.starter in ("", starter) and (row.below_hz is None or lowest < row.below_hz)
        ]

    def head(self, parameter: Parameter | None) -> Values:
        """Return the fields of a document that say what is measured."""
        measurand = dict(self.measurand or {})
        if parameter is None:
            return {"unit": "dB", "measurand": measurand}
        definition = f"{parameter.name} {measurand.get('definition', '')}".strip()
        if "unit" not in measurand:
            definition += ", as its deviation from the nominal or true value"
        named = {"symbol": "X", "unit": parameter.unit} | measurand | {"definition": definition}
        return {"parameter": parameter.key, "unit": parameter.unit, "measurand": named}


_PARAMETER = JsonObject(
    {"key": KEY, "name": text(60), "unit": text(20), "words": text(300)}, ("key", "name", "unit")
)
_ROLE = JsonObject(
    {"key": KEY, "name": text(60), "kinds": listed(KEY, most=20)}
    | dict.fromkeys(("optional", "many", "always_asked"), FLAG),
    ("key", "name", "kinds"),
)
_ROW = JsonObject(
    {
        **{name: ROW.fields[name] for name in ("symbol", "distribution", "k")},
        "key": KEY,
        "name": text(60),
        "source": choice(ROW_SOURCES),
        "role": text(60),
        "help": text(500),
        "quantities": listed(choice(QUANTITIES), most=len(QUANTITIES)),
        **dict.fromkeys(("corrected", "else_stated"), FLAG),
        "below_hz": number(above=0),
        "starter": choice(("", *STARTERS)),
        "published_in": text(200),
    },
    ("key", "name", "symbol", "source"),
)
_PARTS: dict[str, tuple[JsonObject, Any]] = {
    "parameters": (_PARAMETER, Parameter),
    "roles": (_ROLE, SetupRole),
    "rows": (_ROW, PlannedRow),
}
_PLAN = JsonObject(
    {
        "standards": listed(text(100), most=20),
        "band_hz": listed(number(minimum=0), least=2, most=2),
        "measurand": PARTS["measurand"][0].as_field(),
        **dict.fromkeys(_PARTS, listed(unchecked(), most=MAX_ROWS)),
        **dict.fromkeys(("polarised", "at_distance"), FLAG),
        "usual_k": number(above=0),
        "words": text(500),
    }
)


def parse_plan(key: str, data: object) -> TypePlan:
    """Check a plan whose roles and rows are written out."""
    values = _PLAN.read(data)
    for name, (part, build) in _PARTS.items():
        values[name] = tuple(
            build(**part.read(each, f"{name}.{place}")) for place, each in enumerate(values.get(name, ()))
        )
        for field in ("key", "name", *["symbol"] * (name == "rows")):
            _refuse_repeats(name, field, [getattr(each, field) for each in values[name]])
    plan = TypePlan(key=key, **values)
    for place, row in enumerate(plan.rows):
        if not (plan.role(row.role) if row.role else row.source in SETUP_SOURCES):
            raise InputError(Problem(f"rows.{place}.role", f"“{row.name}” needs one of the type’s roles"))
        if row.source in TABLE_SOURCES and not row.quantities:
            raise InputError(Problem(f"rows.{place}.quantities", f"“{row.name}” needs the table to take"))
        if row.source.startswith("level-") and not plan.parameters:
            raise InputError(Problem(f"rows.{place}.source", f"“{row.name}” needs a type with parameters"))
    return plan


def _refuse_repeats(part: str, field: str, given: list[str]) -> None:
    for place, each in enumerate(given):
        if each in given[:place]:
            raise InputError(Problem(f"{part}.{place}.{field}", f"“{each}” is there twice"))


def written_out(shipped: Mapping[str, Any], key: str) -> Values:
    """Return a shipped plan with its blocks, shared rows and shared roles filled in."""
    plan = shipped["types"][key]
    named = [each if isinstance(each, dict) else {"key": each} for each in plan["rows"]]
    rows = [
        {"key": name} | shipped["rows"][name] | (each if name == each["key"] else {})
        for each in named
        for name in shipped["blocks"].get(each["key"], [each["key"]])
    ]
    own = {role["key"]: role for role in plan.get("roles", ())}
    used = {row.get("role") for row in rows}
    roles = [
        {"key": name} | role | own.get(name, {}) for name, role in shipped["roles"].items() if name in used
    ]
    return plan | {"rows": rows, "roles": roles}
