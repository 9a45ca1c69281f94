"""What every list shares, on a page and in the API: its search, its pages and the check of its query."""

from typing import Any

import django_filters
from django import forms
from django.conf import settings
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.request import Request

from emclab.web.api import check_names
from emclab.web.searching import containing, words_of


class SearchFilter(django_filters.CharFilter):
    """Find a text in any of the `searched` fields. With `each_word`, its words may stand apart."""

    def __init__(
        self, *searched: str, each_word: bool = False, label: str = "Search", **options: Any
    ) -> None:
        super().__init__(label=label, widget=forms.SearchInput, **options)
        self.searched, self.each_word = searched, each_word

    def filter(self, records: QuerySet, text: str) -> QuerySet:
        return (
            containing(records, self.searched, words_of(text) if self.each_word else [text])
            if text
            else records
        )


class StrictFilterBackend(DjangoFilterBackend):
    """Refuse a name in the query that the view's filters do not know."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        if filters := getattr(view, "filterset_class", None):
            check_names(request.query_params, [*filters.base_filters, "page"])
        return super().filter_queryset(request, queryset, view)


def requested_page(request: HttpRequest, records: Any, size: int = settings.PAGE_SIZE) -> Page:
    return Paginator(records, size).get_page(request.GET.get("page"))
