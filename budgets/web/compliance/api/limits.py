"""limits/: the shipped limits and the lab's own."""

from collections.abc import Mapping
from typing import Any, cast

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import InputError, Problem
from budgets.metrology.conformity.decision import DETECTORS, RULES
from budgets.metrology.conformity.limit_lines import INTERPOLATIONS
from budgets.metrology.notation import POLARISATIONS
from budgets.services.common.permissions import require_editor
from budgets.services.compliance import limit_lines
from budgets.web.common.api import DocumentParser, StrictSerializer
from budgets.web.common.uploads import read_upload
from budgets.web.compliance.api.base import REFUSALS, ComplianceView, one_of
from budgets.web.compliance.uploads import json_field
from emclab.accounts.models import User


class LimitLineSerializer(serializers.Serializer):
    detector = one_of(DETECTORS)
    interpolation = one_of(INTERPOLATIONS, required=False)
    segments = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField(), min_length=4, max_length=4),
        help_text="Each is [from_hz, to_hz, from_level, to_level].",
    )


class LimitDefinitionSerializer(serializers.Serializer):
    """Describes what `parse_limit` reads."""

    standard = serializers.CharField()
    edition = serializers.CharField()
    port = serializers.CharField()
    unit = serializers.CharField()
    measurement_types = serializers.ListField(child=serializers.CharField())
    lines = LimitLineSerializer(many=True)
    distance_m = serializers.FloatField(required=False, allow_null=True)
    polarisations = serializers.ListField(child=one_of(POLARISATIONS), required=False)
    default_rule = one_of(RULES, required=False)
    open_ended = serializers.BooleanField(required=False)

    def get_fields(self) -> dict[str, serializers.Field]:
        return super().get_fields() | {"class": serializers.CharField(required=False, allow_blank=True)}


class LimitSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    shipped = serializers.BooleanField()
    confirmed = serializers.BooleanField()
    confirmation = serializers.DictField(
        allow_null=True, help_text="`by` and `on`, where a manager checked it."
    )
    definition = LimitDefinitionSerializer()


class LimitFileSerializer(StrictSerializer):
    file = serializers.FileField()
    definition = serializers.CharField(help_text="JSON: a definition without `unit` and `lines`.")
    detectors = serializers.CharField(
        required=False,
        help_text="JSON: the detector of each of the file’s lines to take, by the line’s name.",
    )
    interpolation = one_of(INTERPOLATIONS, default="log")
    frequency_unit = serializers.CharField(required=False)
    unit = serializers.CharField(required=False)
    read_options = serializers.CharField(required=False, help_text="JSON, as for imports/preview/.")
    layout = serializers.CharField(required=False, help_text="The name of a kept layout.")


class LimitQuerySerializer(StrictSerializer):
    search = serializers.CharField(required=False, help_text="Words of the name.")
    measurement_type = serializers.CharField(required=False)
    detector = one_of(DETECTORS, required=False)
    distance_m = serializers.FloatField(required=False)
    page = serializers.IntegerField(required=False)


class LimitListView(ComplianceView):
    permission_classes: Any = [IsAuthenticated]
    parser_classes = [DocumentParser, MultiPartParser]
    serializer_class = LimitSerializer
    filter_backends = []

    @extend_schema(
        operation_id="limits_list", parameters=[LimitQuerySerializer], responses=LimitSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """The lab's own limits, then the shipped ones."""
        query = LimitQuerySerializer.read(request.query_params)
        query.pop("page", None)
        found: Any = [entry.as_dict() for entry in limit_lines.matching_limits(**query)]
        return self.get_paginated_response(self.paginate_queryset(found))

    @extend_schema(
        request={"application/json": LimitDefinitionSerializer, "multipart/form-data": LimitFileSerializer},
        responses={201: LimitSerializer, **REFUSALS},
    )
    def post(self, request: Request) -> Response:
        """Add a limit from its definition or from a file. It is unconfirmed at first."""
        user = cast(User, request.user)
        require_editor(user)
        if not request.content_type.startswith("multipart/"):
            return Response(limit_lines.add_limit(user=user, definition=request.data).as_dict(), 201)
        given = LimitFileSerializer.read(request.data)
        definition, chosen = (json_field(name, given.get(name), {}) for name in ("definition", "detectors"))
        if not isinstance(definition, Mapping) or {"unit", "lines"} & set(definition):
            raise InputError(Problem("definition", "must be a JSON object without unit and lines"))
        if not isinstance(chosen, Mapping) or not all(isinstance(each, str) for each in chosen.values()):
            raise InputError(Problem("detectors", "must be a JSON object of names and detectors"))
        upload = read_upload(request.data, request.FILES, "limit")
        lines = limit_lines.lines_from(upload.parsed.traces, chosen, given["interpolation"])
        entry = limit_lines.add_limit(user=user, definition={**definition, **lines}, source=upload.content)
        return Response(entry.as_dict(), 201)


class LimitView(ComplianceView):
    permission_classes: Any = [IsAuthenticated]
    serializer_class = LimitSerializer

    @extend_schema(responses={200: LimitSerializer, **REFUSALS})
    def get(self, request: Request, key: str) -> Response:
        """One limit with its segments."""
        return Response(limit_lines.find_limit(key).as_dict())

    @extend_schema(responses={204: None, **REFUSALS})
    def delete(self, request: Request, key: str) -> Response:
        """Remove one of the lab's own. Assessments keep their copy of it."""
        limit_lines.remove_limit(user=cast(User, request.user), key=key)
        return Response(status=204)


class LimitConfirmView(ComplianceView):
    @extend_schema(request=None, responses={200: LimitSerializer, **REFUSALS})
    def post(self, request: Request, key: str) -> Response:
        """Record that the caller, a manager, has checked the limit against the standard."""
        StrictSerializer.read(request.data)
        return Response(limit_lines.confirm_limit(user=cast(User, request.user), key=key).as_dict())
