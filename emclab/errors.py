"""Why a request is refused, and the one shape that the API gives every error."""

from collections.abc import Iterable
from typing import Any, NotRequired, TypedDict

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from drf_spectacular.utils import inline_serializer
from rest_framework import serializers
from rest_framework.response import Response


class FieldFault(TypedDict):
    field: str
    message: str
    row: NotRequired[int]
    symbol: NotRequired[str | None]


class Refusal(Exception):
    status = 400

    def __init__(self, message: str, *, fields: Iterable[FieldFault] = ()) -> None:
        super().__init__(message)
        self.message, self.fields = message, list(fields)


class BadInput(Refusal):
    status = 400


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class WrongState(Refusal):
    status = 409


class EditConflict(Refusal):
    status = 412


class TooLarge(Refusal):
    status = 413


CODES = {
    400: "bad-input",
    401: "not-signed-in",
    403: "forbidden",
    404: "not-found",
    405: "method-not-allowed",
    409: "wrong-state",
    412: "stale-edit",
    413: "too-large",
    415: "unsupported-media-type",
    429: "too-many-requests",
    500: "server-error",
    503: "unavailable",
    507: "disk-full",
}


class FieldErrorSerializer(serializers.Serializer):
    field = serializers.CharField()
    message = serializers.CharField()
    row = serializers.IntegerField(required=False)
    symbol = serializers.CharField(required=False, allow_null=True)


class ErrorSerializer(serializers.Serializer):
    error = inline_serializer(
        "ErrorDetail",
        {
            "code": serializers.CharField(),
            "message": serializers.CharField(),
            "fields": FieldErrorSerializer(many=True),
        },
    )


def error_body(status: int, message: str, fields: Iterable[FieldFault] = ()) -> dict[str, object]:
    return {"error": {"code": CODES.get(status, "error"), "message": message, "fields": list(fields)}}


def too_large_for_django(error: Exception) -> TooLarge | None:
    if isinstance(error, RequestDataTooBig):
        return TooLarge(f"The request has over {settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 10**6} MB of text.")
    if isinstance(error, TooManyFieldsSent | TooManyFilesSent):
        return TooLarge("The request has too many fields or files.")
    return None


def api_error(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # which itself loads this module's importers

    error = too_large_for_django(error) or error
    if isinstance(error, Refusal):
        return Response(error_body(error.status, error.message, error.fields), error.status)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, serializers.ValidationError) and isinstance(error.detail, dict):
        fields: list[FieldFault] = [
            {"field": name, "message": " ".join(map(str, texts))} for name, texts in error.detail.items()
        ]
        response.data = error_body(
            400, " ".join(f"{each['field']}: {each['message']}" for each in fields), fields
        )
    else:
        response.data = error_body(response.status_code, str(getattr(error, "detail", error)))
    return response
