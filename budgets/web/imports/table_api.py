from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.readers.files import grids
from budgets.readers.traces.reader import MAX_BYTES
from budgets.web.common.api import BudgetsAPIView, CanRead, StrictSerializer, UploadField
from budgets.web.common.uploads import read_upload
from budgets.web.imports.budget_uploads import preview_upload
from budgets.web.imports.table_layouts import proposed_layouts
from emclab.errors import BadInput, ErrorSerializer, TooLarge

KINDS = (*MAX_BYTES, "budget")


@extend_schema_field({"type": "string", "enum": list(KINDS)})
class KindField(serializers.ChoiceField):
    pass


class ImportPreviewRequestSerializer(StrictSerializer):
    kind = KindField(KINDS)
    file = UploadField(required=False, allow_empty_file=True)
    text = serializers.CharField(
        required=False, allow_blank=True, trim_whitespace=False, help_text="In place of a file."
    )
    frequency_unit = serializers.CharField(
        required=False, allow_blank=True, help_text="Used if the file states none."
    )
    unit = serializers.CharField(required=False, allow_blank=True, help_text="Used if the file states none.")
    read_options = serializers.CharField(required=False, allow_blank=True, help_text="Corrections, as JSON.")
    layout = serializers.CharField(required=False, allow_blank=True, help_text="The name of a kept layout.")


def _numbers(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(), **options)


class PreviewTraceSerializer(serializers.Serializer):
    name = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    column = serializers.CharField()
    frequency_hz = _numbers()
    values = _numbers()
    uncertainty = _numbers(required=False)
    k = serializers.JSONField(required=False, help_text="One number, or one for each point if they differ.")
    uncertainty_ranges = serializers.ListField(
        child=_numbers(), required=False, help_text="[from_hz, to_hz, U]"
    )
    segments = serializers.ListField(
        child=_numbers(), required=False, help_text="[from_hz, to_hz, from_level, to_level]"
    )
    renormalised = _numbers(required=False, help_text="At 50 Ω, if the file refers to another impedance.")
    quantity = serializers.CharField(required=False)
    detector = serializers.CharField(required=False)
    polarisation = serializers.CharField(required=False)
    conductor = serializers.CharField(required=False)
    left_out_hz = serializers.ListField(child=serializers.FloatField(), required=False)


class ImportPreviewSerializer(serializers.Serializer):
    traces = PreviewTraceSerializer(many=True, required=False)
    columns = serializers.ListField(child=serializers.DictField(), required=False)
    certificate = serializers.DictField(
        child=serializers.CharField(allow_null=True), required=False, help_text="For a PDF: its details."
    )
    document = serializers.DictField(required=False, help_text="For a budget.")
    findings = serializers.ListField(child=serializers.DictField(), required=False, help_text="For a budget.")
    layouts = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Those kept for files of this shape."
    )
    warnings = serializers.ListField(child=serializers.CharField())


class PreviewView(BudgetsAPIView):
    permission_classes = [CanRead]
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=ImportPreviewRequestSerializer,
        responses={200: ImportPreviewSerializer, 400: ErrorSerializer, 413: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """What a file would be read as. Stores nothing."""
        StrictSerializer.read(request.query_params)
        given = ImportPreviewRequestSerializer.read(request.data)
        if given["kind"] == "budget":
            return Response(_budget(given))
        upload = read_upload(given, request.FILES, given["kind"])
        proposed = [each.name for each in proposed_layouts(upload.content, upload.options, given["kind"])]
        return Response(upload.parsed.as_dict() | ({"layouts": proposed} if proposed else {}))


def _budget(given: dict[str, Any]) -> dict[str, object]:
    for name in ("frequency_unit", "unit", "read_options"):
        if given.get(name):
            raise _bad(name, f"A budget is read without “{name}”.")
    file, text = given.get("file"), given.get("text", "")
    if (file is None) == (not text.strip()):
        raise _bad("file", "Send either a file or text.")
    if file is not None and file.size > grids.MAX_BYTES:
        raise TooLarge(f"The file is over {grids.MAX_BYTES // 10**6} MB.")
    return preview_upload(given, strict=True).as_dict()


def _bad(name: str, message: str) -> BadInput:
    return BadInput(message, fields=[{"field": name, "message": message}])
