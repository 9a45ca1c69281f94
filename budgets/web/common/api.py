"""What the REST routes share: parsing, roles and the translation of the engine's errors."""

from collections.abc import Mapping
from typing import IO, Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from budgets.metrology import InputError
from budgets.readers.files.json_document import MAX_BYTES, load_document_json
from budgets.services.common.refusals import as_refusal
from emclab.web.api import CanRead as CanRead
from emclab.web.api import check_names


class DocumentParser(BaseParser):
    """JSON as a document file is read: a repeated key is an error, where DRF would keep the last."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        return load_document_json(stream.read(MAX_BYTES + 1))


class CanEditOrOnlyReads(BasePermission):
    message = "Only a manager or an engineer may make changes."

    def has_permission(self, request: Request, view: APIView) -> bool:
        return request.method in SAFE_METHODS or getattr(request.user, "can_edit", False)


class BudgetsAPIView(APIView):
    def handle_exception(self, exc: Exception) -> Response:
        return super().handle_exception(as_refusal(exc) if isinstance(exc, InputError) else exc)


class DownloadView(BudgetsAPIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client that accepts only the file's type must not be turned away for want of a JSON match.
        return super().perform_content_negotiation(request, force=True)


class StrictSerializer(serializers.Serializer):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            check_names(data, list(self.fields))
        try:
            return super().to_internal_value(data)
        except RecursionError:  # a form's field that holds JSON is parsed only here
            raise serializers.ValidationError({"non_field_errors": ["It is nested too deeply."]}) from None

    @classmethod
    def read(cls, data: Any) -> dict[str, Any]:
        serializer = cls(data=data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data


@extend_schema_field({"type": "string", "format": "binary"})
class UploadField(serializers.FileField):
    pass
