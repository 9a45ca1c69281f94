"""The lab's named layouts, by REST."""

from typing import Any, cast

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import NamedLayout
from budgets.readers.traces.reader import MAX_BYTES
from budgets.services.common.layouts import remove_layout
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    StrictSerializer,
    UploadField,
)
from budgets.web.common.uploads import has_upload, sent_file, sent_options
from budgets.web.imports.table_layouts import keep_table_layout
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer


@extend_schema_field({"type": "string", "description": ", ".join(MAX_BYTES)})
class TableKindField(serializers.ChoiceField):
    pass


class NamedLayoutSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    kind = serializers.CharField(help_text="calibration, scan, limit or budget.")
    shape = serializers.CharField(help_text="Empty if it was kept without a file.")
    options = serializers.DictField()


class NewLayoutSerializer(StrictSerializer):
    name = serializers.CharField(max_length=100)
    kind = TableKindField(list(MAX_BYTES))
    options = serializers.JSONField(help_text="As `read_options` of imports/preview/.")
    file = UploadField(required=False, help_text="A file that it reads, so that it is proposed for the next.")
    text = serializers.CharField(required=False, trim_whitespace=False, help_text="In place of a file.")


class LayoutPageSerializer(StrictSerializer):
    page = serializers.IntegerField(required=False)


class LayoutListView(BudgetsAPIView, GenericAPIView):
    permission_classes: Any = [CanRead, CanEditOrOnlyReads]
    parser_classes = [DocumentParser, MultiPartParser]
    serializer_class = NamedLayoutSerializer
    filter_backends = []

    @extend_schema(operation_id="layouts_list", responses=NamedLayoutSerializer(many=True))
    def get(self, request: Request) -> Response:
        """List the layouts of tables and of budgets, by name."""
        LayoutPageSerializer.read(request.query_params)
        page = self.paginate_queryset(NamedLayout.objects.all())
        return self.get_paginated_response(NamedLayoutSerializer(page, many=True).data)

    @extend_schema(
        request=NewLayoutSerializer,
        responses={201: NamedLayoutSerializer, 400: ErrorSerializer, 403: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """Keep a way to read a table under a name. A layout of that name and kind is replaced."""
        given = NewLayoutSerializer.read(request.data)
        layout = keep_table_layout(
            user=cast(User, request.user),
            name=given["name"],
            kind=given["kind"],
            options=sent_options({"read_options": given["options"]}),
            file=sent_file(given, request.FILES, given["kind"]) if has_upload(given, request.FILES) else None,
        )
        return Response(NamedLayoutSerializer(layout).data, 201)


class LayoutView(BudgetsAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]

    @extend_schema(responses={204: None, 403: ErrorSerializer, 404: ErrorSerializer})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove a layout. What was read with it keeps its own options."""
        remove_layout(user=cast(User, request.user), layout=get_object_or_404(NamedLayout, pk=pk))
        return Response(status=204)
