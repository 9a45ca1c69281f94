"""Declaring the tests that the lab is accredited for."""

from collections.abc import Mapping
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.db.models import QuerySet

from budgets.metrology import Catalogue, InputError, Problem
from budgets.metrology.document.type_plans import TypePlan
from budgets.metrology.notation import POLARISATIONS
from budgets.metrology.schema.fields import KEY, choice, listed, number, text
from budgets.metrology.schema.objects import JsonObject, Values
from budgets.models import EntryBasis, ScopeEntry, Setup
from budgets.services.budgets.staleness import refresh_staleness
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.permissions import require_editor
from budgets.services.common.refusals import as_refusal
from emclab.accounts.models import User

_ENTRY = JsonObject(
    {
        "measurement_type": KEY,
        "setup": text(60),
        "standards": listed(text(100), most=20),
        "band_hz": listed(number(minimum=0), least=2, most=2),
        "distances_m": listed(number(minimum=0.001, below=1e4), most=10),
        "polarisations": listed(choice(POLARISATIONS), most=2),
        "parameters": listed(KEY, most=50),
        "levels": listed(number(), most=100),
        "basis": choice(EntryBasis.values),
        "k": number(minimum=1, below=10),
        "u_max": number(above=0),
        "u_max_source": text(200),
    },
    required=("measurement_type",),
)
_LISTS = ("standards", "distances_m", "polarisations", "parameters", "levels")


def declared_entries() -> QuerySet[ScopeEntry]:
    return ScopeEntry.objects.select_related("setup")


def entry_fields(entry: ScopeEntry) -> Values:
    """Return the entry as `save_entry` takes it."""
    plain = {name: getattr(entry, name) for name in _ENTRY.fields}
    return plain | {"setup": entry.setup_slug or None, "band_hz": entry.band_hz and list(entry.band_hz)}


@transaction.atomic
def save_entry(*, user: User, entry: ScopeEntry | None = None, **given: Any) -> ScopeEntry:
    """Declare or change an entry. What is left out stays as it is, or is the usual for the type."""
    require_editor(user)
    try:
        values = _checked((entry_fields(entry) if entry else {}) | given, entry, current_catalogue())
    except InputError as error:
        raise as_refusal(error) from error
    is_new, entry = entry is None, entry or ScopeEntry()
    before, earlier_setup = entry_fields(entry), entry.setup
    if entry.setup != values["setup"]:
        entry.roles = {}
    entry.low_hz, entry.high_hz = values.pop("band_hz") or (None, None)
    for name, value in values.items():
        setattr(entry, name, value)
    if is_new or entry_fields(entry) != before:
        entry.stamp = uuid4()
        entry.save()
        _refresh_levels(entry, earlier_setup)
    return entry


@transaction.atomic
def delete_entry(*, user: User, entry: ScopeEntry) -> None:
    """Its budgets and records stay as they are."""
    require_editor(user)
    entry.delete()
    _refresh_levels(entry, None)


def _refresh_levels(entry: ScopeEntry, earlier_setup: Setup | None) -> None:
    """A generator's rows take their test levels from the entries of its set-up."""
    for setup in {entry.setup, earlier_setup} - {None} if entry.parameters else ():
        refresh_staleness(setup=setup)


def _checked(given: Mapping[str, object], entry: ScopeEntry | None, catalogue: Catalogue) -> Values:
    values = _ENTRY.read(given)
    key = values["measurement_type"]
    if key not in catalogue.types:
        raise InputError(Problem("measurement_type", f"is unknown; use one of: {', '.join(catalogue.types)}"))
    if entry and entry.measurement_type != key:
        raise InputError(Problem("measurement_type", "stays as it is; declare another entry instead"))
    plan = catalogue.plan(key)
    usual = {"standards": plan.standards, "basis": EntryBasis.BUDGET.value, "u_max_source": ""}
    values = dict.fromkeys(_ENTRY.fields) | {"band_hz": plan.band_hz} | usual | values
    values |= {name: list(dict.fromkeys(filter(None, values[name] or ()))) for name in _LISTS}
    values["polarisations"] = values["polarisations"] or list(POLARISATIONS * plan.polarised)
    values["parameters"] = values["parameters"] or [each.key for each in plan.parameters]
    slug = values["setup"]
    values["setup"] = Setup.objects.filter(slug=slug).first() if slug else None
    problems = [Problem(*fault) for fault in _faults(values, plan, catalogue)]
    if slug and not values["setup"]:
        problems.append(Problem("setup", "is not the short name of a set-up"))
    if problems:
        raise InputError(*problems)
    return values


def _faults(values: Values, plan: TypePlan, catalogue: Catalogue) -> list[tuple[str, str]]:
    kind, band, known = catalogue.types[plan.key], values["band_hz"], [each.key for each in plan.parameters]
    units = {each.unit for each in plan.parameters if each.key in values["parameters"]}
    checks = [
        ("band_hz", not (band or kind.band_optional), "is required for this measurement type"),
        ("band_hz", band and band[0] >= band[1], "must end above its start"),
        (
            "parameters",
            set(values["parameters"]) - set(known),
            f"must be among: {', '.join(known)}" if known else "must be left out, as this type has none",
        ),
        (
            "basis",
            values["basis"] != EntryBasis.BUDGET and not plan.has_generator,
            "needs a test with a generator",
        ),
        ("levels", values["levels"] and not known, "must be left out, as this type has no parameters"),
        ("k", kind.emission and values["k"] not in (None, 2), "must be 2 for an emission measurement"),
        (
            "u_max",
            values["u_max"] and len(units) > 1,
            f"needs parameters of one unit, not {' and '.join(sorted(units))}; declare them apart",
        ),
    ]
    return [(field, message) for field, is_wrong, message in checks if is_wrong]
