"""The lists' filters, for pages and API."""

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from budgets.metrology.conformity.decision import VERDICTS
from budgets.models.compliance import ScanAssessment, Statement
from budgets.presentation.verdicts import verdict_name

_VERDICTS = [(verdict, verdict_name(verdict)) for verdict in VERDICTS]


class AssessmentFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="find_text", label="Search", widget=forms.SearchInput)
    verdict = django_filters.ChoiceFilter(choices=_VERDICTS, label="Verdict", empty_label="Any")

    class Meta:
        model = ScanAssessment
        fields: list[str] = []

    def find_text(self, found: QuerySet[ScanAssessment], name: str, text: str) -> QuerySet[ScanAssessment]:
        return found.filter(Q(item__icontains=text) | Q(limit_name__icontains=text))


class StatementFilter(django_filters.FilterSet):
    search = django_filters.CharFilter(method="find_text", label="Search", widget=forms.SearchInput)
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

    def find_text(self, found: QuerySet[Statement], name: str, text: str) -> QuerySet[Statement]:
        return found.filter(Q(number__icontains=text) | Q(customer__icontains=text) | Q(item__icontains=text))
