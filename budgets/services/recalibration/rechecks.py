"""Deciding statements again with a later certificate's tables, and all else as it was."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from budgets.metrology import InputError
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.conformity.assessment import assess_traces
from budgets.metrology.conformity.decision import between
from budgets.metrology.conformity.result_data import Verdicts
from budgets.metrology.conformity.traces import Measured
from budgets.metrology.notation import POLARISATIONS
from budgets.models import Certificate, Instrument, Recheck, RecheckState, Ruling, RulingAction, StoredFile
from budgets.models.compliance import Statement, StatementInstrument
from budgets.models.rechecks import UNSETTLED
from budgets.services.compliance import scans
from budgets.services.compliance.deciding import uncertainties
from budgets.services.equipment.corrections import correcting_tables, entry_ids
from budgets.services.integrity.fingerprints import certificate_hash
from budgets.services.recalibration.later_tables import (
    FollowedCertificates,
    TableSwap,
    describe_swaps,
    followed_certificates,
    gaps_in_scans,
    name_tables,
    rank,
)
from emclab.errors import Refusal

# So many are decided while the certificate is stored. The others wait until someone asks, with progress.
AT_ONCE = 20
_WORKED_OUT = ("state", "verdict_now", "margin", "margin_now", "note")


def _certificates_of(instrument: int) -> dict[int, Certificate]:
    found = Certificate.objects.filter(instrument=instrument).select_related("instrument", "replaces")
    return {each.pk: each for each in found.prefetch_related("tables", "level_tables")}


def _relied_on(
    uses: QuerySet[StatementInstrument], certificates: dict[int, Certificate]
) -> dict[tuple[int, date], list[Certificate]]:
    """Return the certificates of each statement and its test date."""
    relied = defaultdict(list)
    for statement, day, certificate in uses.exclude(certificate=None).values_list(
        "statement", "statement__assessment__test_date", "certificate"
    ):
        relied[statement, day].append(certificates[certificate])
    return relied


def _successors(
    relied_on: Sequence[Certificate], current: Sequence[Certificate], tested: date
) -> list[Certificate]:
    """Return the corrected entries of those relied on, and the later ones up to the first after the test.

    What the instrument does after that calibration says nothing of the test.
    """
    used = {each.pk for each in relied_on}
    newest = max(rank(each)[:2] for each in relied_on)
    after = [each for each in current if each.has_tables and each.calibrated_on > tested]
    needed = [name for name in POLARISATIONS if any(correcting_tables(each, name) for each in relied_on)]
    closing = [[each for each in after if correcting_tables(each, name)] for name in needed] or [after]
    last_day = max(each[0].calibrated_on if each else date.max for each in closing)
    return [
        each
        for each in current
        if each.pk not in used
        and (
            used.intersection(entry_ids(each))
            or (each.has_tables and rank(each)[:2] > newest and each.calibrated_on <= last_day)
        )
    ]


@transaction.atomic
def follow_certificates(instrument: Instrument, statement: Statement | None = None) -> None:
    """Note which statements each certificate of the instrument bears on, and decide the first of them."""
    only = Q(statement=statement) if statement else Q()
    uses = StatementInstrument.objects.filter(only, instrument=instrument)
    if not uses.exists():
        return
    certificates = _certificates_of(instrument.pk)
    current = sorted((each for each in certificates.values() if not each.replaced_by_id), key=rank)
    wanted = {
        (each.pk, key)
        for (key, tested), own in _relied_on(uses, certificates).items()
        for each in _successors(own, current, tested)
    }
    prints = {key: certificate_hash(certificates[key]) for key in {key for key, _ in wanted}}
    existing, outdated = Recheck.objects.filter(only, certificate__instrument=instrument), {}
    ruled = set(
        Ruling.objects.filter(only, certificate__instrument=instrument).values_list(
            "certificate", "statement"
        )
    )
    for pk, key, of_statement, fingerprint in existing.values_list(
        "pk", "certificate", "statement", "fingerprint"
    ):
        if (key, of_statement) in ruled or ((key, of_statement) in wanted and fingerprint == prints[key]):
            wanted.discard((key, of_statement))
        else:
            outdated[pk] = of_statement
    Recheck.objects.filter(pk__in=list(outdated)).delete()
    # Each takes the statement's other later certificates into account, so it is worked out anew with them.
    touched = {*outdated.values(), *(each for _, each in wanted)}
    others = list(
        _without_ruling()
        .filter(statement__in=touched)
        .values_list("pk", "certificate", "statement", "fingerprint")
    )
    Recheck.objects.filter(pk__in=[pk for pk, *_ in others]).delete()
    rows = [*((key, each, prints[key]) for key, each in sorted(wanted)), *(row[1:] for row in others)]
    Recheck.objects.bulk_create(
        Recheck(certificate_id=key, statement_id=each, fingerprint=mark) for key, each, mark in rows
    )
    decide_pending(Recheck.objects.filter(statement__in=uses.values("statement")), AT_ONCE)


def follow_all_certificates() -> None:
    for instrument in Instrument.objects.filter(pk__in=StatementInstrument.objects.values("instrument")):
        if instrument.certificates.count() > 1:
            follow_certificates(instrument)


def decide_pending(rechecks: QuerySet[Recheck], most: int | None = None) -> None:
    keys = list(rechecks.filter(state=RecheckState.PENDING).values_list("pk", flat=True)[:most])
    for start in range(0, len(keys), AT_ONCE):
        batch = Recheck.objects.filter(pk__in=keys[start : start + AT_ONCE])
        _decide_all(list(batch.select_related("statement__assessment").defer("statement__record")))


def _decide_all(batch: list[Recheck]) -> None:
    followed = followed_certificates([each.statement_id for each in batch])
    for recheck in batch:
        _decide(recheck, followed[recheck.statement_id])
    # A row that has gone meanwhile, because the certificate changed, is not written again.
    with transaction.atomic():
        for recheck in batch:
            Recheck.objects.filter(pk=recheck.pk).update(
                **{name: getattr(recheck, name) for name in _WORKED_OUT}
            )


def _decide(recheck: Recheck, followed: FollowedCertificates) -> None:
    assessment = recheck.statement.assessment
    record = assessment.frozen
    later = (
        next((each for each in followed.later if each.pk == recheck.certificate_id), None)
        or recheck.certificate
    )
    recheck.margin = scans.smallest_margin(record["result"])
    own = (each for each in (*followed.relied_on, later) if each.instrument_id == later.instrument_id)
    if not any(map(correcting_tables, own)):
        recheck.state, recheck.note = RecheckState.NO_TABLE, f"{RecheckState.NO_TABLE.label}."
        return
    try:
        swaps, others = followed.swaps(record, later), followed.swaps_of_others(record, later)
        if not swaps:
            recheck.state, recheck.note = RecheckState.NO_TABLE, "Its levels rest on a later certificate."
            return
        limit, budgets, rule = scans.limit_of(record), uncertainties(record["budgets"]), scans.rule_of(record)
        measured = scans.unpacked_levels(record, scans.stored_content(assessment.levels_id), limit)
        results = [
            assess_traces(_shifted(measured, each), limit, budgets, rule)
            for each in ([swaps, swaps + others] if others else [swaps])
        ]
    except (Refusal, InputError, StoredFile.DoesNotExist) as error:
        recheck.state, recheck.note = RecheckState.UNDECIDED, str(error)
        return
    alone, together = results[0], results[-1]
    # Two changes that cancel do not lift the doubt that one of them raises.
    result = alone if together["verdict"] == assessment.verdict != alone["verdict"] else together
    notes, gaps = [describe_swaps(swaps)], gaps_in_scans(record, swaps)
    if others:
        notes.append(f"Alone that gives {_outcome(alone)}; with {name_tables(others)}, {_outcome(together)}.")
    if gaps:
        notes.append(
            f"The two tables do not both reach {' and '.join(gaps)}, where the levels stay as they were."
        )
    is_changed = result["verdict"] != assessment.verdict
    recheck.state = (
        RecheckState.CHANGED if is_changed else RecheckState.UNDECIDED if gaps else RecheckState.SAME
    )
    recheck.note = " ".join(notes)
    if recheck.state != RecheckState.UNDECIDED:
        recheck.verdict_now, recheck.margin_now = result["verdict"], scans.smallest_margin(result)


def _outcome(result: Verdicts) -> str:
    return _verdict_by(result["verdict"], scans.smallest_margin(result))


def _verdict_by(verdict: str, margin: float | None) -> str:
    return f"“{verdict}”" + ("" if margin is None else f" by {abs(margin):.2f} dB")


def _shifted(measured: Iterable[Measured], swaps: Sequence[TableSwap]) -> list[Measured]:
    """Move the levels by the tables' difference, where both reach."""
    traces = []
    for trace in measured:
        hertz, levels = trace.frequency_hz, trace.levels.copy()
        for swap in (each for each in swaps if each.polarisation == trace.polarisation):
            earlier, later = swap.earlier.series, swap.later.series
            low = max(earlier.frequency_hz[0], later.frequency_hz[0])
            part = between(hertz, low, min(earlier.frequency_hz[-1], later.frequency_hz[-1]))
            levels[part] += later.correction_at(hertz[part], QUANTITIES[swap.later.quantity].sign)
            levels[part] -= earlier.correction_at(hertz[part], QUANTITIES[swap.earlier.quantity].sign)
        traces.append(replace(trace, levels=levels))
    return traces


def _without_ruling() -> QuerySet[Recheck]:
    """Return those of current statements on which no manager has ruled."""
    ended = Q(certificate=OuterRef("certificate")) | Q(action=RulingAction.WITHDRAW)
    ruled = Exists(Ruling.objects.filter(ended, statement=OuterRef("statement")))
    return Recheck.objects.filter(~ruled, statement__replacement=None)


def open_rechecks() -> QuerySet[Recheck]:
    """Return those of current statements that have not been worked out, or that wait for a manager."""
    rechecks = _without_ruling().filter(state__in=UNSETTLED)
    loaded = rechecks.select_related("statement__assessment", "certificate__instrument")
    return loaded.defer("statement__record", "statement__assessment__record")


def describe_recheck(recheck: Recheck) -> str:
    certificate = f"certificate {recheck.certificate} of {recheck.certificate.instrument}"
    if recheck.state != RecheckState.CHANGED:
        return f"{recheck.statement} cannot be decided again with {certificate}. {recheck.note}"
    before = _verdict_by(recheck.statement.assessment.verdict, recheck.margin)
    now = _verdict_by(recheck.verdict_now, recheck.margin_now)
    return f"{recheck.statement} is in doubt: with {certificate} it gives {now}, not {before}."


def doubts_from_certificates(statement: Statement) -> list[str]:
    decide_pending(Recheck.objects.filter(statement=statement))
    return [describe_recheck(each) for each in open_rechecks().filter(statement=statement)]
