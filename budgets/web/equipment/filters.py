"""One definition of the register's filters, for pages and API."""

import django_filters
from django import forms
from django.db.models import Q, QuerySet

from budgets.models import Certificate, Instrument, InstrumentKind, InstrumentStatus, Setup


class SearchableFilter(django_filters.FilterSet):
    searched: tuple[str, ...] = ()
    search = django_filters.CharFilter(method="find_words", label="Search", widget=forms.SearchInput)

    def find_words(self, records: QuerySet, name: str, text: str) -> QuerySet:
        for word in text.split()[:10]:
            records = records.filter(
                Q(*((f"{field}__icontains", word) for field in self.searched), _connector=Q.OR)
            )
        return records


class InstrumentFilter(SearchableFilter):
    searched = ("maker", "model", "serial", "asset_number", "location", "key")
    kind = django_filters.ChoiceFilter(choices=InstrumentKind.choices, empty_label="Any")
    status = django_filters.ChoiceFilter(choices=InstrumentStatus.choices, empty_label="Any")
    setup = django_filters.CharFilter("places__setup__slug")
    due_by = django_filters.DateFilter(
        "due_on", "lte", label="Calibration due by", widget=forms.DateInput({"type": "date"})
    )

    class Meta:
        model = Instrument
        fields: list[str] = []


class CertificateFilter(SearchableFilter):
    searched = ("number", "calibration_lab", "instrument__model", "instrument__serial")
    instrument = django_filters.CharFilter("instrument__key", help_text="The instrument’s key.")
    due_by = django_filters.DateFilter("due_on", "lte")

    class Meta:
        model = Certificate
        fields: list[str] = []


class SetupFilter(SearchableFilter):
    searched = ("slug", "name")
    instrument = django_filters.CharFilter("places__instrument__key", help_text="The instrument’s key.")

    class Meta:
        model = Setup
        fields: list[str] = []
