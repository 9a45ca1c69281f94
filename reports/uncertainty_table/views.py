"""The table's page and REST routes."""

from collections.abc import Callable
from datetime import datetime

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import Setup
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.validation import bad_field
from budgets.services.scope.uncertainty_table import HEADINGS, TableRow, UncertaintyTable, uncertainty_table
from budgets.web.common.api import BudgetsAPIView, DownloadView, check_names
from budgets.web.common.downloads import download
from budgets.web.common.measurements import read_moment
from emclab.accounts.access import reader_required
from emclab.errors import ErrorSerializer, Refusal
from reports.uncertainty_table.files import DOCX, table_csv, table_docx

REPEATED = ("measurement_type", "setup")
FILES: dict[str, tuple[Callable[[UncertaintyTable], bytes], str]] = {
    "csv": (table_csv, "text/csv"),
    "docx": (table_docx, DOCX),
}


class TableQuerySerializer(serializers.Serializer):
    on = serializers.CharField(required=False, help_text="An ISO date or timestamp, as for u-lab/.")
    measurement_type = serializers.ListField(child=serializers.CharField(), required=False)
    setup = serializers.ListField(child=serializers.CharField(), required=False)


class UncertaintyTableSerializer(serializers.Serializer):
    on = serializers.DateField()
    rows = serializers.SerializerMethodField()
    notes = serializers.ListField(child=serializers.CharField(), help_text="To print below the table.")
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text="Gaps, and budgets that are stale."
    )

    def get_rows(self, table: UncertaintyTable) -> list[TableRow]:
        return table.rows


def _asked_table(query: QueryDict) -> UncertaintyTable:
    check_names(dict.fromkeys(query), ("on", *REPEATED))
    if len(query.getlist("on")) > 1:
        raise bad_field("on", "Give one date.")
    try:
        on: datetime | None = read_moment(query["on"]) if query.get("on") else None  # type: ignore[arg-type]
    except serializers.ValidationError as error:
        raise bad_field("on", str(error.detail[0])) from error  # type: ignore[index]
    types, setups = ([each for each in query.getlist(name) if each] for name in REPEATED)
    if any("\0" in each for each in setups):
        raise bad_field("setup", "A short name holds no control character.")
    return uncertainty_table(on, types, setups)


def _file(table: UncertaintyTable, suffix: str) -> HttpResponse:
    write, media_type = FILES[suffix]
    return download(
        f"measurement-uncertainty-{table.on}.{suffix}",
        write(table),
        media_type + "; charset=utf-8" * (suffix == "csv"),
    )


class TableView(BudgetsAPIView):
    @extend_schema(
        parameters=[TableQuerySerializer], responses={200: UncertaintyTableSerializer, 400: ErrorSerializer}
    )
    def get(self, request: Request) -> Response:
        """The uncertainty section of a test report, with a row for each budget in force."""
        table = _asked_table(request.query_params)
        return Response({name: getattr(table, name) for name in ("on", "rows", "notes", "warnings")})


class TableCsvView(DownloadView):
    @extend_schema(
        parameters=[TableQuerySerializer],
        responses={(200, "text/csv"): OpenApiTypes.BINARY, 400: ErrorSerializer},
    )
    def get(self, request: Request) -> HttpResponse:
        """The same rows as CSV."""
        return _file(_asked_table(request.query_params), "csv")


class TableWordView(DownloadView):
    @extend_schema(
        parameters=[TableQuerySerializer], responses={(200, DOCX): OpenApiTypes.BINARY, 400: ErrorSerializer}
    )
    def get(self, request: Request) -> HttpResponse:
        """The same rows as a Word table."""
        return _file(_asked_table(request.query_params), "docx")


@reader_required
@require_safe
def table_page(request: HttpRequest, suffix: str = "") -> HttpResponse:
    chosen = {name: request.GET.getlist(name) for name in REPEATED}
    context: dict[str, object] = {"headings": HEADINGS, "chosen": chosen}
    try:
        context["table"] = table = _asked_table(request.GET)
    except (Refusal, serializers.ValidationError) as error:
        context["fault"] = (
            error.message if isinstance(error, Refusal) else "The address has an unknown field."
        )
    else:
        if suffix:
            return _file(table, suffix)
    used = {row["measurement_type"] for row in uncertainty_table().rows} | set(chosen["measurement_type"])
    context["types"] = [kind for key, kind in current_catalogue().types.items() if key in used]
    context["setups"] = Setup.objects.all()
    return render(request, "scope/table.html", context, status=400 if "fault" in context else 200)
