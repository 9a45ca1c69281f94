"""Deciding statements again with a later certificate's tables, and all else as it was."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from budgets.metrology import InputError
from budgets.metrology.calibration.tables import QUANTITIES
from budgets.metrology.conformity.assessment import assess_traces
from budgets.metrology.conformity.decision import between
from budgets.metrology.conformity.traces import Measured
from budgets.models import Certificate, Instrument, Recheck, RecheckState, Ruling, RulingAction, StoredFile
from budgets.models.compliance import Statement, StatementInstrument
from budgets.models.rechecks import UNSETTLED
from budgets.services.compliance import scans
from budgets.services.compliance.deciding import uncertainties
from budgets.services.equipment.corrections import correcting_tables, entry_ids
from budgets.services.integrity.fingerprints import certificate_hash
from budgets.services.recalibration.later_tables import (
    TableSwap,
    describe_swaps,
    not_reached,
    rank,
    table_swaps,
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
) -> dict[int, list[Certificate]]:
    """Return each statement's certificates, the newest first."""
    relied = defaultdict(list)
    for statement, certificate in uses.exclude(certificate=None).values_list("statement", "certificate"):
        relied[statement].append(certificates[certificate])
    return {statement: sorted(own, key=rank, reverse=True) for statement, own in relied.items()}


def _successors(relied_on: Sequence[Certificate], current: Sequence[Certificate]) -> list[Certificate]:
    """Return the corrected entries of those relied on, and the later ones up to the first that corrects."""
    used = {each.pk for each in relied_on}
    newest = max((each.calibrated_on, entry_ids(each)[-1]) for each in relied_on)
    found = [each for each in current if each.pk not in used and used.intersection(entry_ids(each))]
    corrects = any(map(correcting_tables, relied_on))
    for each in current:
        if (
            each.has_tables
            and each not in found
            and each.pk not in used
            and (each.calibrated_on, entry_ids(each)[-1]) > newest
        ):
            found.append(each)
            if correcting_tables(each) or not corrects:
                break
    return found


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
        for key, own in _relied_on(uses, certificates).items()
        for each in _successors(own, current)
    }
    prints = {key: certificate_hash(certificates[key]) for key in {key for key, _ in wanted}}
    existing, outdated = Recheck.objects.filter(only, certificate__instrument=instrument), []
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
            outdated.append(pk)
    Recheck.objects.filter(pk__in=outdated).delete()
    Recheck.objects.bulk_create(
        Recheck(certificate_id=key, statement_id=of_statement, fingerprint=prints[key])
        for key, of_statement in sorted(wanted)
    )
    decide_pending(existing, AT_ONCE)


def follow_all_certificates() -> None:
    for instrument in Instrument.objects.filter(pk__in=StatementInstrument.objects.values("instrument")):
        if instrument.certificates.count() > 1:
            follow_certificates(instrument)


def decide_pending(rechecks: QuerySet[Recheck], most: int | None = None) -> None:
    pending = list(
        rechecks.filter(state=RecheckState.PENDING).values_list("pk", "certificate__instrument")[:most]
    )
    for instrument in dict.fromkeys(each for _, each in pending):
        certificates, keys = _certificates_of(instrument), [pk for pk, own in pending if own == instrument]
        for start in range(0, len(keys), AT_ONCE):
            batch = Recheck.objects.filter(pk__in=keys[start : start + AT_ONCE])
            _decide_all(
                list(batch.select_related("statement__assessment").defer("statement__record")),
                instrument,
                certificates,
            )


def _decide_all(batch: list[Recheck], instrument: int, certificates: dict[int, Certificate]) -> None:
    uses = StatementInstrument.objects.filter(
        instrument=instrument, statement__in=[each.statement_id for each in batch]
    )
    relied = _relied_on(uses, certificates)
    for recheck in batch:
        _decide(recheck, relied[recheck.statement_id], certificates[recheck.certificate_id])
    # A row that has gone meanwhile, because the certificate changed, is not written again.
    with transaction.atomic():
        for recheck in batch:
            Recheck.objects.filter(pk=recheck.pk).update(
                **{name: getattr(recheck, name) for name in _WORKED_OUT}
            )


def _decide(recheck: Recheck, relied_on: Sequence[Certificate], later: Certificate) -> None:
    assessment = recheck.statement.assessment
    record = assessment.frozen
    recheck.margin = scans.smallest_margin(record["result"])
    if not any(map(correcting_tables, (*relied_on, later))):
        recheck.state, recheck.note = RecheckState.NO_TABLE, f"{RecheckState.NO_TABLE.label}."
        return
    try:
        swaps, limit = table_swaps(record, relied_on, later), scans.limit_of(record)
        measured, gaps = _shifted(
            scans.unpacked_levels(record, scans.stored_content(assessment.levels_id), limit), swaps
        )
        result = assess_traces(measured, limit, uncertainties(record["budgets"]), scans.rule_of(record))
    except (Refusal, InputError, StoredFile.DoesNotExist) as error:
        recheck.state, recheck.note = RecheckState.UNDECIDED, str(error)
        return
    is_changed, notes = result["verdict"] != assessment.verdict, [describe_swaps(swaps)]
    if gaps:
        notes.append(
            f"The two tables do not both reach {' and '.join(gaps)}, where the levels stay as they were."
        )
    recheck.state = (
        RecheckState.CHANGED if is_changed else RecheckState.UNDECIDED if gaps else RecheckState.SAME
    )
    recheck.note = " ".join(notes)
    if recheck.state != RecheckState.UNDECIDED:
        recheck.verdict_now, recheck.margin_now = result["verdict"], scans.smallest_margin(result)


def _shifted(measured: Iterable[Measured], swaps: Sequence[TableSwap]) -> tuple[list[Measured], list[str]]:
    """Move the levels by the tables' difference where both reach, and name the ranges where they do not."""
    by_polarisation, traces, gaps = {each.polarisation: each for each in swaps}, [], list[str]()
    for trace in measured:
        swap, hertz, levels = by_polarisation[trace.polarisation], trace.frequency_hz, trace.levels.copy()
        earlier, later = swap.earlier.series, swap.later.series
        low, high = (
            max(earlier.frequency_hz[0], later.frequency_hz[0]),
            min(earlier.frequency_hz[-1], later.frequency_hz[-1]),
        )
        part = between(hertz, low, high)
        levels[part] += later.correction_at(hertz[part], QUANTITIES[swap.later.quantity].sign)
        levels[part] -= earlier.correction_at(hertz[part], QUANTITIES[swap.earlier.quantity].sign)
        gaps += not_reached(swap, hertz[[0, -1]].tolist())
        traces.append(replace(trace, levels=levels))
    return traces, list(dict.fromkeys(gaps))


def open_rechecks() -> QuerySet[Recheck]:
    """Return those of current statements that have not been worked out, or that wait for a manager."""
    ended = Q(certificate=OuterRef("certificate")) | Q(action=RulingAction.WITHDRAW)
    ruled = Exists(Ruling.objects.filter(ended, statement=OuterRef("statement")))
    rechecks = Recheck.objects.filter(~ruled, state__in=UNSETTLED, statement__replacement=None)
    loaded = rechecks.select_related("statement__assessment", "certificate__instrument")
    return loaded.defer("statement__record", "statement__assessment__record")


def describe_recheck(recheck: Recheck) -> str:
    certificate = f"certificate {recheck.certificate} of {recheck.certificate.instrument}"
    if recheck.state != RecheckState.CHANGED:
        return f"{recheck.statement} cannot be decided again with {certificate}. {recheck.note}"
    before, now = (
        f" by {abs(each):.2f} dB" if each is not None else "" for each in (recheck.margin, recheck.margin_now)
    )
    return (
        f"{recheck.statement} is in doubt: with {certificate} it gives “{recheck.verdict_now}”{now}, "
        f"not “{recheck.statement.assessment.verdict}”{before}."
    )


def doubts_from_certificates(statement: Statement) -> list[str]:
    decide_pending(Recheck.objects.filter(statement=statement))
    return [describe_recheck(each) for each in open_rechecks().filter(statement=statement)]
