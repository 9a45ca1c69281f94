"""The document that a new budget starts from."""

from collections.abc import Sequence
from copy import deepcopy
from typing import cast

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import RowData
from budgets.metrology.document.type_plans import STARTERS, PlannedRow
from budgets.services.catalogue.shipped import shipped_plan_data, templates


def planned_head(
    catalogue: Catalogue,
    type_key: str,
    band: Sequence[float] | None,
    edition: str | None,
    parameter: str = "",
) -> DocumentData:
    """Return a document of the type that has no rows yet."""
    plan, is_emission = catalogue.plan(type_key), catalogue.types[type_key].emission
    blank = catalogue.blank_document(type_key, band, edition if is_emission else None)
    title = catalogue.name_of(type_key, parameter)
    return cast(
        DocumentData, {**blank, **plan.head(plan.parameter(parameter)), "title": title, "contributions": []}
    )


def blank_row(row: PlannedRow) -> RowData:
    data = {"symbol": row.symbol, "name": row.name, "plus": None, "minus": None, "covers": [row.key]}
    return data | {"evaluation": "A"} if row.source == "readings" else data


def from_type(
    catalogue: Catalogue,
    type_key: str,
    band: Sequence[float] | None,
    edition: str | None,
    parameter: str = "",
    starter: str = STARTERS[0],
) -> DocumentData:
    """Return a blank row for each that the type lists or the edition requires."""
    plan, required = catalogue.plan(type_key), catalogue.required(type_key, band, edition)
    optional = {role.key for role in plan.roles if role.optional}
    rows = [
        blank_row(row)
        for row in plan.rows_for(band, starter)
        if row.key in required or row.role not in optional
    ]
    _add_required(rows, catalogue.blank_document(type_key, band, edition)["contributions"])
    return planned_head(catalogue, type_key, band, edition, parameter) | {"contributions": rows}


def further_scu_rows() -> list[RowData]:
    """Return blank rows for the quantities of CISPR TR 16-4-1 Tables 8-1 and 8-2 that its Annex E omits."""
    blank = {"plus": None, "minus": None, "scu_only": True}
    return [row | blank for row in shipped_plan_data()["further_scu_rows"]]


def _add_required(rows: list[RowData], required: list[RowData]) -> None:
    covered = {quantity for row in rows for quantity in row.get("covers", ())}
    symbols = {row["symbol"] for row in rows}
    for row in required:
        if not covered.issuperset(row.get("covers", ())):
            while row["symbol"] in symbols:
                row["symbol"] += "2"
            rows.append(row)


def from_template(key: str, catalogue: Catalogue, edition: str) -> DocumentData:
    """The template's rows under the lab's edition, with a blank row for each required quantity it lacks."""
    document = deepcopy(templates()[key].document)
    kind, rows = document["measurement_type"], document["contributions"]
    if not (edition and catalogue.types[kind].emission):
        return document
    _add_required(rows, catalogue.blank_document(kind, tuple(document["band_hz"]), edition)["contributions"])
    return document | {"reference_edition": edition}


def as_copy(document: DocumentData) -> DocumentData:
    """A template value kept for one budget has not been reviewed for the next."""
    copy = deepcopy(document)
    for row in copy["contributions"]:
        if row.pop("example_kept", False):
            row["example"] = True
    return copy
