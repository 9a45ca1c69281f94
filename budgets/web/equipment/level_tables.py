"""A certificate's values against test level: reading them from a file or pasted text, by page and by REST."""

import re
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from django.contrib import messages
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.metrology import Catalogue, InputError, format_number, parse_number
from budgets.models import Certificate, LevelTable, ScopeEntry
from budgets.readers.budget_sheet.cells import words
from budgets.readers.level_table import LevelFile, LevelSeries, read_level_file
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import bad_field
from budgets.services.equipment import certificates
from budgets.services.equipment.certificates import MAX_FILE_BYTES, NamedFile
from budgets.services.equipment.level_tables import LevelInput, judged
from budgets.services.scope.equipment_list import type_named_by
from budgets.web.common.api import StrictSerializer, UploadField
from budgets.web.common.uploads import PASTED_NAME
from budgets.web.equipment.api import CertificateView, RegisterView
from budgets.web.equipment.serializers import LevelPointSerializer, LevelTableSerializer
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.errors import Refusal
from emclab.web.pages import run_action

SALT, SKIP = "level-tables", "skip"


def _source(data: Mapping[str, str], files: Mapping[str, UploadedFile]) -> NamedFile:
    upload, text = files.get("file"), str(data.get("text", ""))
    if bool(upload) == bool(text.strip()):
        raise bad_field("file", "Choose a file or paste a table, and not both.")
    return (
        NamedFile(str(upload.name), upload.read(MAX_FILE_BYTES + 1))
        if upload
        else NamedFile(PASTED_NAME, text.encode(errors="replace"))
    )


def _proposed_type(found: LevelFile, certificate: Certificate, catalogue: Catalogue) -> str:
    """Take the test that the file names, or else the only one for which the instrument is used."""
    entries = ScopeEntry.objects.filter(setup__places__instrument=certificate.instrument)
    for keys in (
        {type_named_by(each, catalogue) for each in found.titles},
        {each.measurement_type for each in entries},
    ):
        if len(fitting := [key for key in keys if catalogue.plan(key).parameters]) == 1:
            return fitting[0]
    return ""


def _proposed_parameter(series: LevelSeries, type_key: str, catalogue: Catalogue) -> str:
    name = words(series.name)
    parameters = catalogue.plan(type_key).parameters
    fitting = [each for each in parameters if words(each.name) == name]
    fitting = fitting or [each for each in parameters if each.words and re.search(each.words, name)]
    return f"{type_key}/{fitting[0].key}" if len(fitting) == 1 else ""


@dataclass(frozen=True)
class _ShownTable:
    series: LevelSeries
    chosen: str
    k: str

    @property
    def points(self) -> object:
        return judged(self.series.points)


def _as_input(series: LevelSeries, chosen: str, k: float | None) -> LevelInput:
    """`chosen` is the type and the parameter, as in esd/rise-time."""
    type_key, _, parameter = chosen.partition("/")
    return LevelInput(
        measurement_type=type_key, parameter=parameter, **vars(series) | {"k": k, "name": series.name[:100]}
    )


@editor_required
@require_POST
def add_level_tables(request: HttpRequest, pk: int) -> HttpResponse:
    certificate, catalogue, typed = get_object_or_404(Certificate, pk=pk), current_catalogue(), request.POST
    context: dict[str, object] = {"certificate": certificate, "text": typed.get("text", "")}
    try:
        if is_confirmed := "carried" in typed:
            name, content = signing.loads(typed["carried"], salt=SALT)
            source = NamedFile(name, b64decode(content))
        else:
            source = _source(typed, request.FILES)
        found = read_level_file(source.content)
        shown = _shown_tables(found, _proposed_type(found, certificate, catalogue), catalogue, typed)
        context |= {"tables": shown, **_preview(source, found, catalogue)}
        if is_confirmed:
            tables = [
                _as_input(each.series, each.chosen, parse_number(each.k) if each.k else None)
                for each in shown
                if each.chosen != SKIP
            ]
            certificates.add_level_tables(
                user=cast(User, request.user), certificate=certificate, tables=tables, source=source
            )
            messages.success(request, f"Tables stored: {len(tables)}.")
            return redirect(certificate)
    except InputError as error:
        context["fault"] = error.problems[0].message
    except (Refusal, ValueError, signing.BadSignature) as error:
        context["fault"] = str(error)
    return render(request, "equipment/level_preview.html", context, status=400 if "fault" in context else 200)


def _shown_tables(
    found: LevelFile, type_key: str, catalogue: Catalogue, typed: Mapping[str, str]
) -> list[_ShownTable]:
    return [
        _ShownTable(
            series,
            chosen=typed.get(f"parameter-{place}", _proposed_parameter(series, type_key, catalogue)),
            k=typed.get(f"k-{place}", format_number(series.k) if series.k else ""),
        )
        for place, series in enumerate(found.series)
    ]


def _preview(source: NamedFile, found: LevelFile, catalogue: Catalogue) -> dict[str, object]:
    choices = [
        (f"{key}/{each.key}", catalogue.name_of(key, each.key))
        for key in catalogue.types
        for each in catalogue.plan(key).parameters
    ]
    carried = signing.dumps([source.name, b64encode(source.content).decode()], salt=SALT, compress=True)
    return {"choices": choices, "warnings": found.warnings, "carried": carried}


@editor_required
@require_POST
def remove_level_table(request: HttpRequest, pk: int) -> HttpResponse:
    table = get_object_or_404(LevelTable, pk=pk)
    urls = dict.fromkeys(("success_url", "error_url"), table.certificate)
    return run_action(
        request, certificates.remove_table, success_message="The table is removed.", table=table, **urls
    )


@extend_schema_field(LevelPointSerializer)
class PointField(serializers.JSONField):
    """The service checks it."""


class LevelInputSerializer(StrictSerializer):
    measurement_type = serializers.CharField()
    parameter = serializers.CharField()
    name = serializers.CharField(required=False)
    unit = serializers.CharField(allow_blank=True)
    level_unit = serializers.CharField(required=False, allow_blank=True)
    k = serializers.FloatField()
    points = serializers.ListField(child=PointField())


class LevelUploadSerializer(StrictSerializer):
    file = UploadField(required=False)
    text = serializers.CharField(required=False, trim_whitespace=False, help_text="In place of a file.")
    measurement_type = serializers.CharField(
        required=False, help_text="Where the file does not name its test."
    )
    k = serializers.FloatField(required=False, help_text="Where the file states none.")


class LevelTablesView(CertificateView):
    pagination_class = None

    @extend_schema(
        request={"application/json": LevelInputSerializer, "multipart/form-data": LevelUploadSerializer},
        responses={201: LevelTableSerializer(many=True)},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add one table given as JSON, or those of a file. Each point comes back judged."""
        certificate, source = self.get_object(), None
        if request.content_type.startswith("multipart/"):
            given, catalogue = LevelUploadSerializer.read(request.data), current_catalogue()
            found = read_level_file((source := _source(given, request.FILES)).content)
            if not (key := given.get("measurement_type") or _proposed_type(found, certificate, catalogue)):
                raise bad_field("measurement_type", "The file does not say which test it is for.")
            tables = [
                _as_input(each, _proposed_parameter(each, key, catalogue), each.k or given.get("k"))
                for each in found.series
            ]
            if unnamed := [each.name for each in tables if not each.parameter]:
                raise bad_field(
                    "file", f"“{unnamed[0]}” names no parameter of {key}. Send that table as JSON."
                )
        else:
            tables = [LevelInput(**LevelInputSerializer.read(request.data))]
        added = certificates.add_level_tables(
            user=self.user, certificate=certificate, tables=tables, source=source
        )
        return Response(LevelTableSerializer(added, many=True).data, 201)


class LevelTableDetail(RegisterView, generics.RetrieveDestroyAPIView):
    """A table against test level, with each point judged against its tolerance."""

    queryset = LevelTable.objects.all()
    serializer_class = LevelTableSerializer

    def perform_destroy(self, instance: LevelTable) -> None:
        certificates.remove_table(user=self.user, table=instance)
