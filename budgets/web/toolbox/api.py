"""toolbox/, calculators/ and a budget's comparisons/."""

from typing import Any, cast

import django_filters
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import calculators
from budgets.metrology.statistics import TOOLS, Tool
from budgets.models import Budget
from budgets.models.evidence import Comparison
from budgets.services.budgets import evidence
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    StrictSerializer,
    check_names,
)
from emclab.accounts.models import User
from emclab.errors import BadInput, ErrorSerializer

_REFUSALS = dict.fromkeys((400, 403, 404, 409, 413), ErrorSerializer)


class _DescriptionSerializer(serializers.Serializer):
    key = serializers.CharField()
    title = serializers.CharField()
    formula = serializers.CharField()
    inputs = serializers.ListField(child=serializers.DictField(), help_text="Enough to build a form from.")

    def get_fields(self) -> dict[str, serializers.Field]:
        # As a class attribute it would hide the `source` that every serializer has.
        return super().get_fields() | {"source": serializers.CharField()}


class CalculatorSerializer(_DescriptionSerializer):
    fits = serializers.ListField(child=serializers.CharField(), help_text="The required quantities it suits.")


class ToolSerializer(_DescriptionSerializer):
    summary = serializers.CharField()
    example = serializers.DictField(help_text="A request body for toolbox/{key}/.")


class ToolVerdictSerializer(serializers.Serializer):
    key = serializers.CharField()
    favourable = serializers.BooleanField()
    sentence = serializers.CharField()


class ToolAnswerSerializer(serializers.Serializer):
    inputs = serializers.DictField(help_text="As used, with defaults.")
    results = serializers.DictField(child=serializers.FloatField())
    points = serializers.ListField(child=serializers.DictField(child=serializers.FloatField()))
    verdict = ToolVerdictSerializer(allow_null=True)
    warnings = serializers.ListField(child=serializers.CharField())
    working = serializers.DictField(help_text="Title, formula, source, inputs, steps and table, as text.")


class _ToolboxView(BudgetsAPIView):
    permission_classes = [CanRead]
    parser_classes = [DocumentParser]
    query_names: tuple[str, ...] = ()

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        check_names(request.query_params, self.query_names if request.method == "GET" else ())


class CalculatorListView(_ToolboxView):
    @extend_schema(responses=CalculatorSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The calculators that a row of a budget document can name, with their inputs."""
        return Response(calculators.describe())


class ToolListView(_ToolboxView):
    @extend_schema(responses=ToolSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The tools, with their inputs."""
        return Response([tool.describe() for tool in TOOLS.values()])


def tool_view(tool: Tool) -> Any:
    """A view for each tool, so that the schema describes each one's own inputs."""
    body = {
        "type": "object",
        "properties": {each.name: each.schema for each in tool.inputs},
        "additionalProperties": False,
    }
    if required := [each.name for each in tool.inputs if each.required and not each.when]:
        body["required"] = required

    class ToolView(_ToolboxView):
        @extend_schema(
            summary=tool.title,
            description=f"{tool.summary} Stores nothing.\n\n{'; '.join(tool.formula)}\n\n{tool.source}",
            request={"application/json": body},
            examples=[OpenApiExample("Example", dict(tool.example), request_only=True)],
            responses={200: ToolAnswerSerializer, 400: ErrorSerializer, 413: ErrorSerializer},
        )
        def post(self, request: Request) -> Response:
            return Response(tool.answer(request.data))

    return ToolView.as_view()


class NewComparisonSerializer(StrictSerializer):
    title = serializers.CharField(max_length=200)
    date = serializers.DateField()
    method = serializers.CharField(help_text=f"The tool: {' or '.join(evidence.METHODS)}.")
    inputs = serializers.DictField(
        help_text="That tool’s inputs, without `unit`. Without `claimed`, the budget’s U is tested."
    )


class ComparisonWithdrawalSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=2000)


class ComparisonSerializer(serializers.ModelSerializer):
    recorded_by: serializers.Field = serializers.StringRelatedField()
    withdrawn_by: serializers.Field = serializers.StringRelatedField(allow_null=True)

    class Meta:
        model = Comparison
        fields = (
            *("id", "budget", "title", "date", "method", "inputs", "scope", "claimed", "results", "facts"),
            *("verdict", "favourable", "recorded_by", "recorded_at"),
            *("withdrawn_by", "withdrawn_at", "withdrawn_reason"),
        )


class ComparisonFilter(django_filters.FilterSet):
    method = django_filters.ChoiceFilter(
        choices=[(key, tool.title) for key, tool in evidence.METHODS.items()]
    )
    # BooleanFilter would take a misspelt value as no filter at all.
    favourable = django_filters.TypedChoiceFilter(
        choices=[("true", "true"), ("false", "false")], coerce=lambda text: text == "true"
    )


def _body(request: Request, serializer: type[StrictSerializer]) -> dict[str, Any]:
    if not isinstance(request.data, dict):
        raise BadInput("The request must be a JSON object.")
    return serializer.read(request.data)


class ComparisonListView(_ToolboxView, GenericAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    queryset = Comparison.objects.select_related("recorded_by", "withdrawn_by")
    serializer_class = ComparisonSerializer
    filterset_class = ComparisonFilter
    query_names = ("page", *ComparisonFilter.base_filters)

    @extend_schema(operation_id="comparisons_list", responses=ComparisonSerializer(many=True), filters=True)
    def get(self, request: Request, pk: int) -> Response:
        """A budget's interlaboratory comparisons, the latest first, withdrawn ones included."""
        stored = self.get_queryset().filter(budget=get_object_or_404(Budget, pk=pk))
        page = self.paginate_queryset(self.filter_queryset(stored))
        return self.get_paginated_response(ComparisonSerializer(page, many=True).data)

    @extend_schema(request=NewComparisonSerializer, responses={201: ComparisonSerializer, **_REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Evaluate a comparison and keep it as evidence. The next approval freezes it in the report."""
        comparison = evidence.record_comparison(
            user=cast(User, request.user),
            budget=get_object_or_404(Budget, pk=pk),
            **_body(request, NewComparisonSerializer),
        )
        return Response(ComparisonSerializer(comparison).data, 201)


class ComparisonWithdrawView(_ToolboxView):
    permission_classes = [CanRead, CanEditOrOnlyReads]

    @extend_schema(request=ComparisonWithdrawalSerializer, responses={200: ComparisonSerializer, **_REFUSALS})
    def post(self, request: Request, pk: int, number: int) -> Response:
        """Leave a comparison out of future approvals. It stays on file, and in approved reports."""
        comparison = evidence.withdraw_comparison(
            user=cast(User, request.user),
            comparison=get_object_or_404(Comparison, budget=get_object_or_404(Budget, pk=pk), pk=number),
            **_body(request, ComparisonWithdrawalSerializer),
        )
        return Response(ComparisonSerializer(comparison).data)
