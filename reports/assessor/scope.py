"""The scope summary: U_lab against U_cispr as it stood at the end of one day, and where there was none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from django.template.loader import render_to_string
from django.utils import timezone

from budgets.models import Revision, Setup
from budgets.services.budgets.staleness import flags_on
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import bad_field
from budgets.services.scope.ceilings import note_ceilings
from budgets.services.scope.coverage import GAP, EntryCoverage, scope_coverage
from emclab.accounts.models import Laboratory
from emclab.csv_text import csv_lines
from reports.assessor.scope_coverage import BandCoverage, catalogue_at, coverage_of
from reports.pdf.typesetting import typeset

COLUMNS = (
    *("measurement_type", "status", "low_hz", "high_hz", "setup", "distance_m", "polarisation", "u_lab"),
    *("unit", "k", "u_cispr", "excess", "reference_edition", "report", "title", "approved_on", "flags"),
    *("parameter", "u_max"),
)


@dataclass(frozen=True)
class ScopeLine:
    revision: Revision
    approved_on: date
    flags: list[str]


@dataclass(frozen=True)
class TypeScope:
    key: str
    name: str
    entries: list[ScopeLine]
    coverage: list[BandCoverage]


@dataclass(frozen=True)
class ScopeSummary:
    on: date
    # The end of that day, or the present moment if it is today.
    until: datetime
    laboratory: Laboratory
    types: list[TypeScope]
    # Names by key.
    types_without_budget: dict[str, str]
    # The declared scope. A lab that has none is held against the ranges of U_cispr.
    declared: Sequence[EntryCoverage] = ()

    @property
    def entries(self) -> list[ScopeLine]:
        return [entry for kind in self.types for entry in kind.entries]

    @property
    def gap_count(self) -> int:
        if self.declared:
            return sum(
                len(way.gaps_hz) or 1 for each in self.declared for way in each.ways if way.state == GAP
            )
        return sum(len(coverage.gaps_hz) for kind in self.types for coverage in kind.coverage)

    @property
    def as_of(self) -> str:
        return f"{self.until:%Y-%m-%d %H:%M} ({self.laboratory.time_zone})"


def scope_on(on: date | None = None) -> ScopeSummary:
    lab = Laboratory.current()
    now = timezone.localtime(timezone=(zone := ZoneInfo(lab.time_zone)))
    on = on or now.date()
    if not date(1900, 1, 1) <= on <= now.date():
        raise bad_field("on", f"The date must lie between 1900 and today, {now.date()}.")
    # Where clocks go back at midnight, the day ends with the second 23:59.
    until = now if on == now.date() else datetime.combine(on, time.max.replace(fold=1), zone)
    entries: dict[str, list[ScopeLine]] = {}
    in_force = Revision.objects.in_force(until).summaries().select_related("standing")
    for revision in in_force.order_by("low_hz", "high_hz", "budget_id"):
        entry = ScopeLine(revision, timezone.localdate(revision.approved_at, zone), flags_on(revision, on))
        entries.setdefault(revision.measurement_type, []).append(entry)
    names, ranges = catalogue_at(until)
    with timezone.override(zone):
        declared = scope_coverage(current_catalogue(), until)
    note_ceilings(each.revision for own in entries.values() for each in own)
    types = [
        TypeScope(key, names.get(key, key), own, list(coverage_of([each.revision for each in own], ranges)))
        for key in names | entries
        if (own := entries.get(key))
    ]
    lacking = {each.entry.measurement_type for each in declared if not each.record} if declared else names
    without = {key: name for key, name in names.items() if key in lacking and key not in entries}
    return ScopeSummary(on, until, lab, types, without, declared)


def render_scope(scope: ScopeSummary) -> bytes:
    context = {"scope": scope, "laboratory": scope.laboratory.identity()}
    setups = Setup.objects.filter(slug__in={each.revision.setup for each in scope.entries})
    # Only to say where a character stands that cannot be printed.
    printed = {
        "laboratory": context["laboratory"],
        "budgets": [{"title": each.revision.title} for each in scope.entries],
        "setup": list(setups.values_list("name", flat=True)),
    }
    return typeset(
        render_to_string("assessor/scope_report.html", context),
        [],
        "assessor-report.css",
        "record-report.css",
        source=printed,
    ).pdf


def scope_csv(scope: ScopeSummary) -> bytes:
    rows = ([line.get(name) for name in COLUMNS] for line in _lines(scope))
    return "".join(csv_lines([COLUMNS, *rows])).encode()


def _lines(scope: ScopeSummary) -> Iterator[dict[str, object]]:
    for kind in scope.types:
        for entry in kind.entries:
            yield vars(entry.revision) | {
                "status": "in force",
                "u_lab": entry.revision.reported,
                "report": entry.revision.report_number,
                "approved_on": entry.approved_on,
                "flags": " ".join(entry.flags),
                "u_max": entry.revision.ceiling and entry.revision.ceiling["u_max"],
            }
        for coverage in () if scope.declared else kind.coverage:
            selectors = {name: getattr(coverage, name) for name in ("setup", "distance_m", "polarisation")}
            for low, high in coverage.gaps_hz:
                yield {
                    "measurement_type": kind.key,
                    "status": "gap",
                    "low_hz": low,
                    "high_hz": high,
                } | selectors
    for key in () if scope.declared else scope.types_without_budget:
        yield {"measurement_type": key, "status": "no budget"}
    for each in scope.declared:
        for way in each.ways:
            named = vars(way.way) | {
                "measurement_type": each.entry.measurement_type,
                "setup": each.entry.setup_slug,
            }
            if judged := way.judged:
                figures = {"u_lab": judged["reported"], "unit": judged["reported_unit"], "k": judged["k"]}
                yield (
                    named
                    | figures
                    | {
                        "status": "within tolerance",
                        "report": each.record,
                        "flags": " ".join(each.record_flags),
                    }
                )
            elif way.state == GAP:
                spans: Sequence[Sequence[float | None]] = way.gaps_hz or [(None, None)]
                yield from (named | {"status": "gap", "low_hz": low, "high_hz": high} for low, high in spans)
