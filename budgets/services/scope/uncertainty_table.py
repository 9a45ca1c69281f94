"""The uncertainty section of a test report: one table for all its tests."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypedDict

from django.utils import timezone

from budgets.metrology import Catalogue, format_band, format_number
from budgets.models import EntryBasis, Revision, ScopeEntry, Setup
from budgets.services.budgets.lookup import loaded_revisions
from budgets.services.budgets.staleness import flags_on
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import bad_field
from budgets.services.scope.ceilings import ceiling_for
from budgets.services.scope.conditions import Way, serving
from budgets.services.scope.coverage import GAP, EntryCoverage, scope_coverage
from budgets.services.scope.entries import declared_entries

HEADINGS = ("Test", "Standards", "Conditions", "U", "k", "Largest allowed", "Report")


class TableRow(TypedDict):
    measurement_type: str
    parameter: str | None
    test: str
    standards: list[str]
    setup: str | None
    setup_name: str | None
    band_hz: list[float] | None
    distance_m: float | None
    polarisation: str | None
    # The test levels that the scope names; none means all that are calibrated.
    levels: list[float]
    # “budget”, or “tolerance” where U is that of the generator's calibration.
    basis: str
    u_lab: float
    reported: str
    unit: str
    k: float | None
    u_cispr: float | None
    excess: float | None
    reference_edition: str | None
    u_max: float | None
    u_max_source: str | None
    report: str
    warnings: list[str]


@dataclass(frozen=True)
class UncertaintyTable:
    on: date
    rows: list[TableRow]
    # What the scope declares, and no row gives.
    gaps: list[str]

    @property
    def cells(self) -> list[list[str]]:
        """Return the rows as a report prints them under HEADINGS."""
        return [_cells(row) for row in self.rows]

    @property
    def notes(self) -> list[str]:
        notes = [f"U is the expanded uncertainty, the largest in each band, as in force on {self.on}."]
        if any(row["basis"] == EntryBasis.TOLERANCE for row in self.rows):
            notes.append(
                "A generator that is marked “within tolerance” was shown to keep the tolerances of its "
                "standard, and U is that of its calibration."
            )
        for row in self.rows:
            if row["excess"]:
                notes.append(f"{row['report']} exceeds U_cispr by {format_number(row['excess'])} dB.")
            if row["u_max"] and row["u_lab"] > row["u_max"]:
                notes.append(f"{row['report']} exceeds the largest U allowed.")
        return notes

    @property
    def warnings(self) -> list[str]:
        stale = (f"{row['report']}: {warning}" for row in self.rows for warning in row["warnings"])
        return [*self.gaps, *dict.fromkeys(stale)]


def uncertainty_table(
    on: datetime | None = None, types: Sequence[str] = (), setups: Sequence[str] = ()
) -> UncertaintyTable:
    """List what was in force. A budget that names no set-up holds for each."""
    catalogue, day = current_catalogue(), timezone.localdate(on)
    names = dict(Setup.objects.values_list("slug", "name"))
    if unknown := [each for each in types if each not in catalogue.types]:
        raise bad_field("measurement_type", f"There is no measurement type “{unknown[0][:60]}”.")
    for slug in set(setups) - set(names):
        if not Revision.objects.filter(setup=slug).exists():
            raise bad_field("setup", f"There is no set-up “{slug[:60]}”.")

    def is_asked(kind: str, setup: str) -> bool:
        return (not types or kind in types) and (not setups or setup in ("", *setups))

    revisions = [each for each in loaded_revisions(on) if is_asked(each.measurement_type, each.setup)]
    entries = [
        each
        for each in declared_entries().filter(declared_at__lte=on or timezone.now())
        if is_asked(each.measurement_type, each.setup_slug)
    ]
    coverage = scope_coverage(catalogue, on, entries, revisions)
    served = defaultdict[int, list[ScopeEntry]](list)
    for each in coverage:
        found = (revision for way in each.ways for revision in way.revisions)
        for revision in serving(revisions, each.entry) if each.entry.basis == EntryBasis.TOLERANCE else found:
            served[revision.pk].append(each.entry)
    rows = [_of_budget(each, served[each.pk], catalogue, names, day) for each in revisions]
    rows += [row for each in coverage for row in _of_record(each, catalogue)]
    places = {key: place for place, key in enumerate(catalogue.types)}
    rows.sort(
        key=lambda row: (
            places[row["measurement_type"]],
            row["setup"] or "",
            row["distance_m"] or 0,
            row["polarisation"] or "",
            row["band_hz"] or [],
        )
    )
    gaps = [
        (each.name, names.get(each.entry.setup_slug), way.label, *map(format_band, way.gaps_hz))
        for each in coverage
        for way in each.ways
        if way.state == GAP
    ]
    return UncertaintyTable(
        day, rows, [f"No uncertainty is in force for {', '.join(filter(None, gap))}." for gap in gaps]
    )


def _of_budget(
    revision: Revision, own: list[ScopeEntry], catalogue: Catalogue, names: dict[str, str], day: date
) -> TableRow:
    key = revision.measurement_type
    ceiling = ceiling_for(revision, own)
    return {
        "measurement_type": key,
        "parameter": revision.parameter or None,
        "test": catalogue.name_of(key, revision.parameter),
        "standards": list(dict.fromkeys(standard for each in own for standard in each.standards)),
        "setup": revision.setup or None,
        "setup_name": names.get(revision.setup, revision.setup) or None,
        "band_hz": list(revision.band_hz) if revision.band_hz else None,
        "distance_m": revision.distance_m,
        "polarisation": revision.polarisation or None,
        "levels": sorted({level for each in own for level in each.levels}),
        "basis": EntryBasis.BUDGET.value,
        "u_lab": float(revision.reported),
        "reported": revision.reported,
        "unit": revision.unit,
        "k": revision.k,
        "u_cispr": revision.u_cispr,
        "excess": revision.excess,
        "reference_edition": revision.reference_edition or None,
        "u_max": ceiling["u_max"] if ceiling else None,
        "u_max_source": ceiling["source"] if ceiling else None,
        "report": revision.report_number,
        "warnings": flags_on(revision, day),
    }


def _of_record(coverage: EntryCoverage, catalogue: Catalogue) -> list[TableRow]:
    entry = coverage.entry
    return [
        {
            "measurement_type": entry.measurement_type,
            "parameter": judged["parameter"],
            "test": catalogue.name_of(entry.measurement_type, judged["parameter"]),
            "standards": entry.standards,
            "setup": entry.setup_slug,
            "setup_name": str(entry.setup),
            "band_hz": None,
            "distance_m": None,
            "polarisation": None,
            "levels": entry.levels,
            "basis": EntryBasis.TOLERANCE.value,
            "u_lab": float(judged["reported"]),
            "reported": judged["reported"],
            "unit": judged["reported_unit"],
            "k": judged["k"],
            "u_cispr": None,
            "excess": None,
            "reference_edition": None,
            "u_max": entry.u_max,
            "u_max_source": entry.u_max_source or None,
            "report": str(coverage.record),
            "warnings": coverage.record_flags,
        }
        for way in coverage.ways
        if (judged := way.judged)
    ]


def _cells(row: TableRow) -> list[str]:
    conditions = (
        row["band_hz"] and format_band(row["band_hz"]),
        Way(row["distance_m"], row["polarisation"] or "").geometry,
        row["levels"] and f"levels {' / '.join(map(format_number, row['levels']))}",
        row["setup_name"],
        "within tolerance" * (row["basis"] == EntryBasis.TOLERANCE),
    )
    ceilings = []
    if row["u_cispr"] is not None:
        ceilings.append(f"U_cispr = {row['u_cispr']} dB ({row['reference_edition']})")
    if row["u_max"]:
        source = f" ({row['u_max_source']})" if row["u_max_source"] else ""
        ceilings.append(f"{format_number(row['u_max'])} {row['unit']}{source}")
    return [
        row["test"],
        ", ".join(row["standards"]),
        ", ".join(str(each) for each in conditions if each),
        f"{row['reported']} {row['unit']}",
        f"{row['k']:.3g}",
        "; ".join(ceilings),
        row["report"],
    ]
