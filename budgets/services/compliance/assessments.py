"""Making an assessment: everything that its verdict rests on is copied into its record."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from typing import Any, cast
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Prefetch, ProtectedError, QuerySet
from django.utils import timezone

from budgets.metrology import ENGINE_VERSION, InputError, Problem, format_number
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.conformity.levels import distance_conversion
from budgets.metrology.conformity.limit_lines import Limit
from budgets.metrology.conformity.traces import Measured
from budgets.metrology.notation import format_figure
from budgets.models import CalibrationTable, InstrumentKind, Reliance, Revision, Setup
from budgets.models.compliance import ScanAssessment, Statement
from budgets.models.records import (
    AppliedCorrection,
    AssessmentBasis,
    AssessmentRecord,
    AssessmentResult,
    AssessmentSettings,
    ConditionsData,
    DescribedTrace,
    StatedBudget,
)
from budgets.services.budgets.lookup import Measurement, selectors
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.files import free_files, store_file
from budgets.services.common.permissions import require_editor
from budgets.services.compliance import deciding, scans
from budgets.services.compliance.deciding import rule_for
from budgets.services.compliance.limit_lines import confirmed_limit
from budgets.services.compliance.scans import Scan
from budgets.services.equipment.corrections import setup_corrections
from emclab.accounts.models import Laboratory, User
from emclab.canonical import canonical_json, sha256
from emclab.errors import TooLarge, WrongState

MAX_SCANS, MAX_TRACES, MAX_POINTS, MAX_BYTES = 12, 48, 5_000_000, 200_000_000


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What is chosen for an assessment. Where a field is left out, the limit's own applies."""

    limit: str
    test_date: date
    item: str = ""
    setup: str | None = None
    apply_corrections: bool = False
    rule: str | None = None
    u_max: float | None = None
    guard_factor: float | None = None
    measurement_type: str | None = None
    reference_edition: str | None = None
    distance_m: float | None = None
    convert_distance: bool = False
    # How much lower the lab has measured a level to be at the longer distance, in place of 20 lg(d₁/d₂).
    distance_factor_db: float | None = None
    highest_frequency: float | None = None
    # Why a test from before the first approval is assessed with the budgets now in force.
    later_budgets_reason: str | None = None


def assessment_summaries() -> QuerySet[ScanAssessment]:
    """For lists, which need no record."""
    numbers = Prefetch("statements", Statement.objects.only("number", "assessment"))
    return ScanAssessment.objects.defer("record").prefetch_related(numbers)


def conditions_of(assessment: ScanAssessment) -> Conditions:
    return Conditions(**cast(Any, {**assessment.frozen["conditions"], "test_date": assessment.test_date}))


def create_assessment(
    *,
    user: User,
    conditions: Conditions,
    files: Sequence[Scan],
    traces: object = (),
    detector: str | None = None,
    polarisation: str | None = None,
) -> ScanAssessment:
    """`traces` says what single traces are; `detector` and `polarisation` stand in where a file is silent."""
    require_editor(user)
    check_size(files)
    settings, limit = _settings(conditions)
    defaults = {"detector": detector, "polarisation": polarisation}
    described, warnings = scans.described_traces(files, traces, defaults, limit)
    warnings += _missing_instruments(settings)
    warnings += [f"{scan.name}: {text}" for scan in files for text in scan.parsed.warnings]
    corrections, tables = corrections_for(settings["conditions"], described)
    measurement = measurement_of(settings)
    matches = deciding.revisions_for_limit(measurement, limit)
    basis: AssessmentBasis = {
        **settings,
        "traces": described,
        "scan_warnings": warnings,
        "scans": [
            {"name": scan.name, "sha256": sha256(scan.content), "options": scan.options.as_dict()}
            for scan in files
        ],
        "corrections": corrections,
        "budgets": [deciding.stated_figures(revision) for revision in matches],
    }
    with deciding.naming_gaps(measurement):
        result, measured = scans.decided(basis, files, tables)
    contents = [*(scan.content for scan in files), *tables.values()]
    return _store(user, _record(basis, result, measurement, matches), matches, measured, contents)


def assess_again(*, user: User, assessment: ScanAssessment, conditions: Conditions) -> ScanAssessment:
    """The same scans under other conditions, or with the certificates and budgets as they now stand."""
    require_editor(user)
    files = scans.stored_scans(assessment.frozen)
    earlier = {(each["file"], each["trace"]): each for each in assessment.frozen["traces"]}
    choices = [
        {"file": file, "trace": trace}
        | (
            {
                name: earlier[file, trace].get(name)
                for name in ("detector", "polarisation", "conductor", "finals")
            }
            if (file, trace) in earlier
            else {"skip": True}
        )
        for file, scan in enumerate(files)
        for trace in range(len(scan.parsed.traces))
    ]
    return create_assessment(user=user, conditions=conditions, files=files, traces=choices)


def with_later_budgets(*, user: User, assessment: ScanAssessment) -> ScanAssessment:
    """The same levels, limit and rule with the budgets in force now. Only a replacement may rest on it."""
    earlier = assessment.frozen
    measurement = replace(measurement_of(earlier), on=timezone.now())
    matches = deciding.revisions_for_limit(measurement, scans.limit_of(earlier))
    basis = earlier | {
        "budgets": [deciding.stated_figures(revision) for revision in matches],
        "budgets_of": timezone.localdate().isoformat(),
    }
    with deciding.naming_gaps(measurement):
        result, measured = scans.decided_again(basis)
    record = _record(basis, result, measurement, matches)
    if budgets_used(record) == budgets_used(earlier):
        raise WrongState("No later budget revision is in force for this measurement.")
    later = _store(user, record, matches, measured, [])
    later.files.add(*assessment.files.only("pk"))
    return later


def with_other_tables(
    *, user: User, assessment: ScanAssessment, basis: AssessmentBasis, tables: dict[str, bytes], note: str
) -> ScanAssessment:
    """The same scans, limit and budgets with later tables. Only a replacement may rest on it."""
    earlier = assessment.frozen
    result, measured = scans.decided(
        basis, scans.stored_scans(earlier), scans.stored_tables(earlier) | tables
    )
    record: AssessmentRecord = {
        **basis,
        "result": result,
        "engine_version": ENGINE_VERSION,
        "warnings": [*earlier["warnings"], note],
    }
    matches = [
        Revision.objects.summaries().get(budget=each["id"], number=each["revision"])
        for each in earlier["budgets"]
    ]
    later = _store(user, record, matches, measured, list(tables.values()))
    later.files.add(*assessment.files.only("pk"))
    return later


def budgets_used(record: AssessmentRecord) -> list[StatedBudget]:
    return [record["budgets"][index] for index in record["result"]["budgets_used"]]


@transaction.atomic
def discard_assessment(*, user: User, assessment: ScanAssessment) -> None:
    require_editor(user)
    files = [assessment.levels_id, *assessment.files.values_list("pk", flat=True)]
    try:
        assessment.delete()
    except ProtectedError:
        raise WrongState(f"{assessment} has a statement of conformity, so it is kept.") from None
    free_files(files)


def measurement_of(record: AssessmentSettings) -> Measurement:
    """The selectors for its budgets, at the end of the day whose budgets count, in the lab's time zone."""
    given = record["conditions"]
    day = (given.get("later_budgets_reason") and record["budgets_of"]) or given["test_date"]
    zone = ZoneInfo(Laboratory.current().time_zone)
    return Measurement(
        measurement_type=record["measurement_type"],
        setup=given["setup"],
        distance_m=record["distance_m"],
        reference_edition=given["reference_edition"],
        on=datetime.combine(date.fromisoformat(day), time.max, zone),
    )


def corrections_for(
    given: ConditionsData, traces: Sequence[DescribedTrace]
) -> tuple[list[AppliedCorrection], dict[str, bytes]]:
    """The set-up's tables on the test date for each polarisation, and their points by hash."""
    entries, tables = list[AppliedCorrection](), {}
    if not given["apply_corrections"]:
        return [], {}
    setup, on = Setup.objects.get(slug=given["setup"]), date.fromisoformat(given["test_date"])
    for polarisation in sorted({each for trace in traces for each in scans.polarisations_of(trace)}, key=str):
        corrections = setup_corrections(setup, on, polarisation=polarisation)
        if not corrections:
            raise WrongState(f"No certificate of the set-up {setup} has a table to correct readings with.")
        for each in corrections:
            entries.append(applied(each.table, polarisation))
            tables[entries[-1]["sha256"]] = bytes(each.table.point_data)
    return entries, tables


def applied(table: CalibrationTable, polarisation: str | None) -> AppliedCorrection:
    certificate = table.certificate
    return {
        "polarisation": polarisation,
        "name": table.series.name,
        "quantity": table.quantity,
        "unit": table.unit,
        "sign": QUANTITIES[table.quantity].sign,
        "logarithmic": table.logarithmic,
        "of_clamp": certificate.instrument.kind == InstrumentKind.CLAMP,
        "sha256": sha256(bytes(table.point_data)),
        "label": f"{QUANTITIES[table.quantity].name}, {certificate.instrument.model}",
        "certificate": certificate.number,
        "certificate_id": certificate.pk,
    }


def check_size(files: Sequence[Scan]) -> None:
    if not files:
        raise InputError(Problem("file", "Give at least one scan."))
    sizes = [len(trace.values) for scan in files for trace in scan.parsed.traces]
    if len(files) > MAX_SCANS or len(sizes) > MAX_TRACES or sum(sizes) > MAX_POINTS:
        raise TooLarge(
            f"An assessment takes at most {MAX_SCANS} files, {MAX_TRACES} traces and {MAX_POINTS:,} points."
        )


def _settings(conditions: Conditions) -> tuple[AssessmentSettings, Limit]:
    entry = confirmed_limit(conditions.limit)
    limit = entry.limit.up_to(conditions.highest_frequency)
    kind = conditions.measurement_type or limit.measurement_types[0]
    distance_m = conditions.distance_m or limit.distance_m
    rule = rule_for(
        Measurement(measurement_type=kind, setup=conditions.setup, distance_m=distance_m),
        limit.band_hz,
        conditions.rule or limit.default_rule,
        conditions.u_max,
        conditions.guard_factor,
    )
    if kind not in limit.measurement_types:
        raise InputError(
            Problem("measurement_type", f"must suit the limit: {', '.join(limit.measurement_types)}")
        )
    if not date(1900, 1, 1) <= conditions.test_date <= timezone.localdate():
        raise InputError(Problem("test_date", "must lie between 1900 and today"))
    setup = Setup.objects.filter(slug=conditions.setup).first() if conditions.setup else None
    if not setup and (conditions.setup or conditions.apply_corrections):
        message = "is not the short name of a set-up" if conditions.setup else "is needed for corrections"
        raise InputError(Problem("setup", message))
    settings: AssessmentSettings = {
        "conditions": cast(
            ConditionsData, vars(conditions) | {"test_date": conditions.test_date.isoformat()}
        ),
        "limit": entry.as_dict(),
        "highest_frequency_hz": conditions.highest_frequency,
        "rule": {
            "name": rule.name,
            "u_max": rule.u_max,
            "guard_factor": rule.guard_factor,
            "text": rule.describe(),
        },
        "measurement_type": kind,
        "measurement_type_name": current_catalogue().types[kind].name,
        "setup": {"name": setup.name, "instruments": [each.key for each in setup.chain]} if setup else None,
        "distance_m": conditions.distance_m or limit.distance_m,
        "distance_conversion": _distance_conversion(conditions, limit),
        "budgets_of": None,
    }
    if conditions.later_budgets_reason:
        then = measurement_of(settings)
        approved = Revision.objects.filter(selectors(then), measurement_type=kind, approved_at__lte=then.on)
        if first := next(
            (each for each in approved.summaries() if deciding.reaches_into(each.band_hz, limit)), None
        ):
            message = f"is for a test from before the first approval, but {first} had been approved by then"
            raise InputError(Problem("later_budgets_reason", message))
        settings["budgets_of"] = timezone.localdate().isoformat()
    return settings, limit


def _distance_conversion(conditions: Conditions, limit: Limit) -> float:
    measured = conditions.distance_m
    if measured is not None and not 0.001 <= measured < 1e4:
        raise InputError(Problem("distance_m", "must lie between 1 mm and 10 km"))
    factor = conditions.distance_factor_db
    if factor is not None and not conditions.convert_distance:
        raise InputError(Problem("distance_factor_db", "applies only where the levels are converted"))
    if factor is not None and not 0 < factor <= 100:
        message = (
            "must be above 0 and at most 100 dB: give it without a sign, whichever distance is the longer"
        )
        raise InputError(Problem("distance_factor_db", message))
    # No field falls faster than with the cube of the distance.
    steepest = (
        3 * abs(distance_conversion(measured, limit.distance_m)) if measured and limit.distance_m else 0
    )
    if factor and 0 < steepest < factor:
        message = f"is above {steepest:.3g} dB, and no field falls so fast between these distances"
        raise InputError(Problem("distance_factor_db", message))
    if not (measured and limit.distance_m) or measured == limit.distance_m:
        if conditions.convert_distance:
            raise InputError(Problem("convert_distance", "needs a measuring distance other than the limit’s"))
        return 0.0
    if not conditions.convert_distance:
        message = (
            f"differs from the limit’s {format_number(limit.distance_m)} m. "
            "Choose the limit for that distance, or convert the levels."
        )
        raise InputError(Problem("distance_m", message))
    inverse_law = distance_conversion(measured, limit.distance_m)
    return inverse_law if factor is None else math.copysign(factor, inverse_law)


def _missing_instruments(record: AssessmentSettings) -> list[str]:
    """The set-up is the statement's list of instruments, and the source of its corrections."""
    if not record["setup"]:
        return []
    present = {each.kind for each in Setup.objects.get(slug=record["conditions"]["setup"]).chain}
    transducer = current_catalogue().transducer_of(record["measurement_type"])
    needed = [InstrumentKind(transducer)] if transducer else []
    return [
        f"The set-up {record['setup']['name']} has no instrument of the kind “{kind.label}”."
        for kind in (*needed, InstrumentKind.RECEIVER)
        if kind not in present
    ]


def _warnings(record: AssessmentBasis, result: AssessmentResult) -> list[str]:
    warnings = [
        f"{name} has no point in the limit’s range and was not used." for name in result["unused_traces"]
    ]
    if not record["corrections"] and any(each["unit"] == "dBm" for each in result["traces"]):
        warnings.append("Readings in dBm were taken as corrected already: no calibration table was applied.")
    if names := " and ".join(result["sharing_finals"]):
        warnings.append(
            f"The same final measurements were taken to settle the peaks of {names}, "
            "as if all were made on one conductor or with the item in one position."
        )
    named = dict.fromkeys(each["conductor"] for each in result["traces"] if each["conductor"])
    if named and (unnamed := [each["name"] for each in result["traces"] if not each["conductor"]]):
        warnings.append(
            f"No conductor is named for {', '.join(unnamed)}. A sweep without one counts as the maximum over "
            "all: its peaks are settled on each conductor that has a sweep, or on any one if none has. "
            f"Nothing without one settles a peak on {' or '.join(map(str, named))}."
        )
    if (factor := record["conditions"].get("distance_factor_db")) and (
        limit_m := record["limit"]["definition"]["distance_m"]
    ):
        usual = distance_conversion(record["distance_m"] or limit_m, limit_m)
        if record["distance_conversion"] < usual - 0.05:
            warnings.append(
                f"The distance factor of {format_number(factor)} dB gives lower levels than 20 lg(d₁/d₂), "
                f"which is {format_figure(abs(usual), 'dB', 3)}."
            )
    return warnings + record["scan_warnings"]


def _record(
    basis: AssessmentBasis, result: AssessmentResult, measurement: Measurement, matches: list[Revision]
) -> AssessmentRecord:
    used = [matches[index] for index in result["budgets_used"]]
    warnings = deciding.budget_warnings(measurement, matches, used, scans.rule_of(basis))
    warnings += _warnings(basis, result)
    return {**basis, "result": result, "warnings": warnings, "engine_version": ENGINE_VERSION}


def _store(
    user: User,
    record: AssessmentRecord,
    matches: list[Revision],
    measured: list[Measured],
    contents: list[bytes],
) -> ScanAssessment:
    used = [matches[index] for index in record["result"]["budgets_used"]]
    with transaction.atomic():
        assessment = ScanAssessment.objects.create(
            record=canonical_json(record),
            levels=store_file(scans.packed_levels(measured)),
            created_by=user,
            item=record["conditions"]["item"],
            test_date=date.fromisoformat(record["conditions"]["test_date"]),
            limit_name=record["limit"]["name"],
            rule=record["rule"]["name"],
            verdict=record["result"]["verdict"],
        )
        assessment.files.add(*map(store_file, contents))
        assessment.revisions.add(*_with_sources({revision.pk for revision in used}))
    return assessment


def _with_sources(keys: set[int]) -> set[int]:
    """The revisions, and those that they take a row from."""
    sources = Reliance.objects.filter(revision__in=keys, source_revision__isnull=False)
    further = set(sources.values_list("source_revision", flat=True)) - keys
    return _with_sources(keys | further) if further else keys
