"""Issuing and replacing statements of conformity (ISO/IEC 17025 7.8.2, 7.8.6 and 7.8.8)."""

from dataclasses import dataclass
from datetime import date
from typing import Any, cast

from django.conf import settings
from django.db.models import Max
from django.utils import timezone

from budgets.metrology import InputError, Problem
from budgets.metrology.document.links import TraceabilityLine
from budgets.metrology.schema import fields
from budgets.metrology.schema.objects import JsonObject
from budgets.models import Certificate, LostReport, Reliance, Ruling, RulingAction, Setup
from budgets.models.compliance import ScanAssessment, Statement, StatementInstrument
from budgets.models.records import AssessmentResult, ParticularsData, Replaced, StatementRecord
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.permissions import require_manager
from budgets.services.common.validation import checked_reason
from budgets.services.compliance import assessments, deciding, scans
from budgets.services.compliance.earlier_engines import corrected_verdict
from budgets.services.compliance.limit_lines import confirmed_limit
from budgets.services.equipment.corrections import certificates_on, traceability_line
from budgets.services.integrity.attempts import issuing
from budgets.services.integrity.clock import time_of_record
from budgets.services.integrity.issuing import issue
from budgets.services.recalibration.later_tables import (
    describe_swaps,
    swaps_for_replacement,
    with_later_tables,
)
from budgets.services.recalibration.rechecks import doubts_from_certificates, follow_certificates
from emclab.accounts.models import Laboratory, User
from emclab.errors import Refusal, WrongState

FORMAT = "emclab-statement/1"
PLOT_COLUMNS = 400
TEXT_LENGTHS = {
    "customer": 300,
    "customer_address": 1000,
    "item": 300,
    "item_identification": 1000,
    "location": 300,
    "remarks": 4000,
}
_TEXTS = JsonObject(
    {name: fields.text(length) for name, length in TEXT_LENGTHS.items()}, ("customer", "item")
)


@dataclass(frozen=True, kw_only=True)
class Particulars:
    """What a statement says beyond the assessment."""

    customer: str
    item: str
    customer_address: str = ""
    item_identification: str = ""
    received_on: date | None = None
    location: str = ""
    remarks: str = ""


def particulars_of(statement: Statement) -> Particulars:
    given = statement.frozen["particulars"]
    received_on = date.fromisoformat(given["received_on"]) if given["received_on"] else None
    return Particulars(**cast(Any, {**given, "received_on": received_on}))


def obstacle_to_statement(assessment: ScanAssessment) -> str | None:
    """Say why no statement can be issued from this assessment, or return None if one can."""
    try:
        _certificates(assessment)
    except Refusal as refusal:
        return refusal.message
    return None


@issuing
def issue_statement(*, user: User, assessment: ScanAssessment, particulars: Particulars) -> Statement:
    require_manager(user)
    lab = _locked_laboratory()
    certificates = _certificates(assessment)
    return _issue(user, lab, assessment, particulars, certificates, _traced(certificates))


@issuing
def replace_statement(
    *,
    user: User,
    original: Statement,
    particulars: Particulars,
    reason: str,
    assessment: ScanAssessment | None = None,
    later_budgets: bool = False,
) -> Statement:
    """On the original's assessment, on that with the budgets now in force, or on another `assessment`."""
    require_manager(user)
    lab = _locked_laboratory()
    require_current(original)
    reason = checked_reason(reason)
    if assessment and assessment != original.assessment:
        if later_budgets:
            raise InputError(Problem("later_budgets", "applies to the original’s own assessment only"))
        certificates = _certificates(assessment)
        instruments = _traced(certificates)
    else:
        # The test is the same, so its instruments are, whatever has become of the set-up since.
        assessment, instruments = original.assessment, original.frozen["instruments"]
        certificates = _certificates_of(original)
        if corrected := corrected_verdict(assessment.frozen):
            raise WrongState(f"{corrected[0]} Assess the scans again, and replace it from that assessment.")
        if later_budgets:
            assessment = assessments.with_later_budgets(user=user, assessment=assessment)
    replaces: Replaced = {"number": original.number, "content_hash": original.content_hash, "reason": reason}
    return _issue(user, lab, assessment, particulars, certificates, instruments, original, replaces)


def require_current(statement: Statement) -> None:
    if later := Statement.objects.filter(replaces=statement).first():
        raise WrongState(f"{statement} has been replaced by {later}. Replace that one.")
    if Ruling.objects.filter(statement=statement, action=RulingAction.WITHDRAW).exists():
        raise WrongState(f"{statement} has been withdrawn.")


@issuing
def replace_with_certificate(
    *, user: User, original: Statement, certificate: Certificate, reason: str
) -> Statement:
    """Issue the same test again with the certificate's tables in place of the earlier ones."""
    require_manager(user)
    lab = _locked_laboratory()
    require_current(original)
    swaps = swaps_for_replacement(original, certificate)
    basis, tables = with_later_tables(original.assessment.frozen, swaps)
    assessment = assessments.with_other_tables(
        user=user, assessment=original.assessment, basis=basis, tables=tables, note=describe_swaps(swaps)
    )
    replaces: Replaced = {
        "number": original.number,
        "content_hash": original.content_hash,
        "reason": checked_reason(reason),
    }
    later = list(dict.fromkeys(each.later.certificate for each in swaps))
    certificates = [*_certificates_of(original), *later]
    instruments = [*original.frozen["instruments"], *_traced(later)]
    return _issue(
        user, lab, assessment, particulars_of(original), certificates, instruments, original, replaces
    )


def recompute(statement: Statement) -> AssessmentResult:
    """The result, with its `verdict`, from the frozen record and the stored scans and tables alone."""
    return scans.decided_again(statement.frozen["assessment"])[0]


def doubts_since(statement: Statement) -> list[str]:
    """What has befallen its budgets, instruments and certificates that it does not itself mention."""
    notes = _standing(statement.assessment, _certificates_of(statement))
    return [
        *doubts_from_certificates(statement),
        *(note for note in notes if note not in statement.frozen["notes"]),
    ]


def _certificates_of(statement: Statement) -> list[Certificate]:
    return list(Certificate.objects.filter(statement_uses__statement=statement).select_related("instrument"))


def _locked_laboratory() -> Laboratory:
    # Holding the lab's row makes statements take turns, so no number is given twice or skipped.
    lab = Laboratory.objects.select_for_update().first()
    if lab is None:
        raise WrongState("Enter the laboratory’s name and address first.")
    return lab


def _certificates(assessment: ScanAssessment) -> list[Certificate]:
    """The set-up's on the test date, provided that all the assessment rests on still holds."""
    record, again = assessment.frozen, "Assess the scans again."
    if issued := assessment.statements.only("number").first():
        raise WrongState(f"{assessment} already has the statement {issued}. Replace it to change it.")
    if not ScanAssessment.objects.filter(pk=assessment.pk).exists():
        raise WrongState(f"{assessment} has been discarded.")
    if not record["setup"]:
        raise WrongState("A statement lists its instruments. Assess the scans again with a set-up.")
    setup = Setup.objects.filter(slug=record["conditions"]["setup"]).first()
    if not setup or [each.key for each in setup.chain] != record["setup"]["instruments"]:
        raise WrongState(f"The set-up {record['setup']['name']} has changed since. {again}")
    certificates = certificates_on(setup, assessment.test_date)
    now, then = assessments.corrections_for(record["conditions"], record["traces"])[0], record["corrections"]
    # An earlier release recorded less of each.
    if len(now) != len(then) or any(
        not each.items() <= fresh.items() for each, fresh in zip(then, now, strict=True)
    ):
        raise WrongState(f"The calibration tables for the test date have changed since. {again}")
    if confirmed_limit(record["limit"]["key"]).limit.as_dict() != record["limit"]["definition"]:
        raise WrongState(f"The limit has changed since. {again}")
    limit = scans.limit_of(record)
    in_force = deciding.revisions_for_limit(assessments.measurement_of(record), limit)
    recorded = [each["name"] for each in record["budgets"] if deciding.reaches_into(each["band_hz"], limit)]
    if [revision.report_number for revision in in_force] != recorded:
        raise WrongState(f"The budgets in force on the test date have changed since. {again}")
    if corrected := corrected_verdict(record):
        raise WrongState(f"{corrected[0]} {again}")
    return certificates


def _traced(certificates: list[Certificate]) -> list[TraceabilityLine]:
    return [traceability_line(certificate.instrument, certificate) for certificate in certificates]


def _standing(assessment: ScanAssessment, certificates: list[Certificate]) -> list[str]:
    revisions = assessment.revisions.select_related("budget", "standing").defer("document", "record")
    catalogue, notes = current_catalogue(), corrected_verdict(assessment.frozen)
    notes += [
        note for each in revisions for note in deciding.doubts_about(each, assessment.test_date, catalogue)
    ]
    for certificate in certificates:
        if not certificate.instrument.is_usable:
            status = certificate.instrument.get_status_display().lower()
            notes.append(f"{certificate.instrument} is now {status}.")
        if certificate.replaced_by_id:
            notes.append(f"The entry of certificate {certificate} has been corrected since the assessment.")
    return list(dict.fromkeys(notes))


def _issue(
    user: User,
    lab: Laboratory,
    assessment: ScanAssessment,
    particulars: Particulars,
    certificates: list[Certificate],
    instruments: list[TraceabilityLine],
    original: Statement | None = None,
    replaces: Replaced | None = None,
) -> Statement:
    texts = _TEXTS.read({name: getattr(particulars, name) for name in TEXT_LENGTHS})
    received_on = particulars.received_on
    if received_on and received_on > assessment.test_date:
        raise InputError(Problem("received_on", f"must not be after the test date, {assessment.test_date}"))
    serial = (
        max(Statement.objects.aggregate(last=Max("serial"))["last"] or 0, LostReport.last_after("SC-")) + 1
    )
    number, now = f"SC-{serial:04d}", time_of_record()
    with timezone.override(lab.time_zone):
        record: StatementRecord = {
            "format": FORMAT,
            "number": number,
            "laboratory": lab.identity(),
            "particulars": cast(
                ParticularsData, texts | {"received_on": received_on and received_on.isoformat()}
            ),
            "assessment": assessment.frozen,
            "plot": scans.plot_of(assessment.frozen, assessment.levels, PLOT_COLUMNS),
            "notes": list(dict.fromkeys(assessment.frozen["warnings"] + _standing(assessment, certificates))),
            "replaces": replaces,
            "instruments": instruments,
            "assessed_by": str(assessment.created_by),
            "authorised_by": str(user),
            "issued_at": timezone.localtime(now).isoformat(timespec="seconds"),
        }
    text, content_hash, report = issue(record, number, settings.STATEMENT_RENDERER)
    statement = Statement.objects.create(
        serial=serial,
        number=number,
        assessment=assessment,
        replaces=original,
        customer=texts["customer"],
        item=texts["item"],
        issued_by=user,
        issued_at=now,
        record=text,
        content_hash=content_hash,
        report=report,
    )
    behind = Reliance.objects.filter(revision__assessments=assessment, instrument__isnull=False)
    others = set(behind.values_list("instrument", flat=True)) - {each.instrument_id for each in certificates}
    for key, certificate in [
        *((each.instrument_id, each) for each in certificates),
        *((key, None) for key in others),
    ]:
        StatementInstrument.objects.create(statement=statement, instrument_id=key, certificate=certificate)
    for instrument in dict.fromkeys(each.instrument for each in certificates):
        follow_certificates(instrument, statement)
    return statement
