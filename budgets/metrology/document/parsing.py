"""Checking a budget document, with every problem reported at once; and its JSON Schema."""

from collections.abc import Mapping
from typing import Any

from budgets.metrology.calculators.type_a import OF, SMALL_SAMPLE
from budgets.metrology.document.budget import (
    CATEGORIES,
    DISTRIBUTIONS,
    FORMAT,
    POLARISATIONS,
    Coverage,
    Document,
    Measurand,
    MonteCarlo,
    Row,
)
from budgets.metrology.document.correlations import CORRELATIONS, check_correlations
from budgets.metrology.document.links import LINK, TRACEABILITY
from budgets.metrology.document.row_sources import (
    CALCULATOR,
    READINGS,
    TABLE,
    check_total_size,
    source_faults,
    stray_fields,
)
from budgets.metrology.document.sampling import SEED, TRIALS
from budgets.metrology.equations.syntax import EQUATION, read_equation
from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.schema.fields import DATE, FLAG, Field, choice, listed, number, text
from budgets.metrology.schema.objects import JsonObject, Report
from budgets.metrology.stating import DIGITS, MODES, Rounding

MAX_ROWS = 500


def _as_given(value: Any) -> Any:
    return value


_KEY = text(60, pattern="[A-Za-z0-9_-]+", hint="may hold only letters, digits, hyphens and underscores")
ROW = JsonObject(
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
        "by_frequency": TABLE,
        "uncorrected": number(minimum=0),
        "readings": READINGS,
        "of": choice(OF),
        "small_sample": choice(SMALL_SAMPLE),
        "reference_value": number(),
        "calculator": CALCULATOR,
        "estimate": number(),
        "sensitivity": number(),
        "evaluation": choice("AB"),
        "dof": number(minimum=1),
        "category": choice(CATEGORIES),
        "group": text(120),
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
PARTS: dict[str, tuple[JsonObject, type]] = {
    "measurand": (JsonObject({"symbol": text(40), "unit": text(40), "definition": text(4000)}), Measurand),
    "coverage": (JsonObject({"k": number(above=0), "probability": number(minimum=0.5, below=1)}), Coverage),
    "rounding": (JsonObject({"digits": choice(DIGITS), "mode": choice(MODES)}), Rounding),
    "monte_carlo": (JsonObject({"trials": TRIALS, "seed": SEED}), MonteCarlo),
}
DOCUMENT = JsonObject(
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
        "model": EQUATION,
        "correlations": CORRELATIONS,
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
        return lambda name, message: Problem(f"{part}.{name}".strip("."), message)

    values = DOCUMENT.read(data, within(""), problems)
    for name, (shape, build) in PARTS.items():
        if name in values:
            known = len(problems)
            given = shape.read(values[name], within(name), problems)
            if name == "coverage" and len(given) != 1 and len(problems) == known:
                problems.append(Problem(name, "must give either k or probability"))
            values[name] = build(**given)
    if (band := values.get("band_hz")) and band[0] > band[1]:
        problems.append(Problem("band_hz", "is reversed: its lower end lies above its upper end"))
    rows = _read_rows(values.pop("contributions", []), problems)
    # A faulty symbol would be reported again, as unknown, wherever it is used.
    if all(row.get("symbol") for row in rows):
        problems += _relations(values, rows)
    if problems:
        raise InputError(*problems)
    for name in ("reference_edition", "model"):
        values[name] = values.get(name) or None
    contributions = tuple(Row(**row) for row in rows)
    return Document(**values, contributions=contributions, states_u_cispr="u_cispr" in data)


def _relations(values: dict[str, Any], rows: list[dict[str, Any]]) -> list[Problem]:
    symbols = tuple(row["symbol"] for row in rows)
    problems = check_correlations(values.get("correlations", ()), symbols)
    if values.get("model"):
        try:
            read_equation(values["model"], symbols)
        except InputError as error:
            problems += error.problems
        problems += [
            Problem("sensitivity", "comes from the model equation; leave it out", index, row["symbol"])
            for index, row in enumerate(rows)
            if row.get("sensitivity", 1) != 1
        ]
    return problems


def _read_rows(data: object, problems: list[Problem]) -> list[dict[str, Any]]:
    if not isinstance(data, list | tuple):
        problems.append(Problem("contributions", "must be a list of rows"))
        return []
    if len(data) > MAX_ROWS:
        raise LimitError(Problem("contributions", f"has {len(data)} rows; the limit is {MAX_ROWS}"))
    check_total_size(data)
    rows, first_use = [], dict[str, int]()
    for index, given in enumerate(data):
        report = _in_row(index, given)
        row = ROW.read(given, report, problems)
        problems.extend(report(*fault) for fault in source_faults(row) + stray_fields(given))
        symbol = row.get("symbol")
        if symbol and first_use.setdefault(symbol, index) != index:
            problems.append(report("symbol", f"is already used by row {first_use[symbol] + 1}"))
        rows.append({"evaluation": "A"} | row if "readings" in row else row)
    return rows


def _in_row(index: int, given: Any) -> Report:
    def report(name: str, message: str) -> Problem:
        try:
            symbol = ROW.fields["symbol"].read(given["symbol"])
        except (KeyError, TypeError, ValueError):
            symbol = None
        return Problem(name, message, index, symbol)

    return report
