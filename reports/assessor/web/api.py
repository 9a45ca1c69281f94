"""REST: the scope summary, the dossier, the check of a report, and the software validation."""

from typing import Any

from django.http import HttpResponse, StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.web.common.api import BudgetsAPIView, CanRead, DownloadView, StrictSerializer
from emclab.errors import ErrorSerializer
from reports.assessor.scope import ScopeSummary, scope_on
from reports.assessor.validation import run_validation
from reports.assessor.web import responses
from reports.assessor.web.serializers import (
    AsOfSerializer,
    DossierRequestSerializer,
    ReportCheckSerializer,
    ReportUploadSerializer,
    ScopeSerializer,
    ValidationSerializer,
)


def _download(media_type: str, *parameters: Any) -> Any:
    answers = {(200, media_type): OpenApiTypes.BINARY, 400: ErrorSerializer}
    return extend_schema(parameters=list(parameters), responses=answers)


def _scope(request: Request) -> ScopeSummary:
    return scope_on(AsOfSerializer.read(request.query_params).get("on"))


class ReaderDownload(DownloadView):
    permission_classes = [CanRead]


class ScopeView(BudgetsAPIView):
    permission_classes = [CanRead]

    @extend_schema(parameters=[AsOfSerializer], responses={200: ScopeSerializer, 400: ErrorSerializer})
    def get(self, request: Request) -> Response:
        """U_lab against U_cispr for every measurement type and band, and the gaps between the bands."""
        context = {"site": f"{request.scheme}://{request.get_host()}"}
        return Response(ScopeSerializer(_scope(request), context=context).data)


class ScopePdfView(ReaderDownload):
    @_download("application/pdf", AsOfSerializer)
    def get(self, request: Request) -> HttpResponse:
        """The scope summary as a PDF."""
        return responses.scope_pdf(_scope(request))


class ScopeCsvView(ReaderDownload):
    @_download("text/csv", AsOfSerializer)
    def get(self, request: Request) -> HttpResponse:
        """The scope summary as a table, with a line for each budget and each gap."""
        return responses.scope_table(_scope(request))


class DossierView(ReaderDownload):
    @_download("application/zip", DossierRequestSerializer)
    def get(self, request: Request) -> StreamingHttpResponse:
        """The scope summary, the reports in force, their certificates and the history, with checksums."""
        given = DossierRequestSerializer.read(request.query_params)
        return responses.dossier(scope_on(given.get("on")), given["statements"])


class CheckReportView(BudgetsAPIView):
    permission_classes = [CanRead]
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=ReportUploadSerializer,
        responses={200: ReportCheckSerializer, 400: ErrorSerializer, 413: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """Recomputes a PDF, and says whether it was issued here and is in force. A finding is a 200 too."""
        StrictSerializer.read(request.query_params)
        file = ReportUploadSerializer.read(request.data)["file"]
        return Response(responses.check_upload([file]).as_dict())


class ValidationView(BudgetsAPIView):
    permission_classes = [CanRead]

    @extend_schema(responses={200: ValidationSerializer, 400: ErrorSerializer})
    def get(self, request: Request) -> Response:
        """Runs every published reference case now. Read `passed`: a failure is a 200 too."""
        StrictSerializer.read(request.query_params)
        return Response(run_validation())


class ValidationPdfView(ReaderDownload):
    @_download("application/pdf")
    def get(self, request: Request) -> HttpResponse:
        """Runs every published reference case now, and gives the software validation report."""
        StrictSerializer.read(request.query_params)
        return responses.validation_pdf()
