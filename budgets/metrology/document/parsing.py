"""Checking a budget document, with every problem reported at once; and its JSON Schema."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from budgets.metrology.document.budget import FORMAT, Correlation, Coverage, Document, Measurand, MonteCarlo
from budgets.metrology.document.correlations import CORRELATIONS, check_correlations
from budgets.metrology.document.links import TRACEABILITY, TraceabilityLine
from budgets.metrology.document.row_sources import (
    check_total_size,
    source_faults,
    stray_fields,
)
from budgets.metrology.document.rows import ROW_FIELDS, Row, RowData
from budgets.metrology.document.sampling import SEED, TRIALS
from budgets.metrology.equations.syntax import EQUATION, read_equation
from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.notation import POLARISATIONS
from budgets.metrology.schema.fields import (
    DATE,
    KEY,
    Field,
    Schema,
    choice,
    listed,
    number,
    text,
    unchecked,
)
from budgets.metrology.schema.objects import JsonObject, Locate, within
from budgets.metrology.stating import DIGITS, MODES, Rounding

MAX_ROWS = 500


ROW = JsonObject(
    {name: declared.check for name, declared in ROW_FIELDS.items()},
    required=tuple(name for name, declared in ROW_FIELDS.items() if declared.required),
    unknown="",
)
_PART_FIELDS: dict[str, tuple[type, dict[str, Field]]] = {
    "measurand": (Measurand, {"symbol": text(40), "unit": text(40), "definition": text(4000)}),
    "coverage": (Coverage, {"k": number(above=0), "probability": number(minimum=0.5, below=1)}),
    "rounding": (Rounding, {"digits": choice(DIGITS), "mode": choice(MODES)}),
    "monte_carlo": (MonteCarlo, {"trials": TRIALS, "seed": SEED}),
}
PARTS = {name: (JsonObject(fields, unknown=""), build) for name, (build, fields) in _PART_FIELDS.items()}
DOCUMENT = JsonObject(
    {
        "format": choice([FORMAT]),
        "title": text(300),
        "measurement_type": KEY,
        "parameter": KEY,
        "unit": text(40),
        "band_hz": listed(number(minimum=0), least=2, most=2),
        "setup": KEY,
        "distance_m": number(above=0),
        "polarisation": choice(POLARISATIONS),
        "reference_edition": text(120),
        "u_cispr": number(above=0),
        "review_by": DATE,
        "model": EQUATION,
        "correlations": CORRELATIONS,
        "assumptions": text(10000),
        "traceability": TRACEABILITY,
        **{name: unchecked(part.schema) for name, (part, _) in PARTS.items()},
        "contributions": Field(
            # An empty tuple would count as a field that is missing.
            lambda rows: list(rows) if isinstance(rows, tuple) else rows,
            {"type": "array", "items": ROW.schema, "maxItems": MAX_ROWS},
        ),
    },
    required=("format", "title", "measurement_type", "unit", "contributions"),
    unknown="",
)


def document_schema() -> Schema:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": FORMAT} | DOCUMENT.schema


def parse_document(data: object) -> Document:
    """Raises InputError with every problem found. Blanks are allowed: they block only the result."""
    if not isinstance(data, Mapping):
        raise InputError(Problem("", "A budget document must be a JSON object."))
    problems: list[Problem] = []

    values = DOCUMENT.check(data, within(""), problems)
    for name, (part, build) in PARTS.items():
        if name in values:
            known = len(problems)
            given = part.check(values[name], within(name), problems)
            if name == "coverage" and len(given) != 1 and len(problems) == known:
                problems.append(Problem(name, "must give either k or probability"))
            values[name] = build(**given)
    if (band := values.get("band_hz")) and band[0] > band[1]:
        problems.append(Problem("band_hz", "is reversed: its lower end lies above its upper end"))
    rows = _read_rows(values.pop("contributions", []), problems)
    # A faulty symbol would be reported again, as unknown, wherever it is used.
    if all(row.get("symbol") for row in rows):
        sensitivities = [(row["symbol"], row.get("sensitivity", 1)) for row in rows]
        problems += _relations(values.get("model"), values.get("correlations", ()), sensitivities)
    if problems:
        raise InputError(*problems)
    for name in ("reference_edition", "model", "parameter"):
        values[name] = values.get(name) or None
    contributions = tuple(Row(**row) for row in rows)
    return Document(**values, contributions=contributions, states_u_cispr="u_cispr" in data)


def with_checked_values(row: Row, index: int, values: Mapping[str, object]) -> Row:
    """Return the row at `index` with values that were worked out, which are checked like typed ones."""
    problems: list[Problem] = []
    checked = replace(ROW, required=()).check(values, _in_row(index, {"symbol": row.symbol}), problems)
    if problems:
        raise InputError(*problems)
    return replace(row, **checked)


def checked_traceability(lines: Sequence[TraceabilityLine]) -> tuple[TraceabilityLine, ...]:
    return replace(DOCUMENT, required=()).read({"traceability": lines})["traceability"]


def check_relations(document: Document) -> list[Problem]:
    """Return what is wrong with the model and the correlations of a document whose rows were changed."""
    sensitivities = [(row.symbol, row.sensitivity) for row in document.contributions]
    return _relations(document.model, document.correlations, sensitivities)


def _relations(
    model: str | None, correlations: Sequence[Correlation], sensitivities: Sequence[tuple[str, float]]
) -> list[Problem]:
    symbols = tuple(symbol for symbol, _ in sensitivities)
    problems = check_correlations(correlations, symbols)
    if model:
        try:
            read_equation(model, symbols)
        except InputError as error:
            problems += error.problems
        problems += [
            Problem("sensitivity", "comes from the model equation; leave it out", index, symbol)
            for index, (symbol, sensitivity) in enumerate(sensitivities)
            if sensitivity != 1
        ]
    return problems


def _read_rows(data: object, problems: list[Problem]) -> list[RowData]:
    if not isinstance(data, list | tuple):
        problems.append(Problem("contributions", "must be a list of rows"))
        return []
    if len(data) > MAX_ROWS:
        raise LimitError(Problem("contributions", f"has {len(data)} rows; the limit is {MAX_ROWS}"))
    check_total_size(data)
    rows, first_use = [], dict[str, int]()
    for index, given in enumerate(data):
        locate = _in_row(index, given)
        row = ROW.check(given, locate, problems)
        problems.extend(locate(*fault) for fault in source_faults(row) + stray_fields(given))
        symbol = row.get("symbol")
        if symbol and first_use.setdefault(symbol, index) != index:
            problems.append(locate("symbol", f"is already used by row {first_use[symbol] + 1}"))
        rows.append({"evaluation": "A"} | row if "readings" in row else row)
    return rows


def _in_row(index: int, given: Any) -> Locate:
    def locate(name: str, message: str) -> Problem:
        try:
            symbol = ROW.fields["symbol"].read(given["symbol"])
        except (KeyError, TypeError, ValueError):
            symbol = None
        return Problem(name, message, index, symbol)

    return locate
