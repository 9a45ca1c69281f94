"""What every REST route shares."""

from collections.abc import Collection, Mapping

from django.http import QueryDict
from rest_framework import serializers
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.views import APIView


class CanRead(BasePermission):
    message = (
        "This is not open to a client. A client may look up U_lab and its table, download approved reports, "
        "decide levels against a limit, read limit lines and measurement types, and search."
    )

    def has_permission(self, request: Request, view: APIView) -> bool:
        return getattr(request.user, "can_read", False)


def check_names(data: Mapping[str, object], known: Collection[str]) -> None:
    """A misspelt or repeated selector, if ignored, would give the answer to another question."""
    faults = {
        name: [f"Unknown field. Known here: {', '.join(known) or 'none'}."]
        for name in data
        if name not in known
    }
    if isinstance(data, QueryDict):
        faults |= {name: ["Given more than once."] for name, values in data.lists() if len(values) > 1}
    if faults:
        raise serializers.ValidationError(faults)
