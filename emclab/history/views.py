"""The log, by page and by REST."""

from typing import Any

from django.http import HttpRequest, StreamingHttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from rest_framework import serializers
from rest_framework.generics import ListAPIView

from emclab.accounts.access import reader_required
from emclab.history.export import history_csv
from emclab.history.filters import ChangeFilter
from emclab.history.models import Change
from emclab.history.wording import event_of, log_line
from emclab.web.api import CanRead
from emclab.web.lists import requested_page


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
    context = {"form": filters.form, "page": page, "lines": list(map(log_line, page))}
    return render(request, "history/log.html", context, status=200 if filters.is_valid() else 400)


class ChangeSerializer(serializers.ModelSerializer):
    changes = serializers.JSONField(source="fields", help_text="[field, before, after] for each field.")
    event = serializers.SerializerMethodField(help_text="The step, such as approved, or else the action.")

    class Meta:
        model = Change
        fields = [
            "id",
            "at",
            "who",
            "way",
            "way_detail",
            "topic",
            "subject",
            "title",
            "action",
            "event",
            "changes",
        ]

    def get_event(self, change: Change) -> str:
        return event_of(change)


class ChangeList(ListAPIView):
    """Who changed what, the newest first."""

    permission_classes = [CanRead]
    queryset = Change.objects.all()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter
