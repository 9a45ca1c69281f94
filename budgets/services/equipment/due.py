"""When instruments are due for calibration."""

from datetime import date, timedelta

from django.db.models import OuterRef, QuerySet, Subquery

from budgets.models import Certificate, Instrument
from budgets.models.equipment import USABLE

NOTICE = timedelta(days=30)


def instruments_with_due_date() -> QuerySet[Instrument]:
    """Each with `due_on`, that of its newest certificate."""
    newest = Certificate.objects.filter(instrument=OuterRef("pk"), replaced_by=None)
    return Instrument.objects.annotate(due_on=Subquery(newest.values("due_on")[:1]))


def instruments_due(by: date) -> QuerySet[Instrument]:
    due = instruments_with_due_date().filter(status__in=USABLE, due_on__lte=by)  # type: ignore[misc]
    return due.order_by("due_on")
