"""A measurement as a REST client describes it, and the approved budget that matches it."""

from datetime import date, datetime, time
from typing import Any

from django.urls import reverse
from django.utils import timezone
from rest_framework import serializers

from budgets.metrology import parse_frequency, parse_number
from budgets.metrology.notation import POLARISATIONS
from budgets.models import Revision
from budgets.services.catalogue.current import current_catalogue
from budgets.web.common.api import StrictSerializer


def read_moment(text: str) -> datetime:
    try:
        is_date = len(text) <= len("2026-01-31")
        moment = (
            datetime.combine(date.fromisoformat(text), time.max) if is_date else datetime.fromisoformat(text)
        )
    except ValueError as error:
        raise serializers.ValidationError(
            "Give a date such as 2026-01-31 or a timestamp such as 2026-01-31T14:00:00Z; write + as %2B."
        ) from error
    if not 1900 <= moment.year < 9999:
        raise serializers.ValidationError("The year must lie between 1900 and 9998.")
    return moment if timezone.is_aware(moment) else timezone.make_aware(moment)


class MeasurementSerializer(StrictSerializer):
    measurement_type = serializers.CharField()
    parameter = serializers.CharField(required=False, help_text="Needed where the type has several.")
    frequency = serializers.CharField(
        required=False, help_text="Hertz, or text such as 450MHz. Needed unless the type may have no band."
    )
    setup = serializers.CharField(required=False)
    distance_m = serializers.CharField(required=False)
    polarisation = serializers.ChoiceField(POLARISATIONS, required=False)
    reference_edition = serializers.CharField(required=False)
    on = serializers.CharField(
        required=False, help_text="An ISO date, meaning its end in the lab's time zone, or an ISO timestamp."
    )

    def validate_frequency(self, text: str) -> float:
        try:
            return parse_frequency(text)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error

    def validate_distance_m(self, text: str) -> float:
        try:
            return parse_number(text)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error

    def validate_on(self, text: str) -> datetime:
        return read_moment(text)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "frequency" not in attrs:
            kind = current_catalogue().types.get(attrs["measurement_type"])
            if not (kind and kind.band_optional):
                raise serializers.ValidationError({"frequency": ["This field is required."]})
        return attrs


class BudgetReferenceSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="budget_id")
    reference = serializers.CharField(source="budget.reference")
    revision = serializers.IntegerField(source="number")


class MatchSerializer(serializers.Serializer):
    u_lab = serializers.FloatField(source="reported", help_text="The stated value, as a number.")
    reported = serializers.CharField()
    unit = serializers.CharField()
    k = serializers.FloatField()
    u_cispr = serializers.FloatField(allow_null=True)
    excess = serializers.FloatField(allow_null=True)
    reference_edition = serializers.SerializerMethodField()
    band_hz = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    budget = BudgetReferenceSerializer(source="*")
    report_url = serializers.SerializerMethodField()

    def get_reference_edition(self, revision: Revision) -> str | None:
        return revision.reference_edition or None

    def get_report_url(self, revision: Revision) -> str:
        path = reverse("api-budget-report", args=[revision.budget_id])
        return f"{self.context['site']}{path}?revision={revision.number}"
