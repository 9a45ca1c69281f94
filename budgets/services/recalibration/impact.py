"""The budgets and statements that one certificate bears on."""

from django.utils import timezone

from budgets.models import OPEN, Certificate, Recheck, RecheckState, Reliance, Revision, Ruling, Status
from budgets.models.compliance import Statement
from budgets.models.records import AffectedBudget, AffectedStatement, RulingData
from budgets.services.compliance.reliance import statement_summaries
from budgets.services.recalibration.movement import forerunners
from budgets.services.scope.ceilings import ceiling_for, entries_with_ceiling


def affected_budgets(certificate: Certificate) -> list[AffectedBudget]:
    """Return each budget that rested on the instrument before this certificate, and those built on them."""
    relying = Reliance.objects.filter(instrument=certificate.instrument_id).values("revision")
    by_budget: dict[int, list[Revision]] = {}
    for revision in Revision.objects.filter(pk__in=relying).summaries().order_by("budget_id", "number"):
        by_budget.setdefault(revision.budget_id, []).append(revision)
    pairs: dict[int, tuple[Revision, Revision | None]] = {}
    for key, revisions in by_budget.items():
        after = next((each for each in revisions if certificate.pk in each.standing.known_certificates), None)
        earlier = [each for each in revisions if after is None or each.number < after.number]
        if earlier and (after or earlier[-1].status == Status.APPROVED):
            pairs[key] = earlier[-1], after
    sources = [before.pk for before, _ in pairs.values()]
    while sources:
        built_on = (
            Revision.objects.in_force()
            .filter(reliances__source_revision__in=sources)
            .exclude(budget__in=list(pairs))
        )
        found = list(built_on.summaries().distinct())
        pairs |= {each.budget_id: (each, None) for each in found}
        sources = [each.pk for each in found]
    unfinished = dict(
        Revision.objects.filter(budget__in=list(pairs), status__in=OPEN).values_list("budget", "status")
    )
    entries, budgets = entries_with_ceiling(), list[AffectedBudget]()
    for before, after in pairs.values():
        changes = before.standing.changes
        now = after.reported if after else before.standing.reported_now if changes else before.reported
        allowed = ceiling_for(after or before, entries)
        ceilings = [each for each in (before.u_cispr, allowed["u_max"] if allowed else None) if each]
        u_lab, u_lab_now = float(before.reported), float(now) if now[:1].isdigit() else None
        budgets.append(
            {
                "id": before.budget_id,
                "reference": before.budget.reference,
                "title": before.title,
                "unit": before.unit,
                "u_lab": u_lab,
                "reported": before.reported,
                "u_lab_now": u_lab_now,
                "reported_now": now or None,
                "ceiling": min(ceilings, default=None),
                "crosses_ceiling": u_lab_now is not None
                and any(u_lab <= each < u_lab_now for each in ceilings),
                "state": "approved"
                if after
                else unfinished.get(before.budget_id, "stale" if changes else "unchanged"),
                "report": str(after or before),
            }
        )
    return budgets


def affected_statements(certificate: Certificate) -> list[AffectedStatement]:
    """Return each statement that relied on the certificate before, as far as it has been decided again."""
    rechecks = {each.statement_id: each for each in certificate.rechecks.all()}
    if not (rechecks or certificate.has_tables):
        earlier = Statement.objects.filter(uses__certificate__in=forerunners(certificate)[:1]).values_list(
            "pk", flat=True
        )
        waiting = Recheck(state=RecheckState.UNDECIDED, note=f"Certificate {certificate} has no tables yet.")
        rechecks = dict.fromkeys(earlier, waiting)
    statements = statement_summaries().filter(pk__in=list(rechecks)).prefetch_related("rulings__made_by")
    found = [_described(each, rechecks[each.pk]) for each in statements]
    return sorted(
        found, key=lambda each: (not each["in_doubt"], not each["is_open"], not each["ruling"], each["id"])
    )


def _described(statement: Statement, recheck: Recheck) -> AffectedStatement:
    ruling = next(
        (each for each in statement.rulings.all() if each.certificate_id == recheck.certificate_id), None
    )
    is_open = recheck.pk is not None and recheck in statement.open_rechecks
    return {
        "id": statement.pk,
        "number": statement.number,
        "test_date": statement.assessment.test_date.isoformat(),
        "verdict": statement.assessment.verdict,
        "margin": recheck.margin,
        "verdict_now": recheck.verdict_now or None,
        "margin_now": recheck.margin_now,
        "state": str(recheck.state),
        "in_doubt": is_open and recheck.state == RecheckState.CHANGED,
        "is_open": is_open,
        "note": recheck.note,
        "replaced_by": statement.replaced_by.number if statement.replaced_by else None,
        "ruling": described_ruling(ruling or statement.withdrawal),
    }


def described_ruling(ruling: Ruling | None) -> RulingData | None:
    if ruling is None:
        return None
    return {
        "action": ruling.action,
        "reason": ruling.reason,
        "customer_told_on": ruling.customer_told_on.isoformat() if ruling.customer_told_on else None,
        "by": str(ruling.made_by),
        "on": timezone.localdate(ruling.made_at).isoformat(),
    }
