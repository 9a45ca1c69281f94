from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from budgets.models import Budget
from budgets.services.budgets.contents import find_revision
from budgets.web.common.api import CanRead, DownloadView
from budgets.web.common.revisions import RevisionChoiceSerializer, requested_revision
from emclab.accounts.access import reader_required
from emclab.errors import ErrorSerializer, NotFound
from reports.spreadsheets.export import CONTENT_TYPES, export_response

_NO_SUCH_FORMAT = f"A budget is exported as one of: {', '.join(CONTENT_TYPES)}."


@reader_required
@require_safe
def export_budget(request: HttpRequest, pk: int, format: str) -> HttpResponse:
    if format not in CONTENT_TYPES:
        raise Http404(_NO_SUCH_FORMAT)
    return export_response(requested_revision(request, get_object_or_404(Budget, pk=pk)), format)


class ExportView(DownloadView):
    permission_classes = [CanRead]

    @extend_schema(
        operation_id="budgets_export",
        parameters=[
            RevisionChoiceSerializer,
            OpenApiParameter("extension", str, "path", enum=list(CONTENT_TYPES)),
        ],
        responses={
            **{(200, kind.partition(";")[0]): OpenApiTypes.BINARY for kind in CONTENT_TYPES.values()},
            **dict.fromkeys((400, 403, 404), ErrorSerializer),
        },
    )
    def get(self, request: Request, pk: int, extension: str) -> HttpResponse:
        """The latest revision, or the one named: a workbook with live formulas, CSV or the JSON document."""
        number = RevisionChoiceSerializer.read(request.query_params).get("revision")
        if extension not in CONTENT_TYPES:
            raise NotFound(_NO_SUCH_FORMAT)
        return export_response(find_revision(get_object_or_404(Budget, pk=pk), number), extension)
