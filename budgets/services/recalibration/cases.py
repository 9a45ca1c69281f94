"""What a manager does about the work that a certificate puts in doubt (ISO/IEC 17025 7.10)."""

from datetime import date

from django.utils import timezone

from budgets.models import Certificate, IssuedRecord, RecordKind, Ruling, RulingAction
from budgets.models.compliance import Statement
from budgets.models.records import CaseRecord
from budgets.services.common.permissions import require_manager
from budgets.services.common.validation import bad_field, checked_reason
from budgets.services.compliance import statements
from budgets.services.equipment.usage import lock_instrument
from budgets.services.integrity.attempts import issuing
from budgets.services.integrity.clock import time_of_record
from budgets.services.integrity.issued_records import issue_record
from budgets.services.recalibration.impact import affected_budgets, affected_statements
from budgets.services.recalibration.movement import forerunners, movements
from budgets.services.recalibration.rechecks import decide_pending, open_rechecks
from emclab.accounts.models import Laboratory, User
from emclab.errors import WrongState


@issuing
def rule_on(
    *,
    user: User,
    statement: Statement,
    certificate: Certificate | None,
    action: str,
    reason: str,
    customer_told_on: date | None = None,
) -> Ruling:
    """Replace the statement, withdraw it or let it stand. Withdrawing needs no certificate."""
    require_manager(user)
    # Rulings take turns with statements, so that none is both replaced and withdrawn.
    Laboratory.objects.select_for_update().first()
    statements.require_current(statement)
    reason = checked_reason(reason)
    if action not in RulingAction.values:
        raise bad_field("action", f"Choose one of: {', '.join(RulingAction.values)}.")
    if customer_told_on is None and action != RulingAction.STAND:
        raise bad_field("customer_told_on", "Give the day on which the customer was told.")
    if (
        customer_told_on
        and not timezone.localdate(statement.issued_at) <= customer_told_on <= timezone.localdate()
    ):
        raise bad_field("customer_told_on", "The customer was told between the statement’s issue and today.")
    if certificate:
        lock_instrument(certificate.instrument)
        decide_pending(certificate.rechecks.filter(statement=statement))
        if not open_rechecks().filter(certificate=certificate, statement=statement).exists():
            raise WrongState(f"Certificate {certificate} leaves nothing open about {statement}.")
    elif action != RulingAction.WITHDRAW:
        raise bad_field("certificate", "Name the certificate that puts it in doubt.")
    if certificate and action == RulingAction.REPLACE:
        statements.replace_with_certificate(
            user=user, original=statement, certificate=certificate, reason=reason
        )
    time_of_record()
    return Ruling.objects.create(
        statement=statement,
        certificate=certificate,
        action=action,
        reason=reason,
        customer_told_on=customer_told_on,
        made_by=user,
    )


def case_of(certificate: Certificate) -> IssuedRecord | None:
    return IssuedRecord.objects.filter(kind=RecordKind.CASE, subject=f"certificate/{certificate.pk}").first()


@issuing
def close_case(*, user: User, certificate: Certificate) -> IssuedRecord:
    """Issue the record of what followed from the certificate, once no statement waits for a manager."""
    require_manager(user)
    lock_instrument(certificate.instrument)
    certificate.refresh_from_db()
    if certificate.replaced_by_id or not certificate.has_tables:
        why = "has been replaced by a corrected entry" if certificate.replaced_by_id else "has no tables yet"
        raise WrongState(f"Certificate {certificate} {why}.")
    decide_pending(certificate.rechecks.all())
    affected = affected_statements(certificate)
    if waiting := [each["number"] for each in affected if each["is_open"]]:
        raise WrongState(f"First deal with {', '.join(waiting[:10])}{' and others' * bool(waiting[10:])}.")
    contents: CaseRecord = {
        "title": f"{certificate.instrument}, certificate {certificate}",
        "certificate": certificate.number,
        "drift": [each.summary for each in movements(certificate)],
        "budgets": affected_budgets(certificate),
        "statements": affected,
    }
    earlier = case_of(certificate)
    if earlier and all(earlier.frozen[name] == value for name, value in contents.items()):
        raise WrongState(f"{earlier} already records this case as it stands.")
    before = [*filter(None, [getattr(certificate, "replaces", None)]), *forerunners(certificate)[:1]]
    return issue_record(
        user, RecordKind.CASE, f"certificate/{certificate.pk}", contents, [*before, certificate]
    )
