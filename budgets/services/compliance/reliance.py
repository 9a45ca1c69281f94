"""Which statements rest on a budget or an instrument."""

from django.db.models import QuerySet

from budgets.models import Budget, Instrument
from budgets.models.compliance import Statement


def statement_summaries() -> QuerySet[Statement]:
    """For lists, which need no record."""
    statements = Statement.objects.select_related("assessment", "replacement", "replaces")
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
