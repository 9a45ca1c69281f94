"""The requests and answers of the assessor's REST routes."""

from rest_framework import serializers

from budgets.web.common.api import StrictSerializer, UploadField
from budgets.web.common.measurements import MatchSerializer
from reports.assessor.checking import VERDICTS


def _span() -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), help_text="[low, high]")


def _optional_text(help_text: str | None = None) -> serializers.CharField:
    return serializers.CharField(allow_null=True, help_text=help_text)


class AsOfSerializer(StrictSerializer):
    on = serializers.DateField(
        required=False, help_text="Meaning the end of that day in the lab’s time zone. By default, now."
    )


class DossierRequestSerializer(AsOfSerializer):
    statements = serializers.BooleanField(default=False, help_text="Add the statements of conformity.")


class ScopeRevisionSerializer(MatchSerializer):
    title = serializers.CharField()
    setup = serializers.CharField(allow_blank=True)
    distance_m = serializers.FloatField(allow_null=True)
    polarisation = serializers.CharField(allow_blank=True)


class ScopeEntrySerializer(serializers.Serializer):
    revision = ScopeRevisionSerializer()
    approved_on = serializers.DateField()
    flags = serializers.ListField(child=serializers.CharField())


class ScopeCoverageSerializer(serializers.Serializer):
    setup = _optional_text("Null for any that no budget names; likewise the distance.")
    distance_m = serializers.FloatField(allow_null=True)
    polarisation = _optional_text("Null for both.")
    range_hz = _span()
    gaps_hz = serializers.ListField(child=_span())


class ScopeTypeSerializer(serializers.Serializer):
    measurement_type = serializers.CharField(source="key")
    name = serializers.CharField()
    entries = ScopeEntrySerializer(many=True)
    coverage = ScopeCoverageSerializer(many=True)


class WayCoverageSerializer(serializers.Serializer):
    distance_m = serializers.FloatField(source="way.distance_m", allow_null=True)
    polarisation = serializers.CharField(source="way.polarisation", allow_blank=True)
    parameter = serializers.CharField(source="way.parameter", allow_blank=True)
    state = serializers.CharField()
    gaps_hz = serializers.ListField(child=_span())
    budgets = ScopeRevisionSerializer(source="revisions", many=True)


class EntryCoverageSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="entry.pk")
    measurement_type = serializers.CharField(source="entry.measurement_type")
    name = serializers.CharField()
    setup = serializers.CharField(source="entry.setup.slug", allow_null=True)
    band_hz = serializers.ListField(source="entry.band_hz", child=serializers.FloatField(), allow_null=True)
    basis = serializers.CharField(source="entry.basis")
    u_max = serializers.FloatField(source="entry.u_max", allow_null=True)
    state = serializers.CharField(help_text="covered, stale or gap: the worst of its ways to measure.")
    flags = serializers.ListField(child=serializers.CharField())
    ways = WayCoverageSerializer(many=True)
    record = _optional_text("The number of the generator’s record, for an entry that rests on one.")


class ScopeSerializer(serializers.Serializer):
    entries = EntryCoverageSerializer(source="declared", many=True, help_text="The declared scope.")
    on = serializers.DateField()
    until = serializers.DateTimeField()
    types = ScopeTypeSerializer(many=True)
    types_without_budget = serializers.DictField(child=serializers.CharField(), help_text="Names by key.")


class ReportUploadSerializer(StrictSerializer):
    file = UploadField()


class ReportCheckLineSerializer(serializers.Serializer):
    topic = serializers.CharField()
    state = serializers.CharField(help_text="passed, finding, unknown or note")
    message = serializers.CharField()


class ReportCheckSerializer(serializers.Serializer):
    ok = serializers.BooleanField(help_text="False on any finding.")
    verdict = serializers.CharField(help_text=", ".join(VERDICTS))
    summary = serializers.CharField()
    kind = _optional_text("budget, statement, draft or evaluation")
    number = _optional_text("As the file claims; likewise `laboratory` and `stated`.")
    laboratory = _optional_text()
    stated = _optional_text()
    recomputed = _optional_text()
    file_sha256 = serializers.CharField()
    content_hash = _optional_text()
    url = _optional_text("The path of the page of the report that it is, or claims to be.")
    checks = ReportCheckLineSerializer(many=True)


class ValidationFigureSerializer(serializers.Serializer):
    path = serializers.CharField()
    expected = serializers.JSONField()
    obtained = serializers.JSONField(allow_null=True)
    tolerance = serializers.FloatField(allow_null=True)
    origin = serializers.CharField()
    passed = serializers.BooleanField()


class ValidationCaseSerializer(serializers.Serializer):
    key = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    title = serializers.CharField()
    note = serializers.CharField(allow_blank=True)
    passed = serializers.BooleanField()
    error = _optional_text()
    checks = ValidationFigureSerializer(many=True)


class ValidationSerializer(serializers.Serializer):
    passed = serializers.BooleanField()
    summary = serializers.CharField()
    run_at = serializers.CharField()
    installation = serializers.DictField(child=serializers.CharField())
    cases = ValidationCaseSerializer(many=True)
    misprints = serializers.ListField(child=serializers.DictField(child=serializers.CharField()))
