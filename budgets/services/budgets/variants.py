"""A budget's variants for other bands, distances and polarisations, made in one step."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, cast

from django.db import transaction

from budgets.metrology import InputError, format_band, format_number
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.rows import RowData
from budgets.models import Revision
from budgets.readers.budget_sheet.conditions import without_conditions
from budgets.services.budgets.starting import as_copy
from budgets.services.budgets.workflow import create_budget
from budgets.services.catalogue.published_rows import EXAMPLE_FIELDS, published_row
from budgets.services.catalogue.shipped import shipped_catalogue
from budgets.services.common.permissions import require_editor
from emclab.accounts.models import User
from emclab.errors import BadInput, TooLarge

MAX_VARIANTS = 24


@dataclass(frozen=True)
class Variant:
    revision: Revision
    # The symbols of the rows whose copied values may not hold for it.
    review: list[str]


@transaction.atomic
def create_variants(
    *,
    user: User,
    revision: Revision,
    bands_hz: Sequence[Sequence[float]] = (),
    distances_m: Sequence[float] = (),
    polarisations: Sequence[str] = (),
) -> list[Variant]:
    """A draft for each combination but the budget's own. What is not given stays as it is."""
    require_editor(user)
    source = as_copy(revision.document)
    given: dict[str, Sequence[Any]] = {
        "band_hz": [list(band) for band in dict.fromkeys(map(tuple, bands_hz))],
        "distance_m": list(dict.fromkeys(distances_m)),
        "polarisation": list(dict.fromkeys(polarisations)),
    }
    axes = {name: values for name, values in given.items() if values}
    wanted = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    wanted = [
        conditions
        for conditions in wanted
        if any(source.get(name) != value for name, value in conditions.items())
    ]
    if not wanted:
        raise BadInput("Give at least one band, distance or polarisation that differs from the budget’s own.")
    if len(wanted) > MAX_VARIANTS:
        raise TooLarge(f"That makes {len(wanted)} variants; the limit is {MAX_VARIANTS} at a time.")
    return [_create(user, source, conditions) for conditions in wanted]


def _create(user: User, source: DocumentData, conditions: dict[str, Any]) -> Variant:
    written = {
        "band_hz": format_band,
        "distance_m": lambda metres: f"{format_number(metres)} m",
        "polarisation": str,
    }
    label = ", ".join(written[name](value) for name, value in conditions.items())  # type: ignore[operator]
    stem = re.sub(r"\s*([,;])[\s,;]*", r"\1 ", without_conditions(source["title"], conditions)).strip(" ,;")
    rows = [
        _at_distance(row, source.get("distance_m"), conditions.get("distance_m"))
        for row in source["contributions"]
    ]
    title = f"{stem[:200]}, {label}".lstrip(", ")
    document = cast(DocumentData, {**source, **conditions, "title": title})
    examples = [_own_example(row, document) for row in rows]
    document["contributions"] = [example or row for example, row in zip(examples, rows, strict=True)]
    try:
        revision = create_budget(user=user, document=document)
    except InputError as error:
        raise InputError(
            *(replace(each, message=f"{each.message} (for {label})") for each in error.problems)
        ) from error
    published = {example["symbol"] for example in examples if example}
    return Variant(revision, [each for each in _to_review(source, document) if each not in published])


def _own_example(row: RowData, variant: DocumentData) -> RowData | None:
    """Give a row that holds a published example the one that its source has for the variant."""
    publication = row.get("example_source", "").partition(" Table")[0]
    if not (row.get("example") and publication and (example := published_row(variant, row, [publication]))):
        return None
    return {name: value for name, value in row.items() if name not in EXAMPLE_FIELDS} | example


def _at_distance(row: RowData, old: float | None, new: float | None) -> RowData:
    calculator = row.get("calculator") or {}
    follows = new and calculator.get("name") == "distance" and calculator.get("distance") == old
    return row | {"calculator": calculator | {"distance": new}} if follows else row


def _to_review(source: DocumentData, variant: DocumentData) -> list[str]:
    old, new = source.get("band_hz"), variant.get("band_hz")
    leaves_band = old and new and not old[0] <= new[0] <= new[1] <= old[1]
    varying = shipped_catalogue().quantities_that_vary_with
    keys = {key for name, keys in varying.items() if source.get(name) != variant.get(name) for key in keys}
    return [
        row["symbol"]
        for row, before in zip(variant["contributions"], source["contributions"], strict=True)
        if row == before
        and "link" not in row
        and ((leaves_band and "by_frequency" not in row) or keys.intersection(row.get("covers", ())))
    ]
