"""Which statements rest on a budget or an instrument."""

from django.db.models import QuerySet

from budgets.models import Budget, Instrument, InstrumentStatus
from budgets.models.compliance import Statement


def statement_summaries() -> QuerySet[Statement]:
    """For lists, which need no record."""
    statements = Statement.objects.select_related("assessment", "replacement", "replaces")
    statements = statements.prefetch_related("rechecks", "rulings")
    return statements.defer("record", "assessment__record", "replacement__record", "replaces__record")


def statements_relying_on(
    *, budget: Budget | None = None, instrument: Instrument | None = None
) -> QuerySet[Statement]:
    """Newest first, replaced ones included: their customers hold them too."""
    if (budget is None) == (instrument is None):
        raise TypeError("Name a budget or an instrument.")
    if budget:
        relying = Statement.objects.filter(assessment__revisions__budget=budget)
    else:
        relying = Statement.objects.filter(uses__instrument=instrument)
    return statement_summaries().filter(pk__in=relying.values("pk"))


def statements_since_calibration(instrument: Instrument) -> QuerySet[Statement]:
    """Return those whose test an instrument that has turned out faulty may have spoilt."""
    relying = statements_relying_on(instrument=instrument)
    if instrument.status != InstrumentStatus.OUT_OF_SERVICE:
        return relying.none()
    # One without tables may be the very calibration that it failed.
    certificates = list(instrument.certificates.filter(replaced_by=None))
    newest = next((each for each in certificates if each.has_tables), next(iter(certificates[1:]), None))
    return relying.filter(assessment__test_date__gte=newest.calibrated_on) if newest else relying
