"""One definition of the register's filters, for pages and API."""

import django_filters
from django import forms

from budgets.models import Certificate, Instrument, InstrumentKind, InstrumentStatus, Setup
from emclab.web.lists import SearchFilter


class InstrumentFilter(django_filters.FilterSet):
    search = SearchFilter("maker", "model", "serial", "asset_number", "location", "key", each_word=True)
    kind = django_filters.ChoiceFilter(choices=InstrumentKind.choices, empty_label="Any")
    status = django_filters.ChoiceFilter(choices=InstrumentStatus.choices, empty_label="Any")
    setup = django_filters.CharFilter("places__setup__slug")
    due_by = django_filters.DateFilter(
        "due_on", "lte", label="Calibration due by", widget=forms.DateInput({"type": "date"})
    )

    class Meta:
        model = Instrument
        fields: list[str] = []


class CertificateFilter(django_filters.FilterSet):
    search = SearchFilter(
        "number", "calibration_lab", "instrument__model", "instrument__serial", each_word=True
    )
    instrument = django_filters.CharFilter("instrument__key", help_text="The instrument’s key.")
    due_by = django_filters.DateFilter("due_on", "lte")

    class Meta:
        model = Certificate
        fields: list[str] = []


class SetupFilter(django_filters.FilterSet):
    search = SearchFilter("slug", "name", each_word=True)
    instrument = django_filters.CharFilter("places__instrument__key", help_text="The instrument’s key.")

    class Meta:
        model = Setup
        fields: list[str] = []
