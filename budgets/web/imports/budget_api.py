"""POST budgets/import/: drafts from a spreadsheet or a document."""

from typing import cast

from django.db import transaction
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    StrictSerializer,
)
from budgets.web.common.revisions import BudgetSerializer
from budgets.web.imports.budget_uploads import keep, preview_upload, store
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer

REFUSALS = dict.fromkeys((400, 403, 404, 413), ErrorSerializer)


class BudgetImportSerializer(StrictSerializer):
    file = serializers.FileField(required=False, help_text="xlsx, xls, ods, CSV or a JSON budget document.")
    text = serializers.CharField(
        required=False, trim_whitespace=False, help_text="Cells, in place of a file."
    )
    corrections = serializers.CharField(
        required=False,
        help_text='A JSON object such as {"1:1/all.low": "30 MHz"}, by the keys in the preview.',
    )
    layout = serializers.CharField(required=False, help_text="The name of a kept layout to read the file by.")
    keep_layout = serializers.CharField(
        required=False, max_length=100, help_text="Keep the regions and roles under this name on importing."
    )
    preview = serializers.BooleanField(default=False, help_text="Store nothing, and return the preview.")


class ImportedBudgetSerializer(serializers.Serializer):
    budget = BudgetSerializer()
    proven = serializers.BooleanField()
    findings = serializers.ListField(child=serializers.DictField())
    gaps = serializers.ListField(child=serializers.DictField())
    warnings = serializers.ListField(child=serializers.CharField())


class ImportView(BudgetsAPIView):
    permission_classes = [CanEditOrOnlyReads]
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=BudgetImportSerializer,
        responses={200: OpenApiTypes.OBJECT, 201: ImportedBudgetSerializer(many=True), **REFUSALS},
    )
    def post(self, request: Request) -> Response:
        """Create a draft from each budget in a file: all of them, or none."""
        StrictSerializer.read(request.query_params)
        given = BudgetImportSerializer.read(request.data)
        preview = preview_upload(given, strict=True)
        answer = preview.as_dict()
        if given["preview"]:
            return Response(answer)
        chosen = [
            each for each, budget in zip(answer["budgets"], preview.budgets, strict=True) if budget.included
        ]
        with transaction.atomic():
            revisions = store(user := cast(User, request.user), preview)
            if "keep_layout" in given:
                keep(user, preview, given["keep_layout"])
        imported = [
            each | {"budget": revision, "warnings": each["warnings"] + preview.notes}
            for each, revision in zip(chosen, revisions, strict=True)
        ]
        return Response(ImportedBudgetSerializer(imported, many=True).data, 201)
