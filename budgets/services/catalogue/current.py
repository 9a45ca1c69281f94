"""The catalogue in use: the shipped one with what the lab has added and confirmed."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace
from itertools import compress
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model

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

_OWN_TABLES = (LabMeasurementType, LabUCispr, LabQuantity, EditionConfirmation, LabTypePlan)
Entry = TypeVar("Entry", bound=Model)


class _OwnEntries:
    """The editor reads the catalogue on each keystroke, so one query finds the tables worth reading."""

    def __init__(self) -> None:
        names = (connection.ops.quote_name(model._meta.db_table) for model in _OWN_TABLES)
        with connection.cursor() as cursor:
            cursor.execute("SELECT " + ", ".join(f"EXISTS (SELECT 1 FROM {name})" for name in names))
            self._filled = set(compress(_OWN_TABLES, cursor.fetchone()))

    def of(self, model: type[Entry]) -> Iterable[Entry]:
        return model._default_manager.all() if model in self._filled else ()


def catalogue_data(own: _OwnEntries | None = None) -> dict[str, Any]:
    own = own or _OwnEntries()
    shipped = shipped_catalogue_data()
    data = shipped | {name: dict(shipped[name]) for name in ("types", "quantities")}
    data["editions"] = deepcopy(shipped["editions"])
    editions = data["editions"]
    for kind in own.of(LabMeasurementType):
        data["types"][kind.key] = {
            "name": kind.name,
            "emission": kind.emission,
            "band_optional": kind.band_optional,
        }
    for span in own.of(LabUCispr):
        edition = editions.setdefault(span.edition, {"confirmed": False, "u_cispr": {}})
        edition["u_cispr"].setdefault(span.measurement_type, []).append(
            [span.low_hz, span.high_hz, span.value]
        )
    for quantity in own.of(LabQuantity):
        if quantity.edition not in editions:
            continue
        data["quantities"].setdefault(quantity.key, quantity.name)
        required = editions[quantity.edition].setdefault("required", {})
        required.setdefault(quantity.measurement_type, []).append(quantity.key)
    for name in editions.keys() & {each.edition for each in own.of(EditionConfirmation)}:
        editions[name]["confirmed"] = True
    return data


def current_catalogue() -> Catalogue:
    own = _OwnEntries()
    plans = {
        each.measurement_type: replace(
            parse_plan(each.measurement_type, each.definition), confirmed=each.confirmed_at is not None
        )
        for each in own.of(LabTypePlan)
    }
    # A type that the lab added under a key that ships only since keeps its own meaning.
    data = catalogue_data(own)
    shipped = {
        key: plan
        for key, plan in shipped_plans().items()
        if data["types"][key] is shipped_catalogue_data()["types"][key]
    }
    return replace(Catalogue.from_dict(data), plans=shipped | plans)


def edition_choices() -> list[tuple[str, str]]:
    return [
        (name, name if edition.confirmed else f"{name} (unconfirmed)")
        for name, edition in current_catalogue().editions.items()
    ]


def known_setups() -> list[str]:
    """Those in the register, and any other that a budget names."""
    named = Revision.objects.exclude(setup="").order_by().values_list("setup", flat=True).distinct()
    return sorted({*Setup.objects.values_list("slug", flat=True), *named})
