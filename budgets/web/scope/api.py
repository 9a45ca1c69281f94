"""scope/entries/, the scope's questions, and issued records."""

from typing import Any, cast

from django.db import transaction
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import IssuedRecord, RecordKind, ScopeEntry
from budgets.services.budgets.evaluating import lab_rounding
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import bad_field
from budgets.services.equipment.tables import about_table
from budgets.services.linking import Register
from budgets.services.scope import entries as service
from budgets.services.scope.building import build, link_blank_rows
from budgets.services.scope.questions import AnswerLine, GivenAnswer, Question, open_questions, store_answer
from budgets.services.scope.roles import choose_role
from budgets.services.scope.tolerance_records import issue_tolerance_record
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    DownloadView,
    StrictSerializer,
    check_names,
)
from budgets.web.common.downloads import pdf_response
from budgets.web.common.revisions import BudgetSerializer
from budgets.web.scope import serializers as shapes
from emclab.accounts.models import User
from emclab.errors import ErrorSerializer, Forbidden

REFUSALS = dict.fromkeys((400, 403, 404, 409), ErrorSerializer)


class ScopeAPIView(BudgetsAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    parser_classes: Any = [DocumentParser]

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def entries(self, pk: int | None) -> list[ScopeEntry]:
        declared = service.declared_entries()
        return list(declared) if pk is None else [generics.get_object_or_404(declared, pk=pk)]


class EntryView(ScopeAPIView, generics.GenericAPIView):
    queryset = service.declared_entries()
    serializer_class = shapes.DeclaredEntrySerializer
    http_method_names = ["get", "head", "options", "post", "patch", "delete"]

    def filter_queryset(self, queryset: Any) -> Any:
        check_names(self.request.query_params, ("page", "page_size"))
        return queryset

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = service.save_entry(
            user=self.user, entry=serializer.instance, **serializer.validated_data
        )

    perform_update = perform_create

    def perform_destroy(self, instance: ScopeEntry) -> None:
        service.delete_entry(user=self.user, entry=instance)


class EntryList(EntryView, generics.ListCreateAPIView):
    """The tests that the lab is accredited for."""


class EntryDetail(EntryView, generics.RetrieveUpdateDestroyAPIView):
    """An entry of the scope. Deleting it leaves its budgets as they are."""


class BuildView(ScopeAPIView):
    @extend_schema(
        request=None, responses={200: shapes.BuiltSerializer, 201: shapes.BuiltSerializer, **REFUSALS}
    )
    def post(self, request: Request, pk: int | None = None) -> Response:
        """Make the drafts that are lacking, and list what is to be asked. With none lacking it is a 200."""
        StrictSerializer.read(request.data)
        entries = self.entries(pk)
        made = build(user=self.user, entries=entries)
        context = {
            "catalogue": current_catalogue(),
            "rounding": lab_rounding(),
            "register": Register.for_documents(each.document for each in made),
            "monte_carlo": False,
        }
        budgets = BudgetSerializer(made, many=True, context=context).data
        return Response(
            {"budgets": budgets, "questions": shapes.described(open_questions(entries))}, 201 if made else 200
        )


class QuestionsView(ScopeAPIView):
    @extend_schema(responses={200: shapes.QuestionsSerializer, 400: ErrorSerializer})
    def get(self, request: Request) -> Response:
        """What the scope's budgets need and the register lacks."""
        StrictSerializer.read(request.query_params)
        return Response({"questions": shapes.described(open_questions(self.entries(None)))})


class AnswersView(ScopeAPIView):
    @extend_schema(request=shapes.AnswersSerializer, responses={200: shapes.QuestionsSerializer, **REFUSALS})
    def post(self, request: Request) -> Response:
        """Store all the answers or none, link the drafts to them, and list what is still open."""
        answers, asked = (
            shapes.AnswersSerializer.read(request.data)["answers"],
            open_questions(self.entries(None)),
        )
        values, roles = ({each.id: each for each in asked.values}, {each.id: each for each in asked.roles})
        with transaction.atomic():
            for place, given in enumerate(answers):
                with about_table(place):
                    if role := roles.pop(given["id"], None):
                        choose_role(
                            user=self.user,
                            entry=role.entry,
                            role=role.role.key,
                            instrument=given.get("instrument"),
                        )
                    elif question := values.pop(given["id"], None):
                        store_answer(user=self.user, question=question, answer=_answer(question, given))
                    else:
                        raise bad_field("id", f"No open question has the id “{given['id'][:60]}”.")
            link_blank_rows(user=self.user, entries=self.entries(None))
        return Response({"questions": shapes.described(open_questions(self.entries(None)))})


def _answer(question: Question, given: dict[str, Any]) -> GivenAnswer:
    if sum(bool(given.get(name)) for name in ("example", "ranges", "readings")) + ("plus" in given) != 1:
        raise bad_field("plus", "Give one of plus, ranges, readings and example.")
    if given.get("example"):
        if question.example is None:
            raise bad_field("example", f"No published example fits “{question.title}”.")
        return question.example
    if "k" in given and "distribution" not in given:
        raise bad_field("k", "Give the distribution with its k.")
    lines = [AnswerLine((low, high), plus, minus) for low, high, plus, minus in given.get("ranges", ())]
    lines += [AnswerLine(None, given["plus"], given.get("minus", given["plus"]))] if "plus" in given else []
    named = {name: given[name] for name in ("readings", "distribution", "k") if name in given}
    return GivenAnswer(source=given.get("source", ""), lines=lines, **named)


class IssueRecordView(ScopeAPIView):
    @extend_schema(request=None, responses={201: shapes.IssuedRecordSerializer, **REFUSALS})
    def post(self, request: Request, pk: int) -> Response:
        """Issue the record that the entry's generator is within its tolerances."""
        StrictSerializer.read(request.data)
        record = issue_tolerance_record(user=self.user, entry=self.entries(pk)[0])
        return Response(shapes.IssuedRecordSerializer(record).data, 201)


class RecordReportView(DownloadView):
    @extend_schema(
        responses={(200, "application/pdf"): OpenApiTypes.BINARY, 403: ErrorSerializer, 404: ErrorSerializer}
    )
    def get(self, request: Request, number: str) -> HttpResponse:
        """The PDF of an issued record, such as TC-0001."""
        record = generics.get_object_or_404(IssuedRecord, number=number)
        if record.kind != RecordKind.TOLERANCE and not cast(User, request.user).can_read:
            raise Forbidden(CanRead.message)
        return pdf_response(f"{record}.pdf", bytes(record.report.content))
