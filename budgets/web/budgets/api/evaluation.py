"""Routes that work on a document and store nothing."""

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiRequest, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import document_schema, parse_frequency
from budgets.services.budgets.evaluating import evaluate_document
from budgets.web.common.api import BudgetsAPIView, CanRead, DocumentParser, StrictSerializer
from budgets.web.common.schema import DOCUMENT
from emclab.errors import ErrorSerializer

_DOCUMENT_BODY = OpenApiRequest(
    DOCUMENT,
    examples=[
        OpenApiExample(
            "Budget document",
            description="Its JSON Schema is at document-schema/.",
            value={
                "format": "emclab-budget/1",
                "title": "Cable loss",
                "measurement_type": "general",
                "unit": "dB",
                "contributions": [
                    {
                        "symbol": "L",
                        "name": "Analyser",
                        "distribution": "normal",
                        "plus": 0.2,
                        "minus": 0.2,
                        "k": 2,
                    }
                ],
            },
        )
    ],
)
DOCUMENT_REQUEST = {"application/json": _DOCUMENT_BODY}


class EvaluationOptions(StrictSerializer):
    at = serializers.CharField(
        required=False,
        max_length=100,
        help_text="Evaluate at this frequency, in hertz or as in 450MHz, and not where U is largest.",
    )
    monte_carlo = serializers.IntegerField(
        required=False, help_text="Monte Carlo trials, from 100 to 10⁷; 0 leaves out the document’s own run."
    )
    seed = serializers.IntegerField(required=False, help_text="By default the document’s own, or 1.")

    def to_internal_value(self, data: Any) -> Any:
        # DRF takes an empty parameter for an absent one, and would answer another question.
        if empty := {name: ["Needs a value."] for name in data if data[name] == ""}:
            raise serializers.ValidationError(empty)
        return super().to_internal_value(data)

    def validate_at(self, text: str) -> float:
        try:
            return parse_frequency(text)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None


class EvaluateView(BudgetsAPIView):
    permission_classes = [CanRead]
    parser_classes = [DocumentParser]

    @extend_schema(
        request=DOCUMENT_REQUEST,
        parameters=[EvaluationOptions],
        responses={200: OpenApiTypes.OBJECT, 400: ErrorSerializer, 413: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """A budget document in, its result out."""
        options = EvaluationOptions.read(request.query_params)
        return Response(evaluate_document(request.data, **options))


class DocumentSchemaView(BudgetsAPIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The JSON Schema of a budget document."""
        return Response(document_schema())
