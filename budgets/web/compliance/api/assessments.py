"""assessments/: scans decided against a limit."""

from dataclasses import replace
from typing import Any, cast

from django.http import QueryDict
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology.conformity.decision import DETECTORS, RULES
from budgets.metrology.notation import POLARISATIONS
from budgets.models.compliance import ScanAssessment
from budgets.models.records import StatedBudget
from budgets.services.common.permissions import require_editor
from budgets.services.compliance import assessments, scans, statements
from budgets.web.common.api import StrictSerializer
from budgets.web.common.uploads import read_upload
from budgets.web.compliance.api.base import REFUSALS, ComplianceView, HertzField, one_of, verdict_field
from budgets.web.compliance.filters import AssessmentFilter
from budgets.web.compliance.uploads import check_length, json_field, scans_from
from emclab.accounts.models import User

PLOT_COLUMNS = 1200
_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class ConditionsSerializer(StrictSerializer):
    limit = serializers.CharField(required=False, help_text="A key from limits/.")
    test_date = serializers.DateField(required=False)
    item = serializers.CharField(required=False, allow_blank=True, max_length=300)
    setup = serializers.CharField(**_OPTIONAL, help_text="A set-up’s short name. A statement needs one.")
    apply_corrections = serializers.BooleanField(required=False, help_text="The scans are raw readings.")
    rule = one_of(RULES, **_OPTIONAL, help_text="The limit’s default rule unless given.")
    u_max = serializers.FloatField(**_OPTIONAL)
    guard_factor = serializers.FloatField(**_OPTIONAL)
    measurement_type = serializers.CharField(**_OPTIONAL, help_text="The limit’s first unless given.")
    reference_edition = serializers.CharField(**_OPTIONAL, max_length=120)
    distance_m = serializers.FloatField(**_OPTIONAL, help_text="As measured; the limit’s unless given.")
    convert_distance = serializers.BooleanField(required=False)
    distance_factor_db = serializers.FloatField(
        **_OPTIONAL, help_text="As the lab measured it, without a sign. 20 lg(d₁/d₂) unless given."
    )
    highest_frequency = HertzField(**_OPTIONAL, help_text="Where an open-ended limit ends for this item.")
    later_budgets_reason = serializers.CharField(
        **_OPTIONAL,
        max_length=2000,
        help_text="Why a test from before the first approval takes today’s budgets.",
    )


class NewAssessmentSerializer(ConditionsSerializer):
    limit = serializers.CharField(help_text="A key from limits/.")
    test_date = serializers.DateField()
    file = serializers.FileField(help_text="Repeat the field for several scans.")
    detector = one_of(DETECTORS, required=False, help_text="Of traces whose file states none.")
    polarisation = one_of((*POLARISATIONS, scans.BOTH), required=False, help_text="Likewise.")
    traces = serializers.CharField(
        required=False,
        help_text="JSON: a list of `file` and `trace` (from 0) "
        "with `detector`, `polarisation`, `conductor`, `finals` or `skip`.",
    )
    frequency_unit = serializers.CharField(required=False)
    unit = serializers.CharField(required=False)
    read_options = serializers.CharField(required=False, help_text="JSON, as for imports/preview/.")
    layout = serializers.CharField(required=False, help_text="The name of a kept layout.")


class AssessmentSummarySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    item = serializers.CharField(allow_blank=True)
    test_date = serializers.DateField()
    limit_name = serializers.CharField()
    rule = one_of(RULES)
    verdict = verdict_field()
    created_at = serializers.DateTimeField()
    statements: Any = serializers.StringRelatedField(many=True)


def _entries(source: str, text: str) -> serializers.ListField:
    return serializers.ListField(source=f"frozen.{source}", child=serializers.DictField(), help_text=text)


class AssessmentSerializer(AssessmentSummarySerializer):
    summary = serializers.CharField(source="frozen.result.summary")
    missing = serializers.ListField(source="frozen.result.missing", child=serializers.CharField())
    warnings = serializers.ListField(source="frozen.warnings", child=serializers.CharField())
    conditions = serializers.DictField(source="frozen.conditions")
    parts = _entries(
        "result.parts", "For each limit line, polarisation and conductor: verdict, counts, gaps, peaks."
    )
    traces = _entries("result.traces", "What was assessed.")
    scans = _entries("scans", "The stored files.")
    corrections = _entries("corrections", "The calibration tables applied.")
    budgets = serializers.SerializerMethodField()
    obstacle = serializers.SerializerMethodField(help_text="Why no statement can be issued from it.")

    def get_budgets(self, assessment: ScanAssessment) -> list[StatedBudget]:
        return assessments.budgets_used(assessment.frozen)

    def get_obstacle(self, assessment: ScanAssessment) -> str | None:
        return statements.obstacle_to_statement(assessment)


class PlotQuerySerializer(StrictSerializer):
    low = HertzField(required=False)
    high = HertzField(required=False)


class PlotSerializer(serializers.Serializer):
    unit = serializers.CharField()
    band_hz = serializers.ListField(child=serializers.FloatField())
    traces = serializers.ListField(child=serializers.DictField())
    limits = serializers.ListField(child=serializers.DictField())


class AssessmentListView(ComplianceView):
    parser_classes = [MultiPartParser]
    queryset = assessments.assessment_summaries()
    serializer_class = AssessmentSummarySerializer
    filterset_class = AssessmentFilter

    @extend_schema(
        operation_id="assessments_list", responses=AssessmentSummarySerializer(many=True), filters=True
    )
    def get(self, request: Request) -> Response:
        """Newest first."""
        return self.listed(request)

    @extend_schema(request=NewAssessmentSerializer, responses={201: AssessmentSerializer, **REFUSALS})
    def post(self, request: Request) -> Response:
        """Upload scans, and decide them against every line of a limit."""
        user = cast(User, request.user)
        require_editor(user)
        check_length(request._request)
        data, files = cast(QueryDict, request.data), request.FILES.getlist("file")
        if files:
            data = QueryDict(mutable=True)
            for name, values in cast(QueryDict, request.data).lists():
                data.setlist(name, values[:1] if name == "file" else values)
        given = NewAssessmentSerializer.read(data)
        assessment = assessments.create_assessment(
            user=user,
            conditions=assessments.Conditions(
                **{name: given[name] for name in map(str, ConditionsSerializer().fields) if name in given}
            ),
            files=scans_from(read_upload(data, {"file": file}, "scan") for file in files),
            traces=json_field("traces", given.get("traces"), []),
            detector=given.get("detector"),
            polarisation=given.get("polarisation"),
        )
        return Response(AssessmentSerializer(assessment).data, 201)


class AssessmentView(ComplianceView):
    @extend_schema(responses={200: AssessmentSerializer, **REFUSALS})
    def get(self, request: Request, pk: int) -> Response:
        """The verdict, what is missing, and the worst peaks."""
        return Response(AssessmentSerializer(get_object_or_404(ScanAssessment, pk=pk)).data)

    @extend_schema(responses={204: None, **REFUSALS})
    def delete(self, request: Request, pk: int) -> Response:
        """Discard an assessment that has no statement."""
        assessment = get_object_or_404(ScanAssessment, pk=pk)
        assessments.discard_assessment(user=cast(User, request.user), assessment=assessment)
        return Response(status=204)


class AssessAgainView(ComplianceView):
    @extend_schema(request=ConditionsSerializer, responses={201: AssessmentSerializer, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """A new assessment of the same scans. Conditions that are not given stay as they were."""
        earlier, changes = get_object_or_404(ScanAssessment, pk=pk), ConditionsSerializer.read(request.data)
        if "rule" in changes:
            changes = {"u_max": None, "guard_factor": None} | changes
        conditions = replace(assessments.conditions_of(earlier), **changes)
        later = assessments.assess_again(
            user=cast(User, request.user), assessment=earlier, conditions=conditions
        )
        return Response(AssessmentSerializer(later).data, 201)


class PlotView(ComplianceView):
    @extend_schema(parameters=[PlotQuerySerializer], responses={200: PlotSerializer, **REFUSALS})
    def get(self, request: Request, pk: int) -> Response:
        """Levels and limits from `low` to `high`, thinned so that no peak is lost."""
        assessment = get_object_or_404(ScanAssessment, pk=pk)
        band = PlotQuerySerializer.read(request.query_params)
        return Response(scans.plot_of(assessment.frozen, assessment.levels, PLOT_COLUMNS, **band))
