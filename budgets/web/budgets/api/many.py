"""budgets/refresh/, budgets/submit/ and budgets/approve/: one step for many."""

from typing import Any, cast

from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Status
from budgets.services.budgets.many import MAX_SELECTED, Selected, StepOutcome, act_on_many
from budgets.services.budgets.workflow import Expected
from budgets.web.common.api import BudgetsAPIView, CanEditOrOnlyReads, DocumentParser, StrictSerializer
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer, error_body


class SelectedSerializer(StrictSerializer):
    id = serializers.IntegerField(min_value=1, max_value=2**31 - 1)
    revision = serializers.IntegerField(required=False, min_value=1)
    etag = serializers.CharField(required=False)


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "object", "required": ["id"]}]})
class SelectedField(serializers.Field):
    def to_internal_value(self, data: Any) -> Selected:
        given = SelectedSerializer.read(data if isinstance(data, dict) else {"id": data})
        etag = given["etag"].strip('"') if "etag" in given else None
        return Selected(given["id"], Expected(given.get("revision"), etag))


class SelectionSerializer(StrictSerializer):
    budgets = serializers.ListField(
        child=SelectedField(),
        allow_empty=False,
        help_text=f"At most {MAX_SELECTED} ids, or objects of `id` with the `revision` or `etag` seen.",
    )
    reason = serializers.CharField(required=False, help_text="For refresh/. By default, why each is stale.")


class StepOutcomeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    ok = serializers.BooleanField()
    reference = serializers.CharField(allow_null=True)
    revision = serializers.IntegerField(allow_null=True)
    status = serializers.ChoiceField(Status.choices, allow_null=True)
    reported = serializers.CharField(allow_null=True)
    error = serializers.JSONField(allow_null=True, help_text="As in the answer to a single refused request.")


class StepOutcomesSerializer(serializers.Serializer):
    results = StepOutcomeSerializer(many=True)


def _described(outcome: StepOutcome) -> dict[str, object]:
    revision, refusal = outcome.revision, outcome.refusal
    return {
        "id": outcome.budget_id,
        "ok": refusal is None,
        "reference": revision and revision.budget.reference,
        "revision": revision and revision.number,
        "status": revision and revision.status,
        "reported": (revision and revision.reported) or None,
        "error": refusal and error_body(refusal.status, refusal.message, refusal.fields)["error"],
    }


class ManyView(BudgetsAPIView):
    permission_classes = [CanEditOrOnlyReads]
    parser_classes = [DocumentParser]
    step = ""

    @extend_schema(
        request=SelectionSerializer,
        responses={200: StepOutcomesSerializer, **dict.fromkeys((400, 403, 413), ErrorSerializer)},
    )
    def post(self, request: Request) -> Response:
        """Take the step for each budget by itself. A refusal of one is a 200 too: read each `ok`."""
        given = SelectionSerializer.read(request.data)
        outcomes = act_on_many(
            [self.step],
            user=cast(User, request.user),
            selected=given["budgets"],
            reason=given.get("reason", ""),
        )
        return Response({"results": [_described(each) for each in outcomes]})


def view_for(step: str) -> Any:
    """Return the route's view, under a name of its own in the schema."""
    named = extend_schema_view(post=extend_schema(operation_id=f"budgets_{step}_many"))
    view: Any = type(f"{step.title()}ManyView", (ManyView,), {"step": step})
    return named(view).as_view()
