"""Routes that work on a document and store nothing."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiRequest, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.api.base import BudgetsAPIView, CanRead, DocumentParser, StrictSerializer
from budgets.metrology import document_schema
from budgets.services.assessment import evaluate_document
from emclab.errors import ErrorSerializer

DOCUMENT_REQUEST = OpenApiRequest(
    OpenApiTypes.OBJECT,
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


class EvaluateView(BudgetsAPIView):
    permission_classes = [CanRead]
    parser_classes = [DocumentParser]

    @extend_schema(request=DOCUMENT_REQUEST, responses={200: OpenApiTypes.OBJECT, 400: ErrorSerializer})
    def post(self, request: Request) -> Response:
        """A budget document in, its result out."""
        StrictSerializer.read(request.query_params)
        return Response(evaluate_document(request.data))


class DocumentSchemaView(BudgetsAPIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """The JSON Schema of a budget document."""
        return Response(document_schema())
