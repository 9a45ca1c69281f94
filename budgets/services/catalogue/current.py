"""The catalogue in use: the shipped one with what the lab has added and confirmed."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

from budgets.metrology import Catalogue
from budgets.metrology.document.type_plans import parse_plan
from budgets.models import (
    EditionConfirmation,
    LabMeasurementType,
    LabQuantity,
    LabTypePlan,
    LabUCispr,
    Revision,
    Setup,
)
from budgets.services.catalogue.shipped import shipped_catalogue_data, shipped_plans


def catalogue_data() -> dict[str, Any]:
    shipped = shipped_catalogue_data()
    data = shipped | {name: dict(shipped[name]) for name in ("types", "quantities")}
    data["editions"] = deepcopy(shipped["editions"])
    editions = data["editions"]
    for kind in LabMeasurementType.objects.all():
        data["types"][kind.key] = {
            "name": kind.name,
            "emission": kind.emission,
            "band_optional": kind.band_optional,
        }
    for span in LabUCispr.objects.all():
        edition = editions.setdefault(span.edition, {"confirmed": False, "u_cispr": {}})
        edition["u_cispr"].setdefault(span.measurement_type, []).append(
            [span.low_hz, span.high_hz, span.value]
        )
    for quantity in LabQuantity.objects.filter(edition__in=list(editions)):
        data["quantities"].setdefault(quantity.key, quantity.name)
        required = editions[quantity.edition].setdefault("required", {})
        required.setdefault(quantity.measurement_type, []).append(quantity.key)
    for name in EditionConfirmation.objects.filter(edition__in=list(editions)).values_list(
        "edition", flat=True
    ):
        editions[name]["confirmed"] = True
    return data


def current_catalogue() -> Catalogue:
    own = {
        each.measurement_type: replace(
            parse_plan(each.measurement_type, each.definition), confirmed=each.confirmed_at is not None
        )
        for each in LabTypePlan.objects.all()
    }
    # A type that the lab added under a key that ships only since keeps its own meaning.
    data = catalogue_data()
    shipped = {
        key: plan
        for key, plan in shipped_plans().items()
        if data["types"][key] is shipped_catalogue_data()["types"][key]
    }
    return replace(Catalogue.from_dict(data), plans=shipped | own)


def edition_choices() -> list[tuple[str, str]]:
    return [
        (name, name if edition.confirmed else f"{name} (unconfirmed)")
        for name, edition in current_catalogue().editions.items()
    ]


def known_setups() -> list[str]:
    """Those in the register, and any other that a budget names."""
    named = Revision.objects.exclude(setup="").order_by().values_list("setup", flat=True).distinct()
    return sorted({*Setup.objects.values_list("slug", flat=True), *named})
