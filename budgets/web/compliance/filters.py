"""The lists' filters, for pages and API."""

import django_filters

from budgets.metrology.conformity.decision import VERDICTS
from budgets.models.compliance import ScanAssessment, Statement
from budgets.presentation.verdicts import verdict_name
from emclab.web.lists import SearchFilter

_VERDICTS = [(verdict, verdict_name(verdict)) for verdict in VERDICTS]


class AssessmentFilter(django_filters.FilterSet):
    search = SearchFilter("item", "limit_name")
    verdict = django_filters.ChoiceFilter(choices=_VERDICTS, label="Verdict", empty_label="Any")

    class Meta:
        model = ScanAssessment
        fields: list[str] = []


class StatementFilter(django_filters.FilterSet):
    search = SearchFilter("number", "customer", "item")
    verdict = django_filters.ChoiceFilter(
        "assessment__verdict", choices=_VERDICTS, label="Verdict", empty_label="Any"
    )
    budget = django_filters.CharFilter(
        "assessment__revisions__budget__reference",
        distinct=True,
        label="Relied on budget",
        help_text="Its reference, such as UB-0001.",
    )
    instrument = django_filters.CharFilter(
        "uses__instrument__key", distinct=True, label="Relied on instrument", help_text="Its key."
    )

    class Meta:
        model = Statement
        fields: list[str] = []
