"""certificates/{id}/impact/, and the closing of its case."""

from typing import cast

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Certificate, RulingAction
from budgets.models.compliance import Statement
from budgets.models.records import AffectedBudget, AffectedStatement, ComparedTable
from budgets.services.recalibration import cases
from budgets.services.recalibration.impact import affected_budgets, affected_statements
from budgets.services.recalibration.intervals import forecasts
from budgets.services.recalibration.movement import movements
from budgets.services.recalibration.rechecks import decide_pending
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    StrictSerializer,
)
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer

REFUSALS = dict.fromkeys((400, 403, 404, 409), ErrorSerializer)


class ForecastSerializer(serializers.Serializer):
    table = serializers.CharField()
    interval_days = serializers.IntegerField(
        allow_null=True, help_text="After which the drift exceeds the budgets."
    )
    sentence = serializers.CharField()


class ImpactSerializer(serializers.Serializer):
    drift = serializers.SerializerMethodField()
    budgets = serializers.SerializerMethodField()
    statements = serializers.SerializerMethodField()
    forecasts = serializers.SerializerMethodField()
    case = serializers.SerializerMethodField(help_text="The number of its issued record.")

    def get_drift(self, certificate: Certificate) -> list[ComparedTable]:
        return [each.summary for each in movements(certificate)]

    def get_budgets(self, certificate: Certificate) -> list[AffectedBudget]:
        return affected_budgets(certificate)

    def get_statements(self, certificate: Certificate) -> list[AffectedStatement]:
        decide_pending(certificate.rechecks.all())
        return affected_statements(certificate)

    @extend_schema_field(ForecastSerializer(many=True))
    def get_forecasts(self, certificate: Certificate) -> object:
        return ForecastSerializer(forecasts(certificate), many=True).data

    def get_case(self, certificate: Certificate) -> str | None:
        case = cases.case_of(certificate)
        return case.number if case else None


class WithdrawalSerializer(StrictSerializer):
    reason = serializers.CharField()
    customer_told_on = serializers.DateField(required=False, help_text="Needed to replace or withdraw.")


class RulingSerializer(WithdrawalSerializer):
    statement = serializers.IntegerField(min_value=1, max_value=2**31 - 1)
    action = serializers.ChoiceField(RulingAction.choices)


class CaseView(BudgetsAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    parser_classes = [DocumentParser]


class ImpactView(CaseView):
    @extend_schema(responses={200: ImpactSerializer, **REFUSALS})
    def get(self, request: Request, pk: int) -> Response:
        """Whether the instrument moved, which budgets change, and which verdicts."""
        StrictSerializer.read(request.query_params)
        return Response(ImpactSerializer(get_object_or_404(Certificate, pk=pk)).data)


class RulingView(CaseView):
    @extend_schema(request=RulingSerializer, responses={201: ImpactSerializer, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Replace a statement that the certificate puts in doubt, withdraw it, or let it stand."""
        certificate, given = get_object_or_404(Certificate, pk=pk), RulingSerializer.read(request.data)
        given["statement"] = get_object_or_404(Statement, pk=given["statement"])
        cases.rule_on(user=cast(User, request.user), certificate=certificate, **given)
        return Response(ImpactSerializer(certificate).data, 201)


class ClosingView(CaseView):
    @extend_schema(request=None, responses={201: ImpactSerializer, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Issue the case. Its PDF is at records/{case}/report.pdf."""
        StrictSerializer.read(request.data)
        certificate = get_object_or_404(Certificate, pk=pk)
        cases.close_case(user=cast(User, request.user), certificate=certificate)
        return Response(ImpactSerializer(certificate).data, 201)


class WithdrawalView(CaseView):
    @extend_schema(request=WithdrawalSerializer, responses={204: None, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Withdraw a statement. It stays on record."""
        statement, given = get_object_or_404(Statement, pk=pk), WithdrawalSerializer.read(request.data)
        cases.rule_on(
            user=cast(User, request.user),
            statement=statement,
            certificate=None,
            action=RulingAction.WITHDRAW,
            **given,
        )
        return Response(status=204)
