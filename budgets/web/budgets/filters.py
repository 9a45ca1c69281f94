"""One definition of the budget list's filters, for the page and the API."""

import django_filters
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from budgets.models import Revision, Status
from budgets.models.budgets import RevisionQuerySet
from budgets.web.common.forms import FrequencyField
from emclab.web.lists import SearchFilter


@extend_schema_field(OpenApiTypes.STR)
class FrequencyFilter(django_filters.Filter):
    field_class = FrequencyField


class BudgetFilter(django_filters.FilterSet):
    search = SearchFilter("title", "budget__reference", "setup")
    status = django_filters.ChoiceFilter(choices=Status.choices, label="Status", empty_label="Any")
    measurement_type = django_filters.CharFilter(label="Measurement type")
    frequency = FrequencyFilter(method="within_band", label="Frequency")
    setup = django_filters.CharFilter()
    distance_m = django_filters.NumberFilter()
    polarisation = django_filters.CharFilter()
    parameter = django_filters.CharFilter()
    reference_edition = django_filters.CharFilter()

    class Meta:
        model = Revision
        fields: list[str] = []

    def filter_queryset(self, queryset: RevisionQuerySet) -> QuerySet[Revision]:
        # A revision in force must be found as approved even while a later draft is open.
        return super().filter_queryset(
            queryset if self.form.cleaned_data.get("status") else queryset.newest()
        )

    def within_band(self, revisions: QuerySet[Revision], name: str, hertz: float) -> QuerySet[Revision]:
        return revisions.filter(low_hz__lte=hertz, high_hz__gte=hertz)
