"""Changes to instruments, their data-sheet tolerances and the set-ups."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.db.models import ProtectedError
from django.utils import timezone
from django.utils.text import slugify

from budgets.metrology import format_band
from budgets.models import Instrument, Revision, Setup, SetupPlace, Tolerance
from budgets.services.budgets.staleness import refresh_staleness
from budgets.services.common.permissions import require_editor
from budgets.services.common.validation import bad_field, set_checked
from budgets.services.equipment.usage import is_relied_on, lock_instrument
from emclab.accounts.models import User
from emclab.errors import WrongState

IDENTITY = ("kind", "maker", "model", "serial")
MAX_CHAIN = 30


@transaction.atomic
def save_instrument(*, user: User, instrument: Instrument | None = None, **details: Any) -> Instrument:
    require_editor(user)
    instrument = lock_instrument(instrument) if instrument else Instrument()
    changed = [
        name for name in IDENTITY if details.get(name, getattr(instrument, name)) != getattr(instrument, name)
    ]
    if changed and instrument.pk and is_relied_on(instrument):
        message = (
            "An issued report names this instrument, so its kind, maker, "
            "model and serial number stay as they are."
        )
        raise WrongState(message, fields=[{"field": changed[0], "message": message}])
    before = str(instrument), instrument.kind, instrument.status
    set_checked(instrument, details)
    others = Instrument.objects.exclude(pk=instrument.pk)
    if instrument.asset_number and (
        twin := others.filter(asset_number__iexact=instrument.asset_number).first()
    ):
        raise bad_field("asset_number", f"{twin} already has this asset number.")
    same = {f"{name}__iexact": getattr(instrument, name) for name in ("maker", "model", "serial")}
    if instrument.serial and (twin := others.filter(**same).first()):
        raise bad_field(
            "serial", f"{twin} is already in the register with this maker, model and serial number."
        )
    instrument.key = instrument.key or _new_key(instrument)
    is_new = instrument.pk is None
    instrument.save()
    # Nothing else about an instrument bears on a budget or on the wording of its flags.
    if not is_new and before != (str(instrument), instrument.kind, instrument.status):
        refresh_staleness(instrument=instrument)
    for place in instrument.places.all() if "kind" in changed else ():
        refresh_staleness(setup=place.setup)
    return instrument


@transaction.atomic
def delete_instrument(*, user: User, instrument: Instrument) -> None:
    require_editor(user)
    instrument = lock_instrument(instrument)
    if place := instrument.places.first():
        raise WrongState(f"{instrument} is part of the set-up {place.setup}. Take it out of there first.")
    if is_relied_on(instrument):
        raise WrongState(f"An approved revision or a statement relied on {instrument}. Retire it instead.")
    instrument.delete()


@transaction.atomic
def add_tolerance(
    *, user: User, instrument: Instrument | None = None, setup: Setup | None = None, **details: Any
) -> Tolerance:
    """Add a line to an instrument's data sheet, or state a value for a set-up."""
    require_editor(user)
    tolerance = Tolerance(instrument=instrument and lock_instrument(instrument), setup=setup)
    set_checked(
        tolerance,
        details
        | (
            {"minus": 0, "unit": "1", "k": None, "distribution": "rectangular"}
            if details.get("is_vswr")
            else {}
        ),
    )
    if tolerance.is_vswr and tolerance.plus < 1:
        raise bad_field("plus", "A VSWR is at least 1.")
    if (tolerance.distribution == "normal") != (tolerance.k is not None):
        raise bad_field("k", "A normal distribution needs its k, and no other takes one.")
    band = tolerance.band_hz
    if (tolerance.low_hz is None) != (tolerance.high_hz is None) or (band and band[0] >= band[1]):
        raise bad_field("high_hz", "Give both ends of the range, the lower first, or neither.")
    for other in tolerance.owner.tolerances.filter(name=tolerance.name, withdrawn_at=None):
        if any(
            _differ(getattr(other, name), getattr(tolerance, name)) for name in ("distance_m", "polarisation")
        ):
            continue
        if not (band and other.band_hz) or (band[0] < other.band_hz[1] and other.band_hz[0] < band[1]):
            where = format_band(other.band_hz) if other.band_hz else "every frequency"
            raise bad_field("name", f"“{other}” is already given for {where}. Remove that line first.")
        if any(
            getattr(other, name) != getattr(tolerance, name)
            for name in ("is_vswr", "unit", "distribution", "k")
        ):
            raise bad_field("name", f"Every range of “{other}” must have the same unit, distribution and k.")
    tolerance.save()
    refresh_staleness(instrument=instrument, setup=setup)
    return tolerance


def _differ(one: object, other: object) -> bool:
    return bool(one and other and one != other)


@transaction.atomic
def remove_tolerance(*, user: User, tolerance: Tolerance) -> None:
    """One that an approved revision used is withdrawn, and so stays on record."""
    require_editor(user)
    instrument = tolerance.instrument and lock_instrument(tolerance.instrument)
    try:
        tolerance.delete()
    except ProtectedError:
        tolerance.withdrawn_at = tolerance.withdrawn_at or timezone.now()
        tolerance.save()
    refresh_staleness(instrument=instrument, setup=tolerance.setup)


@transaction.atomic
def save_setup(
    *,
    user: User,
    setup: Setup | None = None,
    chain: Sequence[tuple[Instrument, str]] | None = None,
    **details: Any,
) -> Setup:
    """`chain` has each instrument, from the transducer to the receiver, with the label of its table."""
    require_editor(user)
    if setup and details.get("slug", setup.slug) != setup.slug:
        raise bad_field("slug", "A set-up’s short name never changes, because budgets and programs use it.")
    setup = setup or Setup()
    set_checked(setup, details)
    setup.save()
    if chain is not None and list(chain) != [(place.instrument, place.table) for place in setup.places.all()]:
        if len(chain) > MAX_CHAIN or len({instrument for instrument, _ in chain}) < len(chain):
            raise bad_field("chain", f"Name each instrument once, and at most {MAX_CHAIN}.")
        SetupPlace.objects.filter(setup=setup).delete()
        for position, (instrument, table) in enumerate(chain):
            SetupPlace.objects.create(setup=setup, position=position, instrument=instrument, table=table)
        refresh_staleness(setup=setup)
    return Setup.objects.get(pk=setup.pk)


@transaction.atomic
def delete_setup(*, user: User, setup: Setup) -> None:
    require_editor(user)
    if revision := Revision.objects.filter(setup=setup.slug).first():
        raise WrongState(f"{revision} is a budget for this set-up, so it stays.")
    if setup.scope_entries.exists():
        raise WrongState("An entry of the scope names this set-up. Change or remove that first.")
    setup.delete()


def _new_key(instrument: Instrument) -> str:
    stem = (
        slugify(f"{instrument.model} {instrument.serial or instrument.asset_number}")[:50].strip("-_")
        or instrument.kind
    )
    taken = set(Instrument.objects.filter(key__startswith=stem).values_list("key", flat=True))
    return next(key for key in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if key not in taken)
