"""The lab’s changes to what a measurement type is made of, and its check of that."""

from django.db import transaction
from django.utils import timezone

from budgets.metrology import Catalogue, InputError, Problem
from budgets.metrology.document.type_plans import parse_plan, written_out
from budgets.metrology.schema.objects import Values
from budgets.models import InstrumentKind, LabTypePlan, Revision, ScopeEntry
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.shipped import shipped_catalogue, shipped_plan_data
from budgets.services.common.permissions import require_manager
from emclab.accounts.models import User
from emclab.errors import NotFound, WrongState

PROPOSED = "Proposed by emclab"


def plan_definition(key: str) -> Values:
    """Return the type's plan as JSON, with its roles and rows written out."""
    catalogue = current_catalogue()
    _require_known(key, catalogue)
    if own := LabTypePlan.objects.filter(measurement_type=key).first():
        return own.definition
    return written_out(shipped_plan_data(), key) if key in catalogue.plans else {}


def describe_type(key: str, catalogue: Catalogue) -> dict[str, object]:
    """Return the type with its plan, and with each row's standing."""
    _require_known(key, catalogue)
    plan, required = catalogue.plan(key), catalogue.required(key, None, None)
    shipped = {each.key for each in shipped_catalogue().plan(key).rows} or set(shipped_plan_data()["rows"])
    rows = []
    for row in plan.rows:
        standing = PROPOSED if row.key in shipped else "Proposed by the lab"
        if row.key in required:
            standing = "Required by the catalogue"
        elif plan.confirmed:
            standing = "Required since the lab’s check"
        elif row.published_in:
            standing = f"As in {row.published_in}"
        is_required = row.key in required or plan.confirmed
        flags = {"required": is_required, "proposed": not (is_required or row.published_in)}
        rows.append(vars(row) | flags | {"standing": standing})
    return vars(plan) | {
        "name": catalogue.types[key].name,
        "emission": catalogue.types[key].emission,
        "rows": rows,
    }


def _require_known(key: str, catalogue: Catalogue) -> None:
    if key not in catalogue.types:
        raise NotFound(f"There is no measurement type “{key[:60]}”.")


@transaction.atomic
def save_plan(*, user: User, key: str, definition: Values) -> None:
    """Store a changed plan. A check that was made of the earlier one no longer holds."""
    require_manager(user)
    catalogue, plan = current_catalogue(), parse_plan(key, definition)
    before = parse_plan(key, plan_definition(key))
    if plan == before:
        return
    for place, role in enumerate(plan.roles):
        if not set(role.kinds) <= set(InstrumentKind.values):
            raise InputError(Problem(f"roles.{place}.kinds", f"must be among: {', '.join(InstrumentKind)}"))
    if catalogue.types[key].emission and any(each.unit != "dB" for each in plan.parameters):
        raise InputError(Problem("parameters", "must be in dB for an emission measurement"))
    removed = {row.key for row in before.rows} - {row.key for row in plan.rows}
    if required := sorted(removed.intersection(catalogue.required(key, None, None))):
        raise WrongState(f"The catalogue requires “{catalogue.quantities[required[0]]}”, so its row stays.")
    for parameter in before.parameters:
        now = plan.parameter(parameter.key)
        if not (now and now.unit == parameter.unit) and _is_used(key, parameter.key):
            raise WrongState(f"A budget or the scope uses “{parameter.name}”, so it stays, with its unit.")
    stored = LabTypePlan.objects.filter(measurement_type=key).first() or LabTypePlan(measurement_type=key)
    stored.definition, stored.confirmed_by, stored.confirmed_at = definition, None, None
    stored.save()


def _is_used(key: str, parameter: str) -> bool:
    entries = ScopeEntry.objects.filter(measurement_type=key)
    return Revision.objects.filter(measurement_type=key, parameter=parameter).exists() or any(
        parameter in each.parameters for each in entries
    )


@transaction.atomic
def confirm_plan(*, user: User, key: str) -> None:
    """Record the check, with a copy of the plan, so that an upgrade changes nothing that was checked."""
    require_manager(user)
    stored, _ = LabTypePlan.objects.get_or_create(
        measurement_type=key, defaults={"definition": plan_definition(key)}
    )
    if not stored.confirmed_at:
        stored.confirmed_by, stored.confirmed_at = user, timezone.now()
        stored.save()
