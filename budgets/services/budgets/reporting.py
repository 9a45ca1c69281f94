"""A revision's record and its PDF."""

from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.utils import timezone

from budgets.models import Budget, Certificate, EditionConfirmation, Revision
from budgets.models.records import BudgetRecord, Confirmation, ReportParticulars
from budgets.services.budgets.contents import RevisionContents, changes_since, contents_of
from budgets.services.budgets.evaluating import EvaluatedBudget
from budgets.services.budgets.evidence import comparisons_for
from budgets.services.budgets.records import build_record
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.names import name_of_setup
from budgets.services.integrity.fingerprints import certificate_hash
from budgets.services.integrity.issuing import issue, render
from budgets.services.scope.ceilings import ceiling_for
from emclab.accounts.models import Laboratory, User
from emclab.errors import Forbidden, NotFound


def freeze(revision: Revision, evaluated: EvaluatedBudget) -> None:
    """Give a revision that is being approved its record, hash and PDF. The caller saves it."""
    contents = RevisionContents.of(evaluated)
    record = _record(revision, contents, [each for _, each in evaluated.resolution.equipment if each])
    revision.record, revision.content_hash, revision.report = issue(
        record, revision.report_number, settings.REPORT_RENDERER
    )


def report_for(*, user: User, budget: Budget, number: int | None) -> tuple[str, bytes]:
    """File name and content of the report of revision `number`, or of the one in force."""
    if number is not None:
        revision = budget.revisions.filter(number=number).first()
        missing = f"{budget} has no revision {number}."
    else:
        revision = budget.revisions.in_force().first() or budget.revisions.filter(report=None).first()
        missing = f"{budget} has no revision in force. Name an earlier one with ?revision=N."
    if revision is None:
        raise NotFound(missing)
    if revision.report:
        return f"{revision.report_number}.pdf", bytes(revision.report.content)
    if not user.can_read:
        raise Forbidden("A client may download approved reports only.")
    contents = contents_of(revision)
    revision.reported = contents.result["miu"]["reported"] if contents.result else ""
    record = _record(revision, contents, ())
    return f"{revision.report_number}-draft.pdf", render(record, None, settings.REPORT_RENDERER)


def _record(
    revision: Revision, contents: RevisionContents, certificates: Sequence[Certificate]
) -> BudgetRecord:
    lab = Laboratory.current()
    earlier = revision.budget.revisions.filter(number__lt=revision.number).first()
    check = EditionConfirmation.objects.filter(edition=revision.reference_edition).first()
    with timezone.override(lab.time_zone):
        report: ReportParticulars = {
            "number": revision.report_number,
            "reference": revision.budget.reference,
            "revision": revision.number,
            "replaces": earlier.report_number if earlier else None,
            "reason": revision.reason,
            "status": str(revision.status),
            "prepared_by": _signature(revision.submitted_by or revision.edited_by),
            "prepared_at": _local(revision.submitted_at or revision.edited_at),
            "approved_by": _signature(revision.approved_by),
            "approved_at": _local(revision.approved_at),
        }
        if revision.approved_by and revision.was_prepared_by(revision.approved_by):
            report["no_second_person"] = True
        confirmation: Confirmation | None = (
            {"by": str(check.confirmed_by), "on": timezone.localdate(check.confirmed_at).isoformat()}
            if check
            else None
        )
    return build_record(
        contents.parsed,
        current_catalogue(),
        result=contents.result,
        laboratory=lab.identity(),
        report=report,
        edition_confirmation=confirmation,
    ) | {
        "notes": contents.notes,
        "setup_name": name_of_setup(revision.setup) if revision.setup else None,
        "ceiling": ceiling_for(revision),
        "certificate_hashes": [(each.pk, each.number, certificate_hash(each)) for each in certificates],
        "changes": changes_since(earlier, contents),
        "comparisons": comparisons_for(revision.budget, contents.result),
    }


def _signature(user: User | None) -> str | None:
    return str(user) if user else None


def _local(moment: datetime | None) -> str | None:
    return timezone.localtime(moment).isoformat(timespec="seconds") if moment else None
