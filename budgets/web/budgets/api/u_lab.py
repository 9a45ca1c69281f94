"""GET u-lab/: the approved figure for a measurement."""

from functools import lru_cache

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology.stating import NEGLIGIBLE
from budgets.models import Revision
from budgets.services.budgets.lookup import Measurement, find_u_lab, reported_at, sentence_for_report
from budgets.services.scope.ceilings import ceiling_for
from budgets.web.common.api import BudgetsAPIView
from budgets.web.common.measurements import MatchSerializer, MeasurementSerializer
from emclab.errors import ErrorSerializer


class AtFrequencySerializer(serializers.Serializer):
    frequency_hz = serializers.FloatField()
    u_lab = serializers.FloatField(help_text="The stated value at this frequency, as a number.")
    reported = serializers.CharField()


class ULabSerializer(MatchSerializer):
    parameter = serializers.CharField(allow_null=True)
    u_max = serializers.FloatField(allow_null=True, help_text="The largest U that the scope allows.")
    at_frequency = AtFrequencySerializer(allow_null=True)
    statement = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())
    matches = MatchSerializer(many=True)


@lru_cache(maxsize=4096)
def _described(revision: Revision, content_hash: str, site: str) -> dict[str, object]:
    """None of it changes once approved, and serialising costs more than the look-up."""
    return dict(MatchSerializer(revision, context={"site": site}).data)


def _at_frequency(revision: Revision, frequency: float | None) -> dict[str, object] | None:
    if frequency is None:
        return None
    reported = reported_at(revision, frequency)
    return {
        "frequency_hz": frequency,
        "u_lab": 0.0 if reported == NEGLIGIBLE else float(reported),
        "reported": reported,
    }


class ULabView(BudgetsAPIView):
    @extend_schema(
        parameters=[MeasurementSerializer],
        responses={200: ULabSerializer, 400: ErrorSerializer, 404: ErrorSerializer, 409: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        """U_lab from the revisions in force. Where several match, the largest is given."""
        measurement = Measurement(**MeasurementSerializer.read(request.query_params))
        answer, site = find_u_lab(measurement), f"{request.scheme}://{request.get_host()}"
        matches = [_described(each, each.content_hash, site) for each in answer.matches]
        ceiling = ceiling_for(answer.revision)
        return Response(
            matches[0]
            | {
                "parameter": answer.revision.parameter or None,
                "u_max": ceiling["u_max"] if ceiling else None,
                "at_frequency": _at_frequency(answer.revision, measurement.frequency),
                "statement": sentence_for_report(answer.revision),
                "warnings": answer.warnings,
                "matches": matches,
            }
        )
