"""budgets/ and its actions."""

from typing import cast

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Budget, Revision
from budgets.services.budgets import workflow
from budgets.services.budgets.contents import changes_of, contents_of, find_revision
from budgets.services.budgets.evaluating import lab_rounding
from budgets.services.budgets.reporting import report_for
from budgets.services.catalogue.current import current_catalogue
from budgets.services.linking import Register
from budgets.web.budgets.api.evaluation import DOCUMENT_REQUEST
from budgets.web.budgets.filters import BudgetFilter
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    DownloadView,
)
from budgets.web.common.downloads import pdf_response
from budgets.web.common.revisions import BudgetSerializer, RevisionChoiceSerializer
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer, NotFound

IF_MATCH = OpenApiParameter("If-Match", str, OpenApiParameter.HEADER, description="The ETag you last saw.")
REFUSALS = dict.fromkeys((400, 403, 404, 409, 412), ErrorSerializer)


class ActionSerializer(RevisionChoiceSerializer):
    reason = serializers.CharField(
        required=False, allow_blank=True, help_text="Needed to send back, revise or withdraw."
    )


def _answer(revision: Revision, status: int = 200) -> Response:
    data = BudgetSerializer(revision).data
    return Response(data, status, headers={"ETag": data["etag"]})


def _chosen_revision(request: Request) -> int | None:
    return RevisionChoiceSerializer.read(request.query_params).get("revision")


def _expected(request: Request, revision: int | None = None) -> workflow.Expected:
    etag = request.headers.get("If-Match", "*").strip().removeprefix("W/").strip('"')
    return workflow.Expected(revision or _chosen_revision(request), None if etag == "*" else etag)


class BudgetListView(BudgetsAPIView, GenericAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    parser_classes = [DocumentParser]
    queryset = Revision.objects.select_related("budget", "standing")
    serializer_class = BudgetSerializer
    filterset_class = BudgetFilter

    @extend_schema(operation_id="budgets_list", responses=BudgetSerializer(many=True), filters=True)
    def get(self, request: Request) -> Response:
        """The latest revision of each budget, or the revisions that have the `status` asked for."""
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        register = Register.for_documents(revision.document for revision in page or () if revision.is_open)
        context = {
            "catalogue": current_catalogue(),
            "rounding": lab_rounding(),
            "register": register,
            "monte_carlo": False,
        }
        return self.get_paginated_response(BudgetSerializer(page, many=True, context=context).data)

    @extend_schema(request=DOCUMENT_REQUEST, responses={201: BudgetSerializer, 400: ErrorSerializer})
    def post(self, request: Request) -> Response:
        """Create a draft from a budget document."""
        return _answer(workflow.create_budget(user=cast(User, request.user), document=request.data), 201)


class BudgetView(BudgetsAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    parser_classes = [DocumentParser]

    @extend_schema(
        parameters=[RevisionChoiceSerializer], responses={200: BudgetSerializer, 404: ErrorSerializer}
    )
    def get(self, request: Request, pk: int) -> Response:
        """The latest revision, or the one named."""
        return _answer(find_revision(get_object_or_404(Budget, pk=pk), _chosen_revision(request)))

    @extend_schema(
        parameters=[IF_MATCH], request=DOCUMENT_REQUEST, responses={200: BudgetSerializer, **REFUSALS}
    )
    def put(self, request: Request, pk: int) -> Response:
        """Replace the draft's document."""
        budget, user = get_object_or_404(Budget, pk=pk), cast(User, request.user)
        return _answer(
            workflow.save_draft(user=user, budget=budget, document=request.data, expected=_expected(request))
        )


class ActionView(BudgetsAPIView):
    permission_classes = [CanEditOrOnlyReads]
    parser_classes = [DocumentParser, FormParser, MultiPartParser]
    step = ""

    @extend_schema(
        parameters=[IF_MATCH],
        request=ActionSerializer,
        responses={200: BudgetSerializer, 204: None, **REFUSALS},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Move the budget on, and return the revision acted on. Discarding returns nothing."""
        body = ActionSerializer.read(request.data)
        revision = workflow.act(
            self.step,
            user=cast(User, request.user),
            budget=get_object_or_404(Budget, pk=pk),
            reason=body.get("reason", ""),
            expected=_expected(request, body.get("revision")),
        )
        return _answer(revision) if revision else Response(status=204)


class ChangesQuerySerializer(RevisionChoiceSerializer):
    against = serializers.IntegerField(
        required=False, min_value=1, max_value=2**31 - 1, help_text="By default, the revision before."
    )


class ChangesView(BudgetsAPIView):
    permission_classes = [CanRead]

    @extend_schema(
        parameters=[ChangesQuerySerializer], responses={200: OpenApiTypes.OBJECT, 404: ErrorSerializer}
    )
    def get(self, request: Request, pk: int) -> Response:
        """What changed since an earlier revision, row by row, with each change's effect on U_lab."""
        query = ChangesQuerySerializer.read(request.query_params)
        revision = find_revision(get_object_or_404(Budget, pk=pk), query.get("revision"))
        if changes := changes_of(revision, contents_of(revision, monte_carlo=False), query.get("against")):
            return Response(changes)
        raise NotFound(f"{revision} has no result yet, or no revision before it.")


class ReportView(DownloadView):
    @extend_schema(
        parameters=[RevisionChoiceSerializer],
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 403: ErrorSerializer, 404: ErrorSerializer},
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The report of the revision in force, or of the one named. An unapproved one is watermarked."""
        budget, user = get_object_or_404(Budget, pk=pk), cast(User, request.user)
        return pdf_response(*report_for(user=user, budget=budget, number=_chosen_revision(request)))
