"""What the database knows of a file."""

from collections.abc import Iterator

from django.db.models import CharField, Value
from django.db.models.functions import Cast, Concat
from django.utils import timezone

from budgets.models import IssuedRecord, LostReport, Revision
from budgets.models.compliance import Statement
from budgets.services.budgets.staleness import stale_reasons
from budgets.services.compliance.deciding import ending_of
from budgets.services.compliance.statements import doubts_since
from budgets.services.scope.tolerance_records import doubts_about_record
from emclab.accounts.models import Laboratory
from reports.assessor.checking.claims import Claims
from reports.assessor.checking.outcome import CheckLine, finding

Issued = Revision | Statement | IssuedRecord
TOPIC = "Origin"


def issued_as(file_sha256: str) -> Issued | None:
    return _first(report=file_sha256)


def resembled(claims: Claims) -> Issued | None:
    """The report that a file claims to be. Other labs use the same numbers, so a number alone is no claim."""
    if claims.content_hash and (same_record := _first(content_hash=claims.content_hash)):
        return same_record
    name = Concat("budget__reference", Value("-R"), Cast("number", CharField()))
    revisions = Revision.objects.exclude(report=None).alias(name=name)
    same_number = (
        Statement.objects.filter(number=claims.number or "").first()
        or IssuedRecord.objects.filter(number=claims.number or "").first()
        or revisions.filter(name=claims.number or "").first()
    )
    if same_number is None:
        return None
    issuer = same_number.frozen["laboratory"]
    names = (issuer and issuer["name"], Laboratory.current().name)
    return same_number if claims.laboratory in names else None


def on_issued(issued: Issued, claims: Claims | None) -> Iterator[CheckLine]:
    moment = issued.approved_at if isinstance(issued, Revision) else issued.issued_at
    yield CheckLine(
        TOPIC, "passed", f"It is, byte for byte, {issued} as issued on {timezone.localdate(moment)}."
    )
    if claims and claims.content_hash != issued.content_hash:
        yield finding("Record", "altered", "The database’s content hash is not that of the attached record.")
    if not isinstance(issued, Revision):
        ended = [f"{issued} was replaced by {issued.replaced_by}."] if issued.replaced_by else []
        notes = (
            doubts_since(issued)
            if isinstance(issued, Statement)
            else doubts_about_record(issued, timezone.localdate())
        )
    else:
        ended, notes = ending_of(issued), stale_reasons(issued, timezone.localdate())
        if ended:
            current = issued.budget.revisions.in_force().summaries().first()
            ended += [f"Reason: {issued.withdrawn_reason.rstrip('.')}."] if issued.withdrawn_reason else []
            ended += [
                f"{current} is in force." if current else f"No revision of {issued.budget} is in force."
            ]
    if isinstance(issued, Statement) and (withdrawal := issued.withdrawal):
        ended = [f"{issued} was withdrawn on {timezone.localdate(withdrawal.made_at)}."]
    if isinstance(issued, Statement) and issued.in_doubt:
        yield finding("In force", "in-doubt", " ".join(notes))
    elif ended:
        yield finding("In force", "not-in-force", " ".join(ended))
    else:
        yield CheckLine("In force", "passed", f"{issued} is in force.")
        yield from (CheckLine("Since its issue", "note", note) for note in notes)


def on_lost(file_sha256: str, claims: Claims | None) -> CheckLine | None:
    advice = "Its record is no longer here, so ask the laboratory whether it still stands."
    if lost := LostReport.objects.filter(report_sha256=file_sha256).first():
        return finding(TOPIC, "lost", f"It is, byte for byte, {lost} as issued here. {advice}")
    if claims and claims.number and claims.laboratory == Laboratory.current().name:
        numbers = claims.number, claims.number.partition("-R")[0]
        if LostReport.objects.filter(number__in=numbers, report_sha256="").exists():
            return finding(TOPIC, "lost", f"Its number was given out here, but the file is unknown. {advice}")
    return None


def on_unknown(original: Issued | None, claims: Claims | None) -> CheckLine:
    if original and claims:
        what = (
            "Its attached record is the same, so the change is in the pages or in how the file was saved."
            if original.content_hash == claims.content_hash
            else "Its attached record differs too."
        )
        return finding(TOPIC, "altered", f"It claims to be {original}, but is not the file issued. {what}")
    if claims and claims.kind == "draft":
        return CheckLine(TOPIC, "note", "Drafts are not kept, so there is nothing to compare it with.")
    return finding(TOPIC, "not-issued", "No report issued here has this file’s SHA-256.")


def _first(**condition: str) -> Issued | None:
    kinds = Revision.objects, Statement.objects, IssuedRecord.objects
    return next((found for kind in kinds if (found := kind.filter(**condition).first())), None)
