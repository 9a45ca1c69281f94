"""Checking a budget document, with every problem reported at once; and its JSON Schema."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from budgets.metrology.document import (
    CATEGORIES,
    DISTRIBUTIONS,
    FORMAT,
    POLARISATIONS,
    Coverage,
    Document,
    Measurand,
    Row,
)
from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.fields import DATE, FLAG, Field, choice, listed, number, shown, text
from budgets.metrology.links import LINK, TRACEABILITY
from budgets.metrology.stating import DIGITS, MODES, Rounding

MAX_ROWS = 500
UNSUPPORTED = {"model", "correlations", "by_frequency", "readings", "of", "small_sample", "calculator"}

Report = Callable[[str, str], None]


@dataclass(frozen=True)
class Shape:
    """A JSON object. A null in an optional field counts as absent."""

    fields: Mapping[str, Field]
    required: tuple[str, ...] = ()

    def read(self, data: object, report: Report) -> dict[str, Any]:
        if not isinstance(data, Mapping):
            report("", "must be a JSON object")
            return {}
        values = {}
        for name, value in data.items():
            if name not in self.fields:
                report(shown(name)[1:-1], self._unknown(name))
            elif value is not None:
                try:
                    values[name] = self.fields[name].read(value)
                except ValueError as error:
                    report(name, str(error))
        for name in self.required:
            if data.get(name) is None or values.get(name) == "":
                report(name, "is required")
        return values

    def _unknown(self, name: str) -> str:
        if name in UNSUPPORTED:
            return "is not supported by this version of emclab"
        close = get_close_matches(str(name)[:40], list(self.fields), n=1)
        return "is an unknown field" + (f"; did you mean {close[0]}?" if close else "")

    @property
    def schema(self) -> dict[str, Any]:
        properties = {
            name: field.schema if name in self.required else {"anyOf": [field.schema, {"type": "null"}]}
            for name, field in self.fields.items()
        }
        return {
            "type": "object",
            "properties": properties,
            "required": list(self.required),
            "additionalProperties": False,
        }


def _as_given(value: Any) -> Any:
    return value


_KEY = text(60, pattern="[A-Za-z0-9_-]+", hint="may hold only letters, digits, hyphens and underscores")
ROW = Shape(
    {
        "symbol": text(
            40,
            pattern=r"[^\W\d_]\w*",
            hint="must be a letter, then letters, digits or underscores",
            python_only=True,
        ),
        "name": text(300),
        "distribution": choice(DISTRIBUTIONS),
        "plus": number(minimum=0),
        "minus": number(minimum=0),
        "k": number(above=0),
        "estimate": number(),
        "sensitivity": number(),
        "evaluation": choice("AB"),
        "dof": number(minimum=1),
        "category": choice(CATEGORIES),
        "scu_only": FLAG,
        "covers": listed(_KEY, most=100),
        "example": FLAG,
        "example_kept": FLAG,
        "example_source": text(300),
        "rationale": text(4000),
        "link": LINK,
        "basis": text(2000),
    },
    required=("symbol", "name"),
)
PARTS: dict[str, tuple[Shape, type]] = {
    "measurand": (Shape({"symbol": text(40), "unit": text(40), "definition": text(4000)}), Measurand),
    "coverage": (Shape({"k": number(above=0), "probability": number(minimum=0.5, below=1)}), Coverage),
    "rounding": (Shape({"digits": choice(DIGITS), "mode": choice(MODES)}), Rounding),
}
DOCUMENT = Shape(
    {
        "format": choice([FORMAT]),
        "title": text(300),
        "measurement_type": _KEY,
        "unit": text(40),
        "band_hz": listed(number(minimum=0), least=2, most=2),
        "setup": _KEY,
        "distance_m": number(above=0),
        "polarisation": choice(POLARISATIONS),
        "reference_edition": text(120),
        "u_cispr": number(above=0),
        "review_by": DATE,
        "assumptions": text(10000),
        "traceability": TRACEABILITY,
        **{name: Field(_as_given, shape.schema) for name, (shape, _) in PARTS.items()},
        "contributions": Field(_as_given, {"type": "array", "items": ROW.schema, "maxItems": MAX_ROWS}),
    },
    required=("format", "title", "measurement_type", "unit", "contributions"),
)


def document_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": FORMAT} | DOCUMENT.schema


def parse_document(data: object) -> Document:
    """Raises InputError with every problem found. Blanks are allowed: they block only the result."""
    if not isinstance(data, Mapping):
        raise InputError(Problem("", "A budget document must be a JSON object."))
    problems: list[Problem] = []

    def within(part: str) -> Report:
        return lambda name, message: problems.append(Problem(f"{part}.{name}".strip("."), message))

    values = DOCUMENT.read(data, within(""))
    for name, (shape, build) in PARTS.items():
        if name in values:
            known = len(problems)
            given = shape.read(values[name], within(name))
            if name == "coverage" and len(given) != 1 and len(problems) == known:
                problems.append(Problem(name, "must give either k or probability"))
            values[name] = build(**given)
    if (band := values.get("band_hz")) and band[0] > band[1]:
        problems.append(Problem("band_hz", "is reversed: its lower end lies above its upper end"))
    rows = _read_rows(values.pop("contributions", []), problems)
    if problems:
        raise InputError(*problems)
    values["reference_edition"] = values.get("reference_edition") or None
    contributions = tuple(Row(**{"plus": None, "minus": None} | row) for row in rows)
    return Document(**values, contributions=contributions, states_u_cispr="u_cispr" in data)


def _read_rows(data: object, problems: list[Problem]) -> list[dict[str, Any]]:
    if not isinstance(data, list | tuple):
        problems.append(Problem("contributions", "must be a list of rows"))
        return []
    if len(data) > MAX_ROWS:
        raise LimitError(Problem("contributions", f"has {len(data)} rows; the limit is {MAX_ROWS}"))
    rows, first_use = [], dict[str, int]()
    for index, given in enumerate(data):
        row, faults = _read_row(given)
        symbol = row.get("symbol")
        if symbol and first_use.setdefault(symbol, index) != index:
            faults.append(("symbol", f"is already used by row {first_use[symbol] + 1}"))
        problems.extend(Problem(name, message, index, symbol) for name, message in faults)
        rows.append(row)
    return rows


def _read_row(given: object) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    faults: list[tuple[str, str]] = []
    row = ROW.read(given, lambda name, message: faults.append((name, message)))
    if "k" in row and row.get("distribution", "normal") != "normal":
        faults.append(("k", "belongs to a normal distribution only"))
    return row, faults
