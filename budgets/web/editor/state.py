"""A budget as the editor holds it: every field as text, so that whatever is typed can be kept."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypedDict

from budgets.metrology import Problem, parse_limits, parse_number
from budgets.metrology.document.budget import FORMAT, DocumentData
from budgets.metrology.document.rows import ROW_FIELDS, VALUE_FIELDS, FieldRole, RowData, RowField, row_fields
from budgets.metrology.notation import parse_band_end, without_unit
from budgets.web.editor.source_cells import (
    exact_text,
    frequency_text,
    limits_text,
    source_cells,
    source_fields,
)
from budgets.web.editor.sources import SOURCE_LABELS, SOURCES

Cells = dict[str, str]

DETAIL_LABELS = {
    "title": "Title",
    "measurement_type": "Measurement type",
    "parameter": "Parameter",
    "reference_edition": "CISPR edition",
    "band_low": "Band from",
    "band_high": "Band to",
    "setup": "Set-up",
    "distance_m": "Distance (m)",
    "polarisation": "Polarisation",
    "measurand_symbol": "Measurand symbol",
    "measurand_unit": "Measurand unit",
    "measurand_definition": "Measurand definition",
    "unit": "Unit of uncertainty",
    "coverage": "Coverage",
    "review_by": "Review by",
    "assumptions": "Assumptions",
    "model": "Model equation",
    "correlations": "Correlations",
    "monte_carlo_trials": "Trials",
    "monte_carlo_seed": "Seed",
}
# A field of text, a number or a flag has a cell of its own name. These cells stand for the others.
_JOINED = {
    "limits": ("plus", "minus"),
    "source": row_fields(FieldRole.SOURCE),
    "carried": (),
    "covers": ("covers",),
    "mark": ("example", "example_kept"),
}
CELL_OF = {name: name for name, declared in ROW_FIELDS.items() if declared.role is not FieldRole.BASIS} | {
    name: cell for cell, names in _JOINED.items() for name in names
}
PLAIN_CELLS = {name: ROW_FIELDS[name] for name, cell in CELL_OF.items() if cell not in _JOINED}
ROW_LABELS = {cell: ROW_FIELDS[name].label for name, cell in CELL_OF.items()} | {
    "k": "Coverage factor",
    "evaluation": "Evaluation",
    "source": "Source",
    "mark": "Example",
    "carried": "Values from another lab",
}
# Changing one of these makes an example the lab's own value.
VALUE_CELLS = tuple(dict.fromkeys(CELL_OF[name] for name in VALUE_FIELDS))
MEASURAND_PARTS = ("symbol", "unit", "definition")

_DETAIL_TEXTS = (
    *("title", "measurement_type", "parameter", "reference_edition", "setup"),
    *("polarisation", "unit", "review_by", "assumptions", "model"),
)
_RESOLVED = (*row_fields(FieldRole.LIMITS), "by_frequency", "calculator")
_MARKS = _JOINED["mark"]
# A copy that a browser kept from an earlier release lacks these.
_LATER_DETAILS, _LATER_CELLS = {"parameter": ""}, {"already_corrected": ""}
_REQUIRED_CELLS, _OPTIONAL_CELLS = {*ROW_LABELS, "id"} - set(_LATER_CELLS), SOURCE_LABELS | _LATER_CELLS
_FLAGS, _NUMBERS = (
    {name for name, each in PLAIN_CELLS.items() if each.kind == kind} for kind in ("boolean", "number")
)


class EditorState(TypedDict):
    """A budget as typed. Each row also has its source's cells, and an `id` that stays when it is renamed."""

    details: Cells
    rows: list[Cells]


def checked_state(data: Any) -> EditorState:
    """Return the state that a browser sent, or raise ValueError if it has another shape."""

    def fits(cells: Any, names: set[str], optional: Mapping[str, str]) -> bool:
        return (
            isinstance(cells, dict)
            and set(cells).difference(optional) == names
            and set(map(type, cells.values())) == {str}
        )

    if not (
        isinstance(data, dict)
        and fits(data.get("details"), set(DETAIL_LABELS) - set(_LATER_DETAILS), _LATER_DETAILS)
        and isinstance(rows := data.get("rows"), list)
        and all(fits(row, _REQUIRED_CELLS, _OPTIONAL_CELLS) and row["source"] in SOURCES for row in rows)
        and len({row["id"] for row in rows}) == len(rows)
    ):
        raise ValueError("not the editor’s state")
    return EditorState(details=_LATER_DETAILS | data["details"], rows=[_LATER_CELLS | row for row in rows])


def to_state(document: DocumentData) -> EditorState:
    measurand = document.get("measurand") or {}
    low, high = document.get("band_hz") or (None, None)
    details = {name: str(document.get(name) or "") for name in _DETAIL_TEXTS}
    details |= {f"measurand_{part}": measurand.get(part) or "" for part in MEASURAND_PARTS}
    details |= {
        "band_low": frequency_text(low),
        "band_high": frequency_text(high),
        "distance_m": exact_text(document.get("distance_m")),
        "coverage": _coverage_text(document.get("coverage") or {}),
        "correlations": "\n".join(
            f"{a}\t{b}\t{exact_text(r)}" for a, b, r in document.get("correlations") or ()
        ),
    }
    run = document.get("monte_carlo") or {}
    details |= {f"monte_carlo_{part}": str(run.get(part, "")) for part in ("trials", "seed")}
    rows = [row_cells(row) | {"id": f"r{index}"} for index, row in enumerate(document["contributions"])]
    return EditorState(details=details, rows=rows)


def row_cells(row: RowData) -> Cells:
    cells = {name: _cell_text(declared, row.get(name)) for name, declared in PLAIN_CELLS.items()}
    return (cells | source_cells(row)) | {
        "carried": _carried(row),
        "limits": limits_text(row.get("plus"), row.get("minus")),
        "covers": "\n".join(row.get("covers") or ()),
        "mark": next((mark for mark in _MARKS if row.get(mark)), ""),
    }


def _cell_text(declared: RowField, value: Any) -> str:
    if declared.kind == "number":
        return exact_text(value)
    shown = declared.default if value is None else value
    return "yes" if shown is True else shown or ""


def _carried(row: RowData) -> str:
    """A stored row has resolved values only if it came with them, naming what this lab does not have."""
    if not ((row.get("link") and row.get("distribution")) or "u_c" in row.get("calculator", ())):
        return ""
    return json.dumps([source_cells(row), {name: row[name] for name in _RESOLVED if name in row}])


def _still_carried(cells: Cells) -> RowData:
    """Those values, for as long as the row names the same source."""
    try:
        named, values = json.loads(cells["carried"] or "[{}, {}]")
        return dict(values) if all(cells.get(name) == text for name, text in named.items()) else {}
    except (ValueError, TypeError, AttributeError, RecursionError):
        return {}


def to_document(state: EditorState) -> tuple[dict[str, Any], list[Problem]]:
    """The document, without what could not be read, and a problem for each such field."""
    details = state["details"]
    problems: list[Problem] = []
    read = _reader(details, problems)
    document = {"format": FORMAT} | _filled({name: details[name] for name in _DETAIL_TEXTS})
    low, high = read("band_low", parse_band_end), read("band_high", parse_band_end)
    empty_ends = [end for end in ("band_low", "band_high") if not details[end].strip()]
    if len(empty_ends) == 1:
        problems.append(Problem(empty_ends[0], "give both ends of the band"))
    document |= _filled(
        {
            "measurand": _filled({part: details[f"measurand_{part}"] for part in MEASURAND_PARTS}) or None,
            "band_hz": None if low is None or high is None else [low, high],
            "distance_m": read("distance_m", parse_number),
            "coverage": read("coverage", _parse_coverage),
            "correlations": read("correlations", _parse_correlations),
            "monte_carlo": _filled(
                {part: read(f"monte_carlo_{part}", _parse_whole) for part in ("trials", "seed")}
            )
            or None,
        }
    )
    document["contributions"] = [
        _row(cells, details, index, problems) for index, cells in enumerate(state["rows"])
    ]
    return document, problems


def _row(cells: Cells, details: Cells, index: int, problems: list[Problem]) -> RowData:
    read, source = _reader(cells, problems, index), SOURCES[cells["source"]]
    # The page keeps what was typed while another source, distribution or a model is tried.
    unused = {*source.computes}
    if details["model"].strip():
        unused.add("sensitivity")
    if cells["distribution"] not in ("normal", ""):
        unused.add("k")

    row = RowData()
    for name, declared in PLAIN_CELLS.items():
        if name in unused:
            continue
        if name in _FLAGS:
            if bool(cells[name]) != declared.default:
                row[name] = bool(cells[name])
        elif (
            cells[name]
            and (value := read(name, parse_number) if name in _NUMBERS else cells[name]) is not None
        ):
            row[name] = value
    unit = details["unit"].strip()
    if source.key:

        def report(name: str, message: str) -> None:
            problems.append(Problem(name, message, index, cells["symbol"]))

        row |= source_fields(source, cells, unit, report) | _still_carried(cells)
    else:
        row["plus"], row["minus"] = read("limits", partial(_parse_limits, unit=unit)) or (None, None)
    if cells["covers"]:
        row["covers"] = cells["covers"].split("\n")
    if cells["mark"] in _MARKS:
        row[cells["mark"]] = True
    return row


def _reader(cells: Cells, problems: list[Problem], row: int | None = None) -> Callable[..., Any]:
    def read(name: str, parse: Callable[[str], Any]) -> Any:
        try:
            return parse(cells[name]) if cells[name].strip() else None
        except ValueError as error:
            problems.append(Problem(name, str(error), row, cells.get("symbol")))
            return None

    return read


def _filled(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "")}


def _parse_limits(text: str, unit: str) -> tuple[float | None, float | None]:
    """Also reads “+0.7/−?”, which is how a draft with only one limit is shown."""
    text = without_unit(text, unit)
    plus, _, minus = text.replace("−", "-").replace(" ", "").partition("/")
    if minus == "-?":
        return parse_number(plus), None
    if plus == "+?" and minus.startswith("-"):
        return None, parse_number(minus[1:])
    return parse_limits(text)


def _coverage_text(coverage: Mapping[str, float]) -> str:
    if "probability" in coverage:
        return f"p = {exact_text(coverage['probability'])}"
    return f"k = {exact_text(coverage.get('k', 2))}"


def _parse_coverage(text: str) -> dict[str, float]:
    name, _, value = (part.strip() for part in text.rpartition("="))
    if name in ("", "p") and value.endswith("%"):
        return {"probability": round(parse_number(value[:-1]) / 100, 12)}
    if name not in ("k", "p"):
        raise ValueError("write a factor as “k = 2”, or a probability as “p = 0.95” or “95 %”")
    return {"k" if name == "k" else "probability": parse_number(value)}


def _parse_whole(text: str) -> int:
    digits = text.replace(" ", "")
    if digits.isascii() and digits.isdigit() and len(digits) < 100:
        return int(digits)
    if not (number := parse_number(digits)).is_integer():
        raise ValueError("must be a whole number")
    return int(number)


def _parse_correlations(text: str) -> list[list[Any]]:
    pairs = []
    for number, line in enumerate(text.split("\n"), 1):
        parts = [part.strip() for part in line.split("\t")]
        try:
            if len(parts) != 3 or not all(parts):
                raise ValueError("choose both rows and give r, or remove it")
            pairs.append([*parts[:2], parse_number(parts[2])])
        except ValueError as error:
            raise ValueError(f"number {number}: {error}") from None
    return pairs
