"""The log, by page and by REST."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django.http import HttpRequest, StreamingHttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.text import Truncator
from django.views.decorators.http import require_safe
from rest_framework import serializers
from rest_framework.generics import ListAPIView

from emclab.accounts.access import reader_required
from emclab.history.export import as_text, history_csv
from emclab.history.filters import ChangeFilter
from emclab.history.models import Change
from emclab.web.api import CanRead
from emclab.web.lists import requested_page

FIELDS_SHOWN = 200
CHARACTERS_SHOWN = 400


@reader_required
@require_safe
def log_page(request: HttpRequest, as_csv: bool = False) -> Any:
    filters = ChangeFilter(request.GET, Change.objects.all())
    if as_csv and filters.is_valid():
        headers = {"Content-Disposition": 'attachment; filename="history.csv"'}
        return StreamingHttpResponse(
            history_csv(changes=filters.qs), content_type="text/csv; charset=utf-8", headers=headers
        )
    page = requested_page(request, filters.qs if filters.is_valid() else Change.objects.none())
    entries = [
        (change, [[_shown(cell) for cell in field] for field in change.fields[:FIELDS_SHOWN]])
        for change in page
    ]
    context = {"form": filters.form, "page": page, "entries": entries}
    return render(request, "history/log.html", context, status=200 if filters.is_valid() else 400)


def _shown(value: Any) -> str:
    text = as_text(value)
    if text.endswith("Z"):
        with suppress(ValueError, OverflowError):
            return f"{timezone.localtime(datetime.fromisoformat(text)):%Y-%m-%d %H:%M:%S}"
    return (
        Truncator(text[: CHARACTERS_SHOWN + 1]).chars(CHARACTERS_SHOWN)
        if len(text) > CHARACTERS_SHOWN
        else text
    )


class ChangeSerializer(serializers.ModelSerializer):
    changes = serializers.JSONField(source="fields", help_text="[field, before, after] for each field.")

    class Meta:
        model = Change
        fields = ["id", "at", "who", "way", "way_detail", "topic", "subject", "title", "action", "changes"]


class ChangeList(ListAPIView):
    """Who changed what, the newest first."""

    permission_classes = [CanRead]
    queryset = Change.objects.all()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter
