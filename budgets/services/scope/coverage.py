"""How far the budgets and records in force cover each entry of the scope."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from django.utils import timezone

from budgets.metrology import Catalogue
from budgets.metrology.calibration.levels import lacking_levels
from budgets.metrology.conformity.peaks import Span
from budgets.models import OPEN, EntryBasis, IssuedRecord, Revision, ScopeEntry
from budgets.models.records import JudgedParameter
from budgets.services.budgets.staleness import flags_on
from budgets.services.scope.ceilings import exceeds
from budgets.services.scope.conditions import Way, fits_way, gaps_in, serving, ways_of
from budgets.services.scope.entries import declared_entries
from budgets.services.scope.tolerance_records import doubts_about_record, record_for

# From best to worst.
STATES = COVERED, STALE, GAP = "covered", "stale", "gap"


@dataclass(frozen=True)
class ServingBudget:
    revision: Revision
    flags: list[str]
    exceeds_u_max: bool


@dataclass(frozen=True, kw_only=True)
class WayCoverage:
    way: Way
    label: str
    state: str
    band_hz: Span | None
    budgets: list[ServingBudget] = field(default_factory=list)
    gaps_hz: list[Span] = field(default_factory=list)
    # From the record of the generator, for an entry that rests on that.
    judged: JudgedParameter | None = None

    @property
    def revisions(self) -> list[Revision]:
        return [each.revision for each in self.budgets]


@dataclass(frozen=True, kw_only=True)
class EntryCoverage:
    entry: ScopeEntry
    name: str
    ways: list[WayCoverage]
    drafts: list[Revision]
    record: IssuedRecord | None = None
    record_flags: list[str] = field(default_factory=list)

    @property
    def state(self) -> str:
        return max((each.state for each in self.ways), key=STATES.index)

    @property
    def exceeds_u_max(self) -> bool:
        return any(budget.exceeds_u_max for way in self.ways for budget in way.budgets)

    @property
    def flags(self) -> list[str]:
        of_budgets = (flag for way in self.ways for budget in way.budgets for flag in budget.flags)
        return list(dict.fromkeys([*self.record_flags, *of_budgets]))


def scope_coverage(
    catalogue: Catalogue,
    until: datetime | None = None,
    entries: Sequence[ScopeEntry] | None = None,
    in_force: Sequence[Revision] | None = None,
) -> list[EntryCoverage]:
    """Hold the entries declared by a moment, as they read now, against what was in force then.

    A caller that has loaded the revisions `in_force` passes them, and is told of no drafts.
    """
    if entries is None:
        entries = list(declared_entries().filter(declared_at__lte=until or timezone.now()))
    if not entries:
        return []
    day, of_types = timezone.localdate(until), {each.measurement_type for each in entries}
    revisions = (
        Revision.objects.filter(measurement_type__in=of_types).summaries().order_by("low_hz", "budget_id")
    )
    drafts = (
        list(revisions.filter(status__in=OPEN)) if in_force is None and day >= timezone.localdate() else []
    )
    if in_force is None:
        in_force = list(revisions.in_force(until).select_related("standing"))
    order = list(catalogue.types)
    return [
        _from_record(entry, catalogue, until, day)
        if entry.basis == EntryBasis.TOLERANCE
        else EntryCoverage(
            entry=entry,
            name=catalogue.name_of(entry.measurement_type),
            ways=_from_budgets(entry, catalogue, serving(in_force, entry), day),
            drafts=drafts and serving(drafts, entry),
        )
        for entry in sorted(entries, key=lambda each: order.index(each.measurement_type))
    ]


def _label(entry: ScopeEntry, way: Way, catalogue: Catalogue) -> str:
    parameter = catalogue.plan(entry.measurement_type).parameter(way.parameter)
    return ", ".join(filter(None, (parameter.name if parameter else "", way.geometry)))


def _from_budgets(
    entry: ScopeEntry, catalogue: Catalogue, own: list[Revision], day: date
) -> list[WayCoverage]:
    ways = []
    for way in ways_of(entry):
        found = [each for each in own if fits_way(each, way)]
        budgets = [
            ServingBudget(each, flags_on(each, day), exceeds(each.reported, entry.u_max)) for each in found
        ]
        gaps = gaps_in(entry.band_hz, found) if entry.band_hz else []
        state = GAP if gaps or not found else STALE if any(each.flags for each in budgets) else COVERED
        label = _label(entry, way, catalogue)
        ways.append(
            WayCoverage(
                way=way, label=label, state=state, band_hz=entry.band_hz, budgets=budgets, gaps_hz=gaps
            )
        )
    return ways


def _from_record(entry: ScopeEntry, catalogue: Catalogue, until: datetime | None, day: date) -> EntryCoverage:
    record, judged, flags = record_for(entry, until), {}, []
    if record:
        # A record of some levels does not vouch for others.
        if entry.levels or not record.frozen["levels"]:
            parameters = record.frozen["parameters"]
            judged = {
                each["parameter"]: each
                for each in parameters
                if not lacking_levels(each["points"], entry.levels)
            }
        flags = doubts_about_record(record, day)
    ways = [
        WayCoverage(
            way=way,
            label=_label(entry, way, catalogue),
            state=GAP if way.parameter not in judged else STALE if flags else COVERED,
            band_hz=None,
            judged=judged.get(way.parameter),
        )
        for way in ways_of(entry)
    ]
    name = catalogue.name_of(entry.measurement_type)
    return EntryCoverage(entry=entry, name=name, ways=ways, drafts=[], record=record, record_flags=flags)
