"""Which instrument of a set-up has which role of a measurement type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db import transaction

from budgets.metrology.document.type_plans import PlannedRow, SetupRole, TypePlan
from budgets.models import Instrument, InstrumentKind, ScopeEntry
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.permissions import require_editor
from budgets.services.common.validation import bad_field
from budgets.services.equipment.instruments import save_setup
from emclab.accounts.models import User

_TRANSDUCERS = (
    InstrumentKind.ANTENNA,
    InstrumentKind.AMN,
    InstrumentKind.NETWORK,
    InstrumentKind.CLAMP,
    InstrumentKind.PROBE,
)
_PATH = (InstrumentKind.CABLE, InstrumentKind.ATTENUATOR, InstrumentKind.FILTER, InstrumentKind.PREAMPLIFIER)


@dataclass(frozen=True)
class OpenRole:
    entry: ScopeEntry
    role: SetupRole
    # Those of the set-up that could have it.
    candidates: Sequence[Instrument]

    @property
    def id(self) -> str:
        return f"role-{self.entry.pk}-{self.role.key}"

    @property
    def sentence(self) -> str:
        start, role = f"The set-up {self.entry.setup}", f"the role “{self.role.name}”"
        if not self.candidates:
            return f"{start} has no instrument for {role}. Which is it?"
        return f"{start} has {' and '.join(map(str, self.candidates))}. Which has {role}?"


@dataclass
class Cast:
    filled: dict[str, list[Instrument]] = field(default_factory=dict)
    open: list[OpenRole] = field(default_factory=list)


def cast_roles(
    entry: ScopeEntry, plan: TypePlan, rows: Sequence[PlannedRow], chain: Sequence[Instrument]
) -> Cast:
    """Fill each role that the rows need. Only a sole candidate is taken unasked."""
    roles, cast = [role for role in plan.roles if any(row.role == role.key for row in rows)], Cast()
    by_key = {each.key: each for each in chain}
    chosen = {key: own for key, own in entry.roles.items() if not own or own in by_key}
    candidates = {
        role.key: [each for each in chain if each.kind in role.kinds and each.key not in chosen.values()]
        for role in roles
        if role.key not in chosen
    }
    claims = Counter(each for role in roles if not role.many for each in candidates.get(role.key, ()))
    for role in roles:
        found = candidates.get(role.key, [])
        is_sole = [claims[each] for each in found] == [1]
        if role.key in chosen:
            cast.filled[role.key] = [by_key[chosen[role.key]]] if chosen[role.key] else []
        elif role.many or (role.optional and not found) or (is_sole and not role.always_asked):
            cast.filled[role.key] = found
        elif entry.setup:
            cast.open.append(OpenRole(entry, role, found))
    return cast


def in_signal_order(instruments: Sequence[Instrument]) -> list[Instrument]:
    """Put the transducer first and the receiver after the path, whose own order is kept."""
    groups = _TRANSDUCERS, _PATH, (InstrumentKind.RECEIVER,)
    return sorted(
        instruments, key=lambda each: next((n for n, kinds in enumerate(groups) if each.kind in kinds), 3)
    )


@transaction.atomic
def choose_role(*, user: User, entry: ScopeEntry, role: str, instrument: Instrument | None) -> None:
    """Give the role to an instrument, which joins the set-up if need be. An optional role may have none."""
    require_editor(user)
    declared = current_catalogue().plan(entry.measurement_type).role(role)
    if declared is None or declared.many or entry.setup is None:
        raise bad_field("role", "The entry has no such role to fill.")
    if not (instrument.kind in declared.kinds if instrument else declared.optional):
        raise bad_field(
            "instrument", f"The role “{declared.name}” needs one of: {', '.join(declared.kinds)}."
        )
    entry.refresh_from_db()
    if instrument and any(own == instrument.key for key, own in entry.roles.items() if key != role):
        raise bad_field("instrument", f"{instrument} has another role in this test already.")
    assert entry.setup is not None
    tables = {place.instrument: place.table for place in entry.setup.places.all()}
    if instrument and instrument not in tables:
        chain = [(each, tables.get(each, "")) for each in in_signal_order([*tables, instrument])]
        save_setup(user=user, setup=entry.setup, chain=chain)
    entry.roles = entry.roles | {role: instrument.key if instrument else ""}
    entry.save()


def forget_roles(*, user: User, entry: ScopeEntry) -> None:
    require_editor(user)
    entry.roles = {}
    entry.save()
