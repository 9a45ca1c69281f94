"""What changed from one revision to another, row by row, and what each change does to U_lab."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, cast

from budgets.metrology import (
    Document,
    InputError,
    Rounding,
    evaluate,
    format_band,
    format_frequency,
    format_number,
    state,
)
from budgets.metrology.calculators.type_a import OF, SMALL_SAMPLE
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.parsing import check_relations
from budgets.metrology.document.rows import CATEGORY_NAMES, ROW_FIELDS, FieldRole, RowData
from budgets.metrology.engine.result_data import ContributionData, ResultData
from budgets.metrology.notation import format_limit, format_stated_limits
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
_CHOICES = {"category": CATEGORY_NAMES, "of": OF, "small_sample": SMALL_SAMPLE}
# These hold keys, which a Naming turns into names from the field, the key and its document.
_KEYED = ("measurement_type", "parameter", "setup", "covers")
Naming = Callable[[str, str, Document], str]


@dataclass(frozen=True)
class ComparedRevision:
    name: str
    document: Document
    result: ResultData

    @cached_property
    def data(self) -> DocumentData:
        return self.document.as_dict()


@dataclass(frozen=True)
class _ComparedRow:
    entered: RowData
    figures: ContributionData
    document: Document

    @property
    def effective(self) -> RowData:
        """Return the row with the limits and the distribution that its readings or its calculator give."""
        if not self.figures.get("working"):
            return self.entered
        figures = cast(RowData, self.figures)
        return self.entered | {name: figures[name] for name in ("plus", "minus", "distribution", "k")}

    def text(self, name: str, value: object, naming: Naming) -> str:
        if name == "uncorrected" and value:
            return format_limit(self.entered[name])
        if name == "calculator" and value and (working := self.figures.get("working")):
            # A row from another budget has no inputs but that budget, whose figures follow as steps.
            lines = working["steps"][:2] if "u_c" in self.entered[name] else working["inputs"]
            value = "; ".join([working["title"], *(f"{label}: {text}" for label, text in lines)])
        return _named(name, value, self.document, naming)


def revision_changes(
    before: ComparedRevision, after: ComparedRevision, naming: Naming = lambda field, key, document: key
) -> RevisionChanges:
    """An effect is U_lab as it is, less U_lab with that one change undone, so effects need not add up."""
    earlier, later = before.document, after.document
    comparable = earlier.unit == later.unit

    def effect(**undone: Any) -> str | None:
        return _effect(replace(later, **undone), after.result["miu"]["U"]) if comparable else None

    general: list[GeneralChange] = [
        {
            "what": label,
            "before": _named(name, before.data.get(name), earlier, naming),
            "after": _named(name, after.data.get(name), later, naming),
            "effect": effect(**{name: getattr(earlier, name)}) if name in MOVES_U else "none",
        }
        for name, label in DOCUMENT_FIELDS.items()
        if before.data.get(name) != after.data.get(name)
    ]
    old_rows, rows = {row.symbol: row for row in earlier.contributions}, []
    for entry in _row_entries(before, after, naming):
        symbol = entry["symbol"]
        undone = [row for row in later.contributions if row.symbol != symbol] + (
            [old_rows[symbol]] if symbol in old_rows else []
        )
        correlations = tuple(
            each for each in later.correlations if symbol in old_rows or symbol not in each[:2]
        )
        rows.append(entry | {"effect": effect(contributions=tuple(undone), correlations=correlations)})
    places = [_worst_place(side.result) for side in (before, after)]
    if rows and all(places) and places[0] != places[1]:
        # A row's u may then differ only because it is taken at another frequency.
        general.append(
            {"what": "Rows are given at", "before": places[0], "after": places[1], "effect": "none"}
        )
    stated = [side.result["miu"]["reported"] for side in (before, after)]
    has_difference = comparable and before.result["miu"]["U"] and after.result["miu"]["U"]
    return {
        "against": before.name,
        "before": f"{stated[0]} {earlier.unit}",
        "after": f"{stated[1]} {later.unit}",
        "difference": f"{_difference(*stated)} {later.unit}" if has_difference else None,
        "unit": later.unit,
        "general": general,
        "rows": rows,
    }


def _worst_place(result: ResultData) -> str:
    return " to ".join(dict.fromkeys(map(format_frequency, result.get("worst_band_hz") or ())))


def _difference(before: str, after: str) -> str:
    """Of two stated values, which is exact unless they lie decades apart."""
    exact = Decimal(after) - Decimal(before)
    size = state(float(abs(exact))) if len(exact.as_tuple().digits) > 3 else f"{abs(exact):f}"
    return f"{'−' if exact < 0 else '+'}{size}"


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
    digits = (undone.rounding or Rounding()).digits
    return f"{'+' if difference > 0 else '−'}{state(abs(difference), Rounding(digits))}"


def _row_entries(before: ComparedRevision, after: ComparedRevision, naming: Naming) -> Iterator[RowChange]:
    old, new = (
        {
            row["symbol"]: _ComparedRow(row, figures, side.document)
            for row, figures in zip(side.data["contributions"], side.result["contributions"], strict=True)
        }
        for side in (before, after)
    )
    for symbol in new | old:
        both = symbol in old and symbol in new
        details = list(_row_details(old[symbol], new[symbol], naming)) if both else []
        if details or not both:
            yield {
                "symbol": symbol,
                "name": (new.get(symbol) or old[symbol]).entered["name"],
                "change": "changed" if both else "added" if symbol in new else "removed",
                "details": details,
                "u_before": old[symbol].figures["reported_u"] if symbol in old else None,
                "u_after": new[symbol].figures["reported_u"] if symbol in new else None,
                "effect": None,
            }


def _row_details(before: _ComparedRow, after: _ComparedRow, naming: Naming) -> Iterator[list[str]]:
    def line(label: str, was: str, now: str) -> list[str]:
        return [label, was, f"{now}, with other values" if was == now else now]

    old, new = before.effective, after.effective
    if any(old.get(name) != new.get(name) for name in _LIMITS):
        yield line("Limits", _limits(old), _limits(new))
    for name, declared in _COMPARED.items():
        # A part of the limits or of their source that is left out reads “none”, whatever its default.
        absent = None if declared.role in (FieldRole.LIMITS, FieldRole.SOURCE) else declared.default
        values = [row.get(name, absent) for row in (old, new)]
        if values[0] != values[1]:
            yield line(
                declared.label, before.text(name, values[0], naming), after.text(name, values[1], naming)
            )


def _limits(row: RowData) -> str:
    if table := row.get("by_frequency"):
        _, plus, minus = max(table, key=lambda point: point[1] + point[2])
        return f"a table of {len(table)} points, up to {format_stated_limits(plus, minus)}"
    return format_stated_limits(row["plus"], row["minus"])


def _named(name: str, value: Any, document: Document, naming: Naming) -> str:
    if value and name in _CHOICES:
        return _CHOICES[name][value]
    if value and name in _KEYED:
        value = [naming(name, key, document) for key in (value if isinstance(value, list) else [value])]
    return _text(name, value)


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
