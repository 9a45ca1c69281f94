"""What the compliance routes share."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import parse_frequency
from budgets.metrology.conformity.decision import VERDICTS
from budgets.web.common.api import BudgetsAPIView, CanRead, DocumentParser
from emclab.errors import ErrorSerializer

REFUSALS = dict.fromkeys((400, 403, 404, 409, 413), ErrorSerializer)


def one_of(choices: Any, **options: Any) -> serializers.RegexField:
    """A choice as a pattern, because the schema's generator cannot name an enumeration that fields share."""
    message = f"Must be one of: {', '.join(choices)}."
    return serializers.RegexField(f"^({'|'.join(choices)})$", error_messages={"invalid": message}, **options)


def verdict_field(**options: Any) -> serializers.RegexField:
    return one_of(VERDICTS, **options)


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}]})
class HertzField(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        text = super().run_validation(data)
        try:
            return parse_frequency(text) if text else None
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class ComplianceView(BudgetsAPIView, GenericAPIView):
    """For readers. What a role may change is checked by the services."""

    permission_classes = [CanRead]
    parser_classes: Any = [DocumentParser]
    filterset_class: Any = None

    def listed(self, request: Request) -> Response:
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)
