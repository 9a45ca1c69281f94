"""The register in JSON. The services check the values."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from budgets.metrology.notation import POLARISATIONS
from budgets.metrology.statistics import TOLERANCE_VERDICTS
from budgets.models import CalibrationTable, Certificate, Instrument, LevelTable, Revision, Setup, Tolerance
from budgets.models.equipment import QUANTITY_CHOICES
from budgets.services.compliance.reliance import statements_since_calibration
from budgets.services.equipment.certificates import DETAILS
from budgets.services.equipment.level_tables import judged
from budgets.services.equipment.tables import table_warnings
from budgets.services.equipment.usage import revisions_relying_on
from budgets.web.common.api import StrictSerializer, check_names
from budgets.web.equipment.forms import INSTRUMENT_DETAILS


class RecordSerializer(serializers.ModelSerializer):
    """A field that is only read may be sent back; one that is unknown may not."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            check_names(data, list(self.fields))
        return super().to_internal_value(data)

    def get_unique_together_validators(self) -> list[Any]:
        return []


@extend_schema_field(OpenApiTypes.ANY)
class NumbersField(serializers.Field):
    """A number, or a list of them to any depth. A null, a flag or text is none."""

    def to_internal_value(self, data: Any) -> Any:
        pending = [data]
        while pending:
            item = pending.pop()
            if isinstance(item, list):
                pending += item
            elif type(item) not in (int, float):
                raise serializers.ValidationError("Only numbers may stand here; an empty value is not zero.")
        return data


class TableDescriptionSerializer(StrictSerializer):
    quantity = serializers.ChoiceField(QUANTITY_CHOICES)
    label = serializers.CharField(required=False, allow_blank=True)  # type: ignore[assignment]
    polarisation = serializers.ChoiceField(POLARISATIONS, required=False, allow_blank=True)
    logarithmic = serializers.BooleanField(required=False, help_text="Interpolate against lg f.")
    uncertainty = NumbersField(required=False, help_text="U: one number for all points, or one for each.")
    uncertainty_ranges = serializers.ListField(
        child=NumbersField(), required=False, max_length=1000, help_text="[from_hz, to_hz, U] for each range."
    )
    k = NumbersField(required=False, help_text="One number, or one for each point or range.")


class TableInputSerializer(TableDescriptionSerializer):
    unit = serializers.CharField(allow_blank=True)
    frequency_hz = NumbersField()
    values = NumbersField()


class TableSummarySerializer(serializers.ModelSerializer):
    class Meta:
        model = CalibrationTable
        fields = ["id", "quantity", "label", "polarisation", "unit", "logarithmic", "source_name"]


class AddedTableSerializer(TableSummarySerializer):
    warnings = serializers.SerializerMethodField(help_text="Once added, also those from reading its file.")

    class Meta(TableSummarySerializer.Meta):
        fields = [*TableSummarySerializer.Meta.fields, "warnings"]

    def get_warnings(self, table: CalibrationTable) -> list[str]:
        return [*self.context.get("warnings", ()), *table_warnings(table)]


class TableSerializer(AddedTableSerializer):
    frequency_hz = serializers.ListField(source="series.frequency_hz", child=serializers.FloatField())
    values = serializers.ListField(source="series.values", child=serializers.FloatField())
    uncertainty = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()), help_text="Rows of frequency, U and k."
    )

    class Meta(AddedTableSerializer.Meta):
        fields = [*AddedTableSerializer.Meta.fields, "certificate", "frequency_hz", "values", "uncertainty"]


class LevelPointSerializer(serializers.Serializer):
    level = serializers.FloatField(
        required=False, allow_null=True, help_text="Signed; none for a single value."
    )
    value = serializers.FloatField()
    nominal = serializers.FloatField(required=False, allow_null=True)
    plus = serializers.FloatField(
        required=False, allow_null=True, help_text="The tolerance, in the table’s unit."
    )
    minus = serializers.FloatField(required=False, allow_null=True)
    uncertainty = serializers.FloatField(help_text="U, in the table’s unit.")
    verdict = serializers.CharField(read_only=True, allow_null=True, help_text=", ".join(TOLERANCE_VERDICTS))


class LevelTableSerializer(serializers.ModelSerializer):
    points = serializers.SerializerMethodField()

    class Meta:
        model = LevelTable
        fields = [
            "id",
            "measurement_type",
            "parameter",
            "name",
            "unit",
            "level_unit",
            "k",
            "points",
            "source_name",
        ]

    @extend_schema_field(LevelPointSerializer(many=True))
    def get_points(self, table: LevelTable) -> Any:
        return judged(table.points)


class CertificateSerializer(RecordSerializer):
    instrument = serializers.SlugRelatedField(
        slug_field="key", queryset=Instrument.objects.all(), help_text="Its key."
    )
    due_on = serializers.DateField(required=False, allow_null=True)
    file = serializers.FileField(
        write_only=True, required=False, help_text="The original, in a multipart request."
    )
    file_sha256 = serializers.CharField(source="file_id", read_only=True, allow_null=True)
    file_url = serializers.SerializerMethodField()
    tables = TableSummarySerializer(many=True, read_only=True)
    level_tables = LevelTableSerializer(many=True, read_only=True)

    class Meta:
        model = Certificate
        fields = [
            "id",
            "instrument",
            *DETAILS,
            "file",
            "file_name",
            "file_sha256",
            "file_url",
            "replaced_by",
            "reason",
            "tables",
            "level_tables",
        ]

    def get_file_url(self, certificate: Certificate) -> str | None:
        path = reverse("api-certificate-file", args=[certificate.pk])
        return self.context["request"].build_absolute_uri(path) if certificate.file_id else None


class ToleranceSerializer(RecordSerializer):
    minus = serializers.FloatField(required=False, help_text="The same as `plus` if left out.")

    class Meta:
        model = Tolerance
        exclude = ["instrument", "setup"]


class RelyingRevisionSerializer(serializers.ModelSerializer):
    id = serializers.IntegerField(source="budget_id")
    reference = serializers.CharField(source="budget.reference")
    revision = serializers.IntegerField(source="number")

    class Meta:
        model = Revision
        fields = ["id", "reference", "revision", "title", "approved_at", "ended_at"]


class InstrumentSerializer(RecordSerializer):
    asset_number = serializers.CharField(required=False, allow_blank=True)
    due_on = serializers.DateField(
        read_only=True, allow_null=True, help_text="That of its newest certificate."
    )

    class Meta:
        model = Instrument
        fields = ["id", "key", *INSTRUMENT_DETAILS, "due_on"]


class InstrumentDetailSerializer(InstrumentSerializer):
    tolerances = ToleranceSerializer(many=True, read_only=True)
    certificates = CertificateSerializer(many=True, read_only=True)
    relied_on_by = serializers.SerializerMethodField()
    statements_since_calibration = serializers.SerializerMethodField(help_text="While it is out of service.")

    class Meta(InstrumentSerializer.Meta):
        fields = [
            *InstrumentSerializer.Meta.fields,
            "tolerances",
            "certificates",
            "relied_on_by",
            "statements_since_calibration",
        ]

    def get_statements_since_calibration(self, instrument: Instrument) -> list[str]:
        return [each.number for each in statements_since_calibration(instrument)]

    @extend_schema_field(RelyingRevisionSerializer(many=True))
    def get_relied_on_by(self, instrument: Instrument) -> Any:
        return RelyingRevisionSerializer(revisions_relying_on(instrument), many=True).data


class PlaceSerializer(StrictSerializer):
    instrument = serializers.SlugRelatedField(slug_field="key", queryset=Instrument.objects.all())
    table = serializers.CharField(required=False, allow_blank=True, max_length=100)


class SetupSerializer(RecordSerializer):
    chain = PlaceSerializer(
        source="places", many=True, required=False, help_text="From the transducer to the receiver."
    )

    class Meta:
        model = Setup
        fields = ["slug", "name", "description", "chain"]
