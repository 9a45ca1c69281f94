"""The document that a new budget starts from."""

from copy import deepcopy

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import DocumentData
from budgets.services.catalogue.shipped import templates


def from_template(key: str, catalogue: Catalogue, edition: str) -> DocumentData:
    """The template's rows under the lab's edition, with a blank row for each required quantity it lacks."""
    document = deepcopy(templates()[key].document)
    kind, rows = document["measurement_type"], document["contributions"]
    if not (edition and catalogue.types[kind].emission):
        return document
    covered = {quantity for row in rows for quantity in row.get("covers", ())}
    symbols = {row["symbol"] for row in rows}
    for row in catalogue.blank_document(kind, tuple(document["band_hz"]), edition)["contributions"]:
        if not covered.issuperset(row.get("covers", ())):
            while row["symbol"] in symbols:
                row["symbol"] += "2"
            rows.append(row)
    return document | {"reference_edition": edition}


def as_copy(document: DocumentData) -> DocumentData:
    """A template value kept for one budget has not been reviewed for the next."""
    copy = deepcopy(document)
    for row in copy["contributions"]:
        if row.pop("example_kept", False):
            row["example"] = True
    return copy
