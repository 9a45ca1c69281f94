"""budgets/{id}/variants/ and budgets/compare/."""

from typing import Any, cast

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import parse_frequency
from budgets.metrology.notation import POLARISATIONS
from budgets.models import Budget
from budgets.services.budgets.contents import find_revision
from budgets.services.budgets.side_by_side import compare, find_revisions
from budgets.services.budgets.variants import MAX_VARIANTS, create_variants
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    StrictSerializer,
    check_names,
)
from budgets.web.common.revisions import BudgetSerializer, RevisionChoiceSerializer
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer

REFUSALS = dict.fromkeys((400, 403, 404, 413), ErrorSerializer)


class BandEndTextField(serializers.CharField):
    def to_internal_value(self, data: Any) -> Any:
        try:
            return parse_frequency(super().to_internal_value(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class VariantsSerializer(RevisionChoiceSerializer):
    bands_hz = serializers.ListField(
        child=serializers.ListField(child=BandEndTextField(), min_length=2, max_length=2),
        required=False,
        max_length=MAX_VARIANTS + 1,
        help_text="Each is [low, high], in hertz or as text such as 200MHz.",
    )
    distances_m = serializers.ListField(
        child=serializers.FloatField(), required=False, max_length=MAX_VARIANTS + 1
    )
    polarisations = serializers.ListField(
        child=serializers.ChoiceField(POLARISATIONS), required=False, max_length=2
    )


class VariantSerializer(serializers.Serializer):
    budget = BudgetSerializer(source="revision")
    review = serializers.ListField(
        child=serializers.CharField(), help_text="Rows whose copied values may not hold."
    )


class VariantsView(BudgetsAPIView):
    permission_classes = [CanEditOrOnlyReads]
    parser_classes = [DocumentParser]

    @extend_schema(request=VariantsSerializer, responses={201: VariantSerializer(many=True), **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Create a draft for each combination of the bands, distances and polarisations."""
        StrictSerializer.read(request.query_params)
        given = VariantsSerializer.read(request.data)
        revision = find_revision(get_object_or_404(Budget, pk=pk), given.pop("revision", None))
        variants = create_variants(user=cast(User, request.user), revision=revision, **given)
        return Response(VariantSerializer(variants, many=True).data, 201)


class CompareView(BudgetsAPIView):
    permission_classes = [CanRead]

    @extend_schema(
        operation_id="budgets_compare",
        parameters=[
            OpenApiParameter(
                "budget", str, many=True, required=True, explode=True, description="An id, or id:revision."
            )
        ],
        responses={200: OpenApiTypes.OBJECT, **REFUSALS},
    )
    def get(self, request: Request) -> Response:
        """Budgets side by side. Each row has a cell for each budget, or null where that has no such row."""
        check_names(request.query_params.dict(), ["budget"])
        sides, lines = compare(find_revisions(request.query_params.getlist("budget")))
        budgets = [
            {"id": side.revision.budget_id, "reference": side.revision.budget.reference}
            | {"revision": side.revision.number, "status": side.revision.status, "title": side.revision.title}
            | {"unit": side.revision.unit}
            | {
                name: side.result.get(name) if side.result else None
                for name in ("miu", "scu", "u_cispr", "excess")
            }
            for side in sides
        ]
        return Response({"budgets": budgets, "rows": lines})
