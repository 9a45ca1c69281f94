"""statements/: statements of conformity."""

from dataclasses import replace
from typing import Any, cast

from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Recheck
from budgets.models.compliance import ScanAssessment, Statement
from budgets.services.common.permissions import require_manager
from budgets.services.compliance import statements
from budgets.services.compliance.reliance import statement_summaries
from budgets.services.compliance.statements import doubts_since
from budgets.services.recalibration.rechecks import decide_pending
from budgets.web.common.api import CanRead, DownloadView, StrictSerializer
from budgets.web.common.downloads import pdf_response
from budgets.web.compliance.api.base import REFUSALS, ComplianceView, verdict_field
from budgets.web.compliance.filters import StatementFilter
from emclab.accounts.models import User

_OPTIONAL: dict[str, Any] = {"required": False, "allow_blank": True}
_KEY: dict[str, Any] = {"min_value": 1, "max_value": 2**31 - 1}


class ParticularsSerializer(StrictSerializer):
    customer_address = serializers.CharField(**_OPTIONAL)
    item_identification = serializers.CharField(**_OPTIONAL, help_text="Serial number, condition, mode.")
    received_on = serializers.DateField(required=False, allow_null=True)
    location = serializers.CharField(**_OPTIONAL, help_text="Where it was tested, if not at the lab.")
    remarks = serializers.CharField(**_OPTIONAL)


class IssueSerializer(ParticularsSerializer):
    assessment = serializers.IntegerField(**_KEY)
    customer = serializers.CharField()
    item = serializers.CharField()


class ReplacementSerializer(ParticularsSerializer):
    reason = serializers.CharField(help_text="Printed on the replacement.")
    customer = serializers.CharField(required=False)
    item = serializers.CharField(required=False)
    assessment = serializers.IntegerField(
        **_KEY, required=False, help_text="Another assessment to base it on."
    )
    later_budgets = serializers.BooleanField(default=False, help_text="Use the budgets in force now.")


class StatementSummarySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    number = serializers.CharField()
    customer = serializers.CharField()
    item = serializers.CharField()
    verdict = verdict_field(source="assessment.verdict")
    assessment = serializers.IntegerField(source="assessment_id")
    replaces = serializers.CharField(allow_null=True)
    replaced_by = serializers.CharField(allow_null=True)
    in_doubt = serializers.BooleanField(
        help_text="A later certificate changes its verdict, and no manager has ruled."
    )
    withdrawn = serializers.SerializerMethodField()
    issued_at = serializers.DateTimeField()
    content_hash = serializers.CharField()
    report_url = serializers.SerializerMethodField()

    def get_withdrawn(self, statement: Statement) -> bool:
        return statement.withdrawal is not None

    def get_report_url(self, statement: Statement) -> str:
        return self.context["request"].build_absolute_uri(
            reverse("api-statement-report", args=[statement.pk])
        )


class StatementSerializer(StatementSummarySerializer):
    record = serializers.JSONField(source="frozen")
    warnings = serializers.SerializerMethodField(help_text="What has befallen its basis since it was issued.")

    def get_warnings(self, statement: Statement) -> list[str]:
        return doubts_since(statement)


def _answer(request: Request, statement: Statement, status: int = 200) -> Response:
    decide_pending(statement.rechecks.all())
    return Response(StatementSerializer(statement, context={"request": request}).data, status)


class StatementListView(ComplianceView):
    queryset = statement_summaries()
    serializer_class = StatementSummarySerializer
    filterset_class = StatementFilter

    @extend_schema(
        operation_id="statements_list", responses=StatementSummarySerializer(many=True), filters=True
    )
    def get(self, request: Request) -> Response:
        """Newest first. `budget` and `instrument` find those that relied on one."""
        decide_pending(Recheck.objects.all())
        return self.listed(request)

    @extend_schema(request=IssueSerializer, responses={201: StatementSerializer, **REFUSALS})
    def post(self, request: Request) -> Response:
        """Issue an assessment's statement, with the caller as its authoriser."""
        user = cast(User, request.user)
        require_manager(user)
        given = IssueSerializer.read(request.data)
        assessment = get_object_or_404(ScanAssessment, pk=given.pop("assessment"))
        particulars = statements.Particulars(**given)
        return _answer(
            request,
            statements.issue_statement(user=user, assessment=assessment, particulars=particulars),
            201,
        )


class StatementView(ComplianceView):
    @extend_schema(responses={200: StatementSerializer, **REFUSALS})
    def get(self, request: Request, pk: int) -> Response:
        """A statement with its frozen record."""
        return _answer(request, get_object_or_404(Statement, pk=pk))


class ReplaceView(ComplianceView):
    @extend_schema(request=ReplacementSerializer, responses={201: StatementSerializer, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Issue a replacement. Particulars that are not given stay as they were."""
        user = cast(User, request.user)
        require_manager(user)
        original, given = get_object_or_404(Statement, pk=pk), ReplacementSerializer.read(request.data)
        reason, later_budgets, other = (
            given.pop("reason"),
            given.pop("later_budgets"),
            given.pop("assessment", None),
        )
        replacement = statements.replace_statement(
            user=user,
            original=original,
            particulars=replace(statements.particulars_of(original), **given),
            reason=reason,
            assessment=get_object_or_404(ScanAssessment, pk=other) if other else None,
            later_budgets=later_budgets,
        )
        return _answer(request, replacement, 201)


class StatementReportView(DownloadView):
    permission_classes = [CanRead]

    @extend_schema(
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 403: REFUSALS[403], 404: REFUSALS[404]}
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The PDF as issued."""
        statement = get_object_or_404(Statement.objects.defer("record"), pk=pk)
        return pdf_response(f"{statement}.pdf", bytes(statement.report.content))
