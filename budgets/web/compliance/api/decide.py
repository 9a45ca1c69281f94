"""POST decide/: verdicts on points, under a named rule."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology.conformity.decision import DETECTORS, RULES
from budgets.metrology.conformity.limit_lines import read_frequency
from budgets.metrology.schema import fields
from budgets.metrology.schema.objects import JsonObject
from budgets.services.budgets.lookup import Measurement
from budgets.services.compliance.deciding import Point, decide, rule_for
from budgets.web.common.api import BudgetsAPIView, DocumentParser
from budgets.web.common.measurements import BudgetReferenceSerializer, MeasurementSerializer
from budgets.web.compliance.api.base import one_of, verdict_field
from emclab.errors import ErrorSerializer, TooLarge

MAX_POINTS = 50_000
_POINT = JsonObject(
    {
        "frequency_hz": fields.Field(read_frequency, {"oneOf": [{"type": "number"}, {"type": "string"}]}),
        **dict.fromkeys(
            ("level", "limit"), fields.Field(fields.number(above=-1000, below=1000).read, {"type": "number"})
        ),
        **dict.fromkeys(("detector", "limit_detector"), fields.choice(DETECTORS)),
    },
    required=("frequency_hz", "level", "limit"),
)


@extend_schema_field(
    {
        "type": "array",
        "minItems": 1,
        "maxItems": MAX_POINTS,
        "items": _POINT.as_field().schema,
    }
)
class PointsField(serializers.Field):
    """Checked without a serializer for each point, which would take longer than all the rest."""

    def to_internal_value(self, data: Any) -> list[Any]:
        if not isinstance(data, list) or not data:
            raise serializers.ValidationError("Give a list of at least one point.")
        if len(data) > MAX_POINTS:
            raise TooLarge(f"Give at most {MAX_POINTS} points, or upload the scan as an assessment.")
        return data


class DecideSerializer(MeasurementSerializer):
    frequency = None  # type: ignore[assignment]
    rule = one_of(RULES)
    u_max = serializers.FloatField(
        required=False, allow_null=True, help_text="In dB, for `maximum`; by default that of the scope."
    )
    guard_factor = serializers.FloatField(
        required=False, allow_null=True, help_text="r in w = r U_lab; 1 unless given."
    )
    points = PointsField(help_text="Level and limit are in one dB unit.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return attrs


class DecidedPointSerializer(serializers.Serializer):
    frequency_hz = serializers.FloatField()
    level = serializers.FloatField()
    limit = serializers.FloatField()
    verdict = verdict_field()
    added = serializers.FloatField()
    margin = serializers.FloatField(help_text="limit − level − added")
    risk = serializers.FloatField(help_text="The probability that the true level is over the limit.")
    risk_scu = serializers.FloatField(allow_null=True)
    u_lab = serializers.FloatField()
    u_cispr = serializers.FloatField(allow_null=True)
    budget = BudgetReferenceSerializer()


class DecisionSerializer(serializers.Serializer):
    verdict = verdict_field()
    rule = serializers.CharField(help_text="The rule in words.")
    warnings = serializers.ListField(child=serializers.CharField())
    points = DecidedPointSerializer(many=True)


class DecideView(BudgetsAPIView):
    parser_classes = [DocumentParser]

    @extend_schema(
        request=DecideSerializer,
        responses={200: DecisionSerializer, **dict.fromkeys((400, 404, 409, 413), ErrorSerializer)},
    )
    def post(self, request: Request) -> Response:
        """Decide each point with the budget in force at its frequency. Stores nothing."""
        given = DecideSerializer.read(request.data)
        named = [given.pop(name, None) for name in ("rule", "u_max", "guard_factor")]
        points = [
            Point(**_POINT.read(point, f"points.{place}")) for place, point in enumerate(given.pop("points"))
        ]
        measurement, hertz = Measurement(**given), [each.frequency_hz for each in points]
        return Response(decide(measurement, rule_for(measurement, (min(hertz), max(hertz)), *named), points))
