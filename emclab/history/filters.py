"""One definition of the log's filters, for the page, its export and the API."""

import django_filters
from django import forms
from django.db.models import QuerySet

from emclab.history.models import Change
from emclab.history.recording import TRACKED
from emclab.web.lists import SearchFilter


def _topics() -> list[tuple[str, str]]:
    return [(topic, topic.capitalize()) for topic in sorted({each.topic for each in TRACKED.values()})]


class ChangeFilter(django_filters.FilterSet):
    search = SearchFilter("title", "who", label="Record or person")
    topic = django_filters.ChoiceFilter(choices=_topics, label="Topic", empty_label="Any")
    way = django_filters.ChoiceFilter(choices=Change.Way.choices, label="Made by", empty_label="Any way")
    since = django_filters.DateFilter(
        "at", "date__gte", label="From", widget=forms.DateInput({"type": "date"})
    )
    until = django_filters.DateFilter("at", "date__lte", label="To", widget=forms.DateInput({"type": "date"}))
    subject = django_filters.CharFilter(
        method="find_subject",
        widget=forms.HiddenInput,
        help_text="A record with its parts, such as instrument/3.",
    )

    class Meta:
        model = Change
        fields: list[str] = []

    def find_subject(self, changes: QuerySet[Change], name: str, subject: str) -> QuerySet[Change]:
        return changes.filter(subject__startswith=f"{subject.strip('/')}/")
