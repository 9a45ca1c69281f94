"""The revision that a request names, and a revision as the API gives it."""

from collections.abc import Sequence
from typing import Any

from django.http import Http404, HttpRequest
from django.urls import reverse
from rest_framework import serializers

from budgets.models import Budget, Revision, Status
from budgets.services.budgets.contents import contents_of, find_revision
from budgets.services.budgets.side_by_side import MAX_BUDGETS
from budgets.services.common.refusals import problem_fields
from budgets.web.common.api import (
    StrictSerializer,
)
from budgets.web.common.schema import DocumentField, ResultField
from emclab.errors import NotFound


def requested_revision(request: HttpRequest, budget: Budget) -> Revision:
    number = request.GET.get("revision")
    try:
        return find_revision(budget, int(number) if number else None)
    except (ValueError, NotFound) as error:
        raise Http404(f"{budget} has no such revision.") from error


class RevisionChoiceSerializer(StrictSerializer):
    revision = serializers.IntegerField(required=False, min_value=1, max_value=2**31 - 1)


class BudgetSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    reference = serializers.CharField()
    revision = serializers.IntegerField()
    status = serializers.ChoiceField(Status.choices)
    stale = serializers.BooleanField(help_text="It is in force, but something that it rests on has changed.")
    etag = serializers.CharField()
    document = DocumentField()
    result = ResultField(allow_null=True)
    obstacles = serializers.ListField(child=serializers.DictField(), help_text="What blocks approval.")
    notes = serializers.ListField(child=serializers.CharField())
    approved_at = serializers.DateTimeField(allow_null=True)
    ended_at = serializers.DateTimeField(allow_null=True)
    content_hash = serializers.CharField(allow_null=True)

    def to_representation(self, revision: Revision) -> dict[str, Any]:
        contents = contents_of(revision, **self.context)
        return super().to_representation(
            {
                "id": revision.budget_id,
                "reference": revision.budget.reference,
                "revision": revision.number,
                "status": revision.status,
                "stale": revision.is_stale,
                "etag": f'"{revision.etag}"',
                "document": contents.document,
                "result": contents.result,
                "obstacles": problem_fields(contents.obstacles),
                "notes": contents.notes,
                "approved_at": revision.approved_at,
                "ended_at": revision.ended_at,
                "content_hash": revision.content_hash or None,
            }
        )


def comparison_url(revisions: Sequence[Revision]) -> str:
    if len(revisions) > MAX_BUDGETS:
        return reverse("budget-list")
    return reverse(
        "budget-compare", query={"budget": [f"{each.budget_id}:{each.number}" for each in revisions]}
    )
