"""A budget as the editor holds it: every field as text, so that whatever is typed can be kept."""

from collections.abc import Callable, Mapping
from typing import Any, TypedDict

from budgets.metrology import (
    Problem,
    format_frequency,
    format_limits,
    format_number,
    parse_frequency,
    parse_limits,
    parse_number,
)
from budgets.metrology.document import FORMAT
from budgets.metrology.notation import parse_band_end

Cells = dict[str, str]

DETAIL_LABELS = {
    "title": "Title",
    "measurement_type": "Measurement type",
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
}
ROW_LABELS = {
    "symbol": "Symbol",
    "name": "Name",
    "distribution": "Distribution",
    "limits": "Limits",
    "k": "Coverage factor",
    "sensitivity": "Sensitivity",
    "estimate": "Estimate",
    "evaluation": "Evaluation",
    "dof": "Degrees of freedom",
    "category": "Category",
    "scu_only": "SCU only",
    "covers": "Covers",
    "rationale": "Rationale",
    "mark": "Example",
    "example_source": "Example source",
}
MEASURAND_PARTS = ("symbol", "unit", "definition")

_DETAIL_TEXTS = (
    *("title", "measurement_type", "reference_edition", "setup"),
    *("polarisation", "unit", "review_by", "assumptions"),
)
_ROW_TEXTS = ("symbol", "name", "distribution", "evaluation", "category", "rationale", "example_source")
_ROW_NUMBERS = ("k", "sensitivity", "estimate", "dof")
_MARKS = ("example", "example_kept")


class Sheet(TypedDict):
    """Rows also have an `id`, which follows them through renaming and moving."""

    details: Cells
    rows: list[Cells]


def checked_sheet(data: Any) -> Sheet:
    """A sheet as a browser sent it. Raises ValueError if it has another shape."""

    def fits(cells: Any, names: set[str]) -> bool:
        return (
            isinstance(cells, dict)
            and set(cells) == names
            and all(isinstance(text, str) for text in cells.values())
        )

    if not (
        isinstance(data, dict)
        and fits(data.get("details"), set(DETAIL_LABELS))
        and isinstance(rows := data.get("rows"), list)
        and all(fits(row, {*ROW_LABELS, "id"}) for row in rows)
        and len({row["id"] for row in rows}) == len(rows)
    ):
        raise ValueError("not a sheet")
    return Sheet(details=data["details"], rows=rows)


def to_sheet(document: Mapping[str, Any]) -> Sheet:
    measurand = document.get("measurand") or {}
    low, high = document.get("band_hz") or (None, None)
    details = {name: document.get(name) or "" for name in _DETAIL_TEXTS}
    details |= {f"measurand_{part}": measurand.get(part) or "" for part in MEASURAND_PARTS}
    details |= {
        "band_low": _exact(low, format_frequency, parse_frequency, " Hz"),
        "band_high": _exact(high, format_frequency, parse_frequency, " Hz"),
        "distance_m": _exact(document.get("distance_m")),
        "coverage": _coverage_text(document.get("coverage") or {}),
    }
    rows = [row_cells(row) | {"id": f"r{index}"} for index, row in enumerate(document["contributions"])]
    return Sheet(details=details, rows=rows)


def row_cells(row: Mapping[str, Any]) -> Cells:
    cells = {name: row.get(name) or "" for name in _ROW_TEXTS}
    cells |= {name: _exact(row.get(name)) for name in _ROW_NUMBERS}
    return cells | {
        "evaluation": cells["evaluation"] or "B",
        "category": cells["category"] or "instrumentation",
        "limits": _limits_text(row.get("plus"), row.get("minus")),
        "scu_only": "yes" if row.get("scu_only") else "",
        "covers": "\n".join(row.get("covers") or ()),
        "mark": next((mark for mark in _MARKS if row.get(mark)), ""),
    }


def to_document(sheet: Sheet) -> tuple[dict[str, Any], list[Problem]]:
    """The document, without what could not be read, and a problem for each such field."""
    details = sheet["details"]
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
        }
    )
    document["contributions"] = [_row(cells, index, problems) for index, cells in enumerate(sheet["rows"])]
    return document, problems


def _row(cells: Cells, index: int, problems: list[Problem]) -> dict[str, Any]:
    read = _reader(cells, problems, index)
    # The page keeps a typed k while another distribution is tried, but only a normal one has it.
    numbers = [name for name in _ROW_NUMBERS if name != "k" or cells["distribution"] in ("normal", "")]
    row = _filled({name: cells[name] for name in _ROW_TEXTS})
    row["plus"], row["minus"] = read("limits", _parse_limits) or (None, None)
    row |= _filled({name: read(name, parse_number) for name in numbers})
    if cells["scu_only"]:
        row["scu_only"] = True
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


def _exact(
    value: float | None,
    show: Callable[[float], str] = format_number,
    parse: Callable[[str], float] = parse_number,
    unit: str = "",
) -> str:
    """Text that reads back as the very same number, so that saving changes nothing by itself."""
    if value is None:
        return ""
    return show(value) if parse(show(value)) == value else f"{value!r}{unit}"


def _limits_text(plus: float | None, minus: float | None) -> str:
    if plus is None and minus is None:
        return ""
    if plus is not None and minus is not None:
        text = format_limits(plus, minus)
        if parse_limits(text) == (plus, minus):
            return text
    return f"+{_exact(plus) or '?'}/−{_exact(minus) or '?'}"


def _parse_limits(text: str) -> tuple[float | None, float | None]:
    """Also reads “+0.7/−?”, which is how a draft with only one limit is shown."""
    plus, _, minus = text.replace("−", "-").replace(" ", "").partition("/")
    if minus == "-?":
        return parse_number(plus), None
    if plus == "+?" and minus.startswith("-"):
        return None, parse_number(minus[1:])
    return parse_limits(text)


def _coverage_text(coverage: Mapping[str, float]) -> str:
    if "probability" in coverage:
        return f"p = {_exact(coverage['probability'])}"
    return f"k = {_exact(coverage.get('k', 2))}"


def _parse_coverage(text: str) -> dict[str, float]:
    name, _, value = (part.strip() for part in text.rpartition("="))
    if name in ("", "p") and value.endswith("%"):
        return {"probability": round(parse_number(value[:-1]) / 100, 12)}
    if name not in ("k", "p"):
        raise ValueError("write a factor as “k = 2”, or a probability as “p = 0.95” or “95 %”")
    return {"k" if name == "k" else "probability": parse_number(value)}
