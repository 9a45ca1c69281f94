"""What changed from one revision to another, row by row, and what each change does to U_lab."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from budgets.metrology import (
    Document,
    InputError,
    evaluate,
    format_band,
    format_limits,
    format_number,
    state,
)
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.parsing import check_relations
from budgets.metrology.document.rows import ROW_FIELDS, FieldRole, RowData
from budgets.metrology.engine.result_data import ResultData
from budgets.models.records import GeneralChange, RevisionChanges, RowChange

DOCUMENT_FIELDS = {
    "title": "Title",
    "measurement_type": "Measurement type",
    "parameter": "Parameter",
    "measurand": "Measurand",
    "unit": "Unit",
    "band_hz": "Band",
    "setup": "Set-up",
    "distance_m": "Distance in m",
    "polarisation": "Polarisation",
    "reference_edition": "Edition",
    "u_cispr": "U_cispr",
    "rounding": "Rounding",
    "review_by": "Review date",
    "model": "Model equation",
    "correlations": "Correlations",
    "coverage": "Coverage",
    "monte_carlo": "Monte Carlo run",
    "assumptions": "Assumptions",
}
MOVES_U = ("band_hz", "model", "correlations", "coverage")
_LIMITS = ("plus", "minus", "by_frequency")
# The symbol finds the row, the basis says in words what the link gives, and the marks only follow the value.
_COMPARED = {
    name: declared
    for name, declared in ROW_FIELDS.items()
    if name not in ("symbol", "link", *_LIMITS) and declared.role is not FieldRole.MARK
}
LONGEST_TEXT = 300


@dataclass(frozen=True)
class ComparedRevision:
    name: str
    document: Document
    result: ResultData

    @cached_property
    def data(self) -> DocumentData:
        return self.document.as_dict()


def revision_changes(before: ComparedRevision, after: ComparedRevision) -> RevisionChanges:
    """An effect is U_lab as it is, less U_lab with that one change undone, so effects need not add up."""
    earlier, later = before.document, after.document
    comparable = earlier.unit == later.unit

    def effect(**undone: Any) -> str | None:
        return _effect(replace(later, **undone), after.result["miu"]["U"]) if comparable else None

    general: list[GeneralChange] = [
        {
            "what": label,
            "before": _text(name, before.data.get(name)),
            "after": _text(name, after.data.get(name)),
            "effect": effect(**{name: getattr(earlier, name)}) if name in MOVES_U else "none",
        }
        for name, label in DOCUMENT_FIELDS.items()
        if before.data.get(name) != after.data.get(name)
    ]
    old_rows, rows = {row.symbol: row for row in earlier.contributions}, []
    for entry in _row_entries(before, after):
        symbol = entry["symbol"]
        undone = [row for row in later.contributions if row.symbol != symbol] + (
            [old_rows[symbol]] if symbol in old_rows else []
        )
        correlations = tuple(
            each for each in later.correlations if symbol in old_rows or symbol not in each[:2]
        )
        rows.append(entry | {"effect": effect(contributions=tuple(undone), correlations=correlations)})
    stated = [side.result["miu"]["reported"] for side in (before, after)]
    has_difference = comparable and before.result["miu"]["U"] and after.result["miu"]["U"]
    return {
        "against": before.name,
        "before": f"{stated[0]} {earlier.unit}",
        "after": f"{stated[1]} {later.unit}",
        "difference": f"{Decimal(stated[1]) - Decimal(stated[0]):+f} {later.unit}".replace("-", "−")
        if has_difference
        else None,
        "unit": later.unit,
        "general": general,
        "rows": rows,
    }


def _effect(undone: Document, expanded: float) -> str | None:
    """None where the budget cannot be evaluated with only this change undone."""
    if check_relations(undone):
        return None
    try:
        difference = expanded - evaluate(undone, monte_carlo=0, exact=False).miu.U
    except InputError:
        return None
    if abs(difference) <= 1e-9 * expanded:
        return "none"
    return f"{'+' if difference > 0 else '−'}{state(abs(difference))}"


def _row_entries(before: ComparedRevision, after: ComparedRevision) -> Iterator[RowChange]:
    old, new = (
        {
            row["symbol"]: (row, figures)
            for row, figures in zip(side.data["contributions"], side.result["contributions"], strict=True)
        }
        for side in (before, after)
    )
    for symbol in new | old:
        both = symbol in old and symbol in new
        details = list(_row_details(old[symbol][0], new[symbol][0])) if both else []
        if details or not both:
            yield {
                "symbol": symbol,
                "name": (new.get(symbol) or old[symbol])[0]["name"],
                "change": "changed" if both else "added" if symbol in new else "removed",
                "details": details,
                "u_before": old[symbol][1]["reported_u"] if symbol in old else None,
                "u_after": new[symbol][1]["reported_u"] if symbol in new else None,
                "effect": None,
            }


def _row_details(old: RowData, new: RowData) -> Iterator[list[str]]:
    if any(old.get(name) != new.get(name) for name in _LIMITS):
        was, now = _limits(old), _limits(new)
        yield ["Limits", was, f"{now}, with other values" if was == now else now]
    for name, declared in _COMPARED.items():
        # A part of the limits or of their source that is left out reads “none”, whatever its default.
        absent = None if declared.role in (FieldRole.LIMITS, FieldRole.SOURCE) else declared.default
        values = [row.get(name, absent) for row in (old, new)]
        if values[0] != values[1]:
            yield [declared.label, *(_text(name, value) for value in values)]


def _limits(row: RowData) -> str:
    if table := row.get("by_frequency"):
        _, plus, minus = max(table, key=lambda point: point[1] + point[2])
        return f"a table of {len(table)} points, up to {_rounded_limits(plus, minus)}"
    return "worked out" if row.get("plus") is None else _rounded_limits(row["plus"], row["minus"])


def _rounded_limits(plus: float, minus: float) -> str:
    return format_limits(float(f"{plus:.5g}"), float(f"{minus:.5g}"))


def _text(name: str, value: Any) -> str:
    if name == "band_hz" and value:
        text = format_band(value)
    elif isinstance(value, Mapping):
        text = "; ".join(f"{key}: {_text(key, each)}" for key, each in sorted(value.items()))
    elif isinstance(value, list):
        text = ("; " if value and isinstance(value[0], list) else ", ").join(
            _text("", each) for each in value[:LONGEST_TEXT]
        )
    elif isinstance(value, bool):
        text = "yes" if value else "no"
    else:
        text = format_number(value) if isinstance(value, int | float) else value or "none"
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}…"
