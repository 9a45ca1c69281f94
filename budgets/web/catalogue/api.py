"""measurement-types/: what a budget of each type is made of."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology.document.type_plans import ROW_SOURCES
from budgets.services.catalogue.current import current_catalogue
from budgets.services.catalogue.plans import describe_type
from budgets.web.common.api import BudgetsAPIView, StrictSerializer, check_names
from emclab.errors import ErrorSerializer


class ParameterSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    unit = serializers.CharField()


class SetupRoleSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    kinds = serializers.ListField(
        child=serializers.CharField(), help_text="Of the instruments that can have it."
    )
    optional = serializers.BooleanField()
    many = serializers.BooleanField()  # type: ignore[assignment]


class PlannedRowSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="As a row names it in `covers`.")
    name = serializers.CharField()
    symbol = serializers.CharField()
    role = serializers.CharField(allow_blank=True, help_text="Empty where the value belongs to the set-up.")
    source = serializers.CharField(help_text=", ".join(ROW_SOURCES))  # type: ignore[assignment]
    help = serializers.CharField()
    required = serializers.BooleanField()  # type: ignore[assignment]
    proposed = serializers.BooleanField()
    standing = serializers.CharField(help_text="On whose word the row is listed.")


class TypeSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    emission = serializers.BooleanField()
    standards = serializers.ListField(child=serializers.CharField())
    band_hz = serializers.ListField(child=serializers.FloatField(), allow_null=True)
    parameters = ParameterSerializer(many=True)
    roles = SetupRoleSerializer(many=True)
    rows = PlannedRowSerializer(many=True)
    confirmed = serializers.BooleanField(help_text="Whether a manager has checked it against the standard.")


class TypeList(BudgetsAPIView, generics.GenericAPIView):
    serializer_class = TypeSerializer
    filter_backends = []

    @extend_schema(operation_id="measurement_types_list", responses={200: TypeSerializer(many=True)})
    def get(self, request: Request) -> Response:
        """Every measurement type."""
        check_names(request.query_params, ("page", "page_size"))
        catalogue = current_catalogue()
        described: Any = [describe_type(key, catalogue) for key in catalogue.types]
        page = self.paginate_queryset(described)
        return self.get_paginated_response(TypeSerializer(page, many=True).data)


class TypeDetail(BudgetsAPIView):
    @extend_schema(responses={200: TypeSerializer, 404: ErrorSerializer})
    def get(self, request: Request, key: str) -> Response:
        """One measurement type, with its parameters, roles and rows."""
        StrictSerializer.read(request.query_params)
        return Response(TypeSerializer(describe_type(key, current_catalogue())).data)
