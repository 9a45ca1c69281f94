"""Numbering and issuing the records that have no model of their own."""

from collections.abc import Sequence

from django.conf import settings
from django.utils import timezone

from budgets.models import Certificate, IssuedRecord, LostReport, RecordCertificate, RecordKind
from budgets.models.records import NumberedRecord
from budgets.services.equipment.corrections import traceability_line
from budgets.services.integrity.clock import time_of_record
from budgets.services.integrity.fingerprints import certificate_hash
from budgets.services.integrity.issuing import issue
from emclab.accounts.models import Laboratory, User

FORMATS = {RecordKind.TOLERANCE: "emclab-tolerance-record/1", RecordKind.CASE: "emclab-case/1"}


def issue_record(
    user: User, kind: RecordKind, subject: str, contents: NumberedRecord, certificates: Sequence[Certificate]
) -> IssuedRecord:
    """Issue the contents, which have their title. Call it inside a transaction."""
    lab, now, of_kind = Laboratory.current(), time_of_record(), IssuedRecord.objects.filter(kind=kind)
    serial = (
        max(of_kind.values_list("serial", flat=True).first() or 0, LostReport.last_after(f"{kind.value}-"))
        + 1
    )
    number = f"{kind.value}-{serial:04d}"
    with timezone.override(lab.time_zone):
        record = contents | {
            "format": FORMATS[kind],
            "number": number,
            "replaces": of_kind.filter(subject=subject).values_list("number", flat=True).first(),
            "laboratory": lab.identity(),
            "authorised_by": str(user),
            "issued_at": timezone.localtime(now).isoformat(timespec="seconds"),
            "certificate_hashes": [(each.pk, each.number, certificate_hash(each)) for each in certificates],
            "traceability": [traceability_line(each.instrument, each) for each in certificates],
        }
    text, content_hash, report = issue(record, number, settings.RECORD_RENDERER)
    issued = IssuedRecord.objects.create(
        kind=kind,
        serial=serial,
        number=number,
        subject=subject,
        title=contents["title"],
        issued_by=user,
        issued_at=now,
        record=text,
        content_hash=content_hash,
        report=report,
    )
    RecordCertificate.objects.bulk_create(
        RecordCertificate(record=issued, certificate=each) for each in certificates
    )
    return issued
