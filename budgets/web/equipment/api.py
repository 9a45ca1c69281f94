"""instruments/, certificates/ and setups/."""

from typing import Any, cast

from django.db.models import Prefetch, QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from budgets.models import CalibrationTable, Certificate, Instrument, Setup, Tolerance
from budgets.readers.instrument_list import read_instrument_list
from budgets.services.common.validation import bad_field
from budgets.services.equipment import certificates, instruments
from budgets.services.equipment.certificates import MAX_FILE_BYTES, NamedFile
from budgets.services.equipment.due import instruments_with_due_date
from budgets.services.equipment.tables import TableInput
from budgets.services.scope.equipment_list import import_scope
from budgets.web.common.api import (
    BudgetsAPIView,
    CanEditOrOnlyReads,
    CanRead,
    DocumentParser,
    DownloadView,
    StrictSerializer,
    check_names,
)
from budgets.web.common.downloads import download
from budgets.web.equipment import filters
from budgets.web.equipment import serializers as shapes
from budgets.web.equipment.uploaded_tables import TableUploadSerializer, read_tables
from emclab.accounts.models import User
from emclab.errors import NotFound

TABLE_SUMMARIES = CalibrationTable.objects.defer("point_data", "uncertainty_data")
CERTIFICATES = Certificate.objects.select_related("instrument").prefetch_related(
    Prefetch("tables", TABLE_SUMMARIES), "level_tables"
)


class RegisterView(BudgetsAPIView, generics.GenericAPIView):
    permission_classes = [CanRead, CanEditOrOnlyReads]
    parser_classes: Any = [DocumentParser]
    http_method_names = ["get", "head", "options", "post", "patch", "delete"]

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        if not hasattr(self, "filterset_class"):
            check_names(self.request.query_params, ())
        return super().filter_queryset(queryset)

    def perform_create(self, serializer: Any) -> None:
        saved = self.save(None, dict(serializer.validated_data))
        serializer.instance = self.get_queryset().get(pk=saved.pk)

    def perform_update(self, serializer: Any) -> None:
        saved = self.save(serializer.instance, dict(serializer.validated_data))
        serializer.instance = self.get_queryset().get(pk=saved.pk)

    def save(self, record: Any, details: dict[str, Any]) -> Any:
        """Hand a new or changed record to its service."""
        raise NotImplementedError


class InstrumentView(RegisterView):
    queryset = instruments_with_due_date()

    def save(self, record: Instrument | None, details: dict[str, Any]) -> Instrument:
        return instruments.save_instrument(user=self.user, instrument=record, **details)


class InstrumentList(InstrumentView, generics.ListCreateAPIView):
    """The instruments in the register."""

    serializer_class = shapes.InstrumentSerializer
    filterset_class = filters.InstrumentFilter


class InstrumentDetail(InstrumentView, generics.RetrieveUpdateDestroyAPIView):
    """An instrument, with its certificates, its data sheet and the revisions that relied on it."""

    serializer_class = shapes.InstrumentDetailSerializer

    def perform_destroy(self, instance: Instrument) -> None:
        instruments.delete_instrument(user=self.user, instrument=instance)


class InstrumentListFileSerializer(StrictSerializer):
    file = serializers.FileField()


class InstrumentImport(RegisterView):
    parser_classes = [MultiPartParser]
    serializer_class = InstrumentListFileSerializer

    @extend_schema(
        responses={
            201: inline_serializer(
                "InstrumentImport",
                {
                    "added": serializers.ListField(child=serializers.CharField(), help_text="Their keys."),
                    "setups": serializers.ListField(
                        child=serializers.CharField(), help_text="Their short names."
                    ),
                    "entries": serializers.ListField(
                        child=serializers.IntegerField(), help_text="Of the scope."
                    ),
                    "warnings": serializers.ListField(child=serializers.CharField()),
                },
            )
        }
    )
    def post(self, request: Request) -> Response:
        """Add every instrument of a spreadsheet, or none if one is wrong. Each test gets a set-up."""
        listed, warnings = read_instrument_list(
            self.serializer_class.read(request.data)["file"].read(MAX_FILE_BYTES + 1)
        )
        imported = import_scope(user=self.user, listed=listed, answers={})
        found = imported.instruments
        answer = {
            "added": [each.key for each in found.added],
            "setups": [each.slug for each in imported.setups],
            "entries": [each.pk for each in imported.entries],
            "warnings": [*warnings, *found.passed_over, *found.warnings],
        }
        return Response(answer, 201)


class ToleranceList(RegisterView, generics.CreateAPIView):
    """Add a line to an instrument's data sheet."""

    queryset = Tolerance.objects.all()
    serializer_class = shapes.ToleranceSerializer

    def save(self, record: None, details: dict[str, Any]) -> Tolerance:
        instrument = generics.get_object_or_404(Instrument, pk=self.kwargs["pk"])
        return instruments.add_tolerance(
            user=self.user, instrument=instrument, **{"minus": details["plus"]} | details
        )


class ToleranceDetail(RegisterView, generics.RetrieveDestroyAPIView):
    """A line of a data sheet. Deleting one that an approved revision used only withdraws it."""

    queryset = Tolerance.objects.all()
    serializer_class = shapes.ToleranceSerializer

    def perform_destroy(self, instance: Tolerance) -> None:
        instruments.remove_tolerance(user=self.user, tolerance=instance)


class CertificateView(RegisterView):
    queryset = CERTIFICATES
    serializer_class = shapes.CertificateSerializer
    parser_classes = [DocumentParser, MultiPartParser]

    def save(self, record: Certificate | None, details: dict[str, Any]) -> Certificate:
        if upload := details.pop("file", None):
            details["original"] = NamedFile(upload.name, upload.read(MAX_FILE_BYTES + 1))
        if record is None:
            return certificates.add_certificate(user=self.user, **details)
        if details.pop("instrument", record.instrument) != record.instrument:
            raise bad_field("instrument", "A certificate stays with its instrument.")
        return certificates.change_certificate(user=self.user, certificate=record, **details)


class CertificateList(CertificateView, generics.ListCreateAPIView):
    """Calibration certificates, the newest first."""

    filterset_class = filters.CertificateFilter


class CertificateDetail(CertificateView, generics.RetrieveUpdateDestroyAPIView):
    """A certificate. Once relied on, it can only be replaced."""

    def perform_destroy(self, instance: Certificate) -> None:
        certificates.delete_certificate(user=self.user, certificate=instance)


class ReasonSerializer(StrictSerializer):
    reason = serializers.CharField()


class CertificateReplacement(CertificateView):
    @extend_schema(request=ReasonSerializer, responses={201: shapes.CertificateSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Put a copy that can be corrected in the place of a mistyped certificate."""
        copy = certificates.replace_certificate(
            user=self.user, certificate=self.get_object(), **ReasonSerializer.read(request.data)
        )
        return Response(self.get_serializer(copy).data, 201)


class CertificateTables(CertificateView):
    pagination_class = None

    @extend_schema(
        request={
            "application/json": shapes.TableInputSerializer,
            "multipart/form-data": TableUploadSerializer,
        },
        responses={201: shapes.AddedTableSerializer(many=True)},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Add one table given as JSON, or the tables of a file."""
        certificate, source, warnings = self.get_object(), None, list[str]()
        if request.content_type.startswith("multipart/"):
            tables, source, warnings = read_tables(request.data, request.FILES)
        else:
            tables = [TableInput(**shapes.TableInputSerializer.read(request.data))]
        added = certificates.add_tables(user=self.user, certificate=certificate, tables=tables, source=source)
        return Response(
            shapes.AddedTableSerializer(added, many=True, context={"warnings": warnings}).data, 201
        )


class CertificateFile(DownloadView):
    permission_classes = [CanRead]

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The certificate's original file."""
        certificate = generics.get_object_or_404(Certificate, pk=pk)
        if certificate.file is None:
            raise NotFound(f"Certificate {certificate} has no original file.")
        return download(certificate.file_name, bytes(certificate.file.content))


class TableDetail(RegisterView, generics.RetrieveDestroyAPIView):
    """A calibration table with all its points."""

    queryset = CalibrationTable.objects.all()
    serializer_class = shapes.TableSerializer

    def perform_destroy(self, instance: CalibrationTable) -> None:
        certificates.remove_table(user=self.user, table=instance)


class SetupView(RegisterView):
    queryset = Setup.objects.prefetch_related("places__instrument")
    serializer_class = shapes.SetupSerializer
    lookup_field = "slug"

    def save(self, record: Setup | None, details: dict[str, Any]) -> Setup:
        if (places := details.pop("places", None)) is not None:
            if not all("instrument" in place for place in places):
                raise bad_field("chain", "Each place in the chain names its instrument.")
            details["chain"] = [(place["instrument"], place.get("table", "")) for place in places]
        return instruments.save_setup(user=self.user, setup=record, **details)


class SetupList(SetupView, generics.ListCreateAPIView):
    """Test set-ups."""

    filterset_class = filters.SetupFilter


class SetupDetail(SetupView, generics.RetrieveUpdateDestroyAPIView):
    """A test set-up and its chain of instruments."""

    def perform_destroy(self, instance: Setup) -> None:
        instruments.delete_setup(user=self.user, setup=instance)
