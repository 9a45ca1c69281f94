"""Instruments, their certificates and data sheets, and the set-ups that chain them."""

from datetime import date

import numpy as np
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from budgets.metrology import format_limits, format_number
from budgets.metrology.calibration.tables import QUANTITIES, Floats, Series
from budgets.metrology.document.rows import DISTRIBUTIONS
from budgets.metrology.notation import POLARISATIONS

QUANTITY_CHOICES = [(key, each.name) for key, each in QUANTITIES.items()]
POLARISATION_CHOICES = [(name, name) for name in POLARISATIONS]


class InstrumentKind(models.TextChoices):
    RECEIVER = "receiver", "Receiver or analyser"
    ANTENNA = "antenna", "Antenna"
    AMN = "amn", "AMN (LISN)"
    NETWORK = "network", "AAN, CDN or other network"
    CLAMP = "clamp", "Absorbing clamp"
    PROBE = "probe", "Current or voltage probe"
    FIELD_PROBE = "field-probe", "Field probe"
    CABLE = "cable", "Cable"
    ATTENUATOR = "attenuator", "Attenuator or limiter"
    FILTER = "filter", "Filter, switch or coupler"
    PREAMPLIFIER = "preamplifier", "Preamplifier"
    AMPLIFIER = "amplifier", "Power amplifier"
    GENERATOR = "generator", "Generator"
    POWER_METER = "power-meter", "Power meter"
    OSCILLOSCOPE = "oscilloscope", "Oscilloscope"
    SITE = "test-site", "Test site"
    OTHER = "other", "Other"


class InstrumentStatus(models.TextChoices):
    IN_SERVICE = "in-service", "In service"
    IN_CALIBRATION = "in-calibration", "Away for calibration"
    OUT_OF_SERVICE = "out-of-service", "Out of service"
    RETIRED = "retired", "Retired"


# How the source of a tolerance starts if it is a standard's example, and not the maker's word.
PUBLISHED_EXAMPLE = "Published example, kept by the lab"
# Being away for calibration casts no doubt on an instrument.
USABLE = (InstrumentStatus.IN_SERVICE, InstrumentStatus.IN_CALIBRATION)


class Instrument(models.Model):
    # What a budget's rows call it, so it never changes.
    key = models.SlugField(max_length=60, unique=True, editable=False)
    kind = models.CharField(max_length=20, choices=InstrumentKind)
    maker = models.CharField(max_length=100, blank=True)
    model = models.CharField(max_length=100)
    serial = models.CharField("serial number", max_length=100, blank=True)
    asset_number = models.CharField(max_length=60, blank=True)
    firmware = models.CharField(max_length=100, blank=True)
    location = models.CharField(max_length=100, blank=True)
    status = models.CharField(max_length=20, choices=InstrumentStatus, default=InstrumentStatus.IN_SERVICE)
    interval_months = models.PositiveSmallIntegerField(
        "calibration interval (months)",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(600)],
        help_text="Gives the due date of a certificate that states none.",
    )
    notes = models.TextField(blank=True, max_length=4000)

    class Meta:
        ordering = ["maker", "model", "serial", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["asset_number"], condition=~Q(asset_number=""), name="asset_numbered_once"
            )
        ]

    def __str__(self) -> str:
        mark = self.asset_number or self.serial
        return f"{self.name} ({mark})" if mark else self.name

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    @property
    def name(self) -> str:
        return f"{self.maker} {self.model}".strip()

    @property
    def is_usable(self) -> bool:
        return self.status in USABLE


class Tolerance(models.Model):
    """A line of an instrument's data sheet, or a value that the lab states for a set-up.

    Lines that share a name are its frequency ranges, distances and polarisations.
    """

    instrument = models.ForeignKey(
        Instrument, models.CASCADE, null=True, editable=False, related_name="tolerances"
    )
    setup = models.ForeignKey("Setup", models.CASCADE, null=True, editable=False, related_name="tolerances")
    name = models.CharField(
        max_length=100, help_text="Give each frequency range of one tolerance the same name."
    )
    is_vswr = models.BooleanField(default=False)
    plus = models.FloatField(validators=[MinValueValidator(0), MaxValueValidator(1e30)])
    minus = models.FloatField(validators=[MinValueValidator(0), MaxValueValidator(1e30)])
    unit = models.CharField(max_length=40, default="dB")
    distribution = models.CharField(
        max_length=20, choices=[(name, name) for name in DISTRIBUTIONS], default="rectangular"
    )
    k = models.FloatField(null=True, blank=True, validators=[MinValueValidator(0.1), MaxValueValidator(100)])
    low_hz = models.FloatField(null=True, blank=True, validators=[MinValueValidator(0)])
    high_hz = models.FloatField(null=True, blank=True, validators=[MaxValueValidator(1e30)])
    distance_m = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(0.001), MaxValueValidator(1e4)]
    )
    polarisation = models.CharField(max_length=10, blank=True, choices=POLARISATION_CHOICES)
    # Those from which the limits were worked out, if any.
    readings = models.JSONField(default=list, blank=True, editable=False)
    source = models.CharField(
        max_length=200, blank=True, help_text="The data sheet’s title, version and page."
    )
    # Set in place of deleting it, once an approved revision has used it.
    withdrawn_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["name", "low_hz", "pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(instrument=None, setup__isnull=False) | Q(instrument__isnull=False, setup=None),
                name="tolerance_has_one_owner",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def owner(self) -> "Instrument | Setup":
        owner = self.instrument or self.setup
        assert owner is not None
        return owner

    @property
    def citation(self) -> str:
        where = "on the data sheet of" if self.instrument_id else "stated for the set-up"
        if self.instrument_id and self.source.startswith(PUBLISHED_EXAMPLE):
            where = "as assumed for"
        return f"“{self}” {where} {self.owner}"

    @property
    def conditions(self) -> str:
        distance = self.distance_m and f"{format_number(self.distance_m)} m"
        return ", ".join(each for each in (distance, self.polarisation) if each)

    @property
    def limits(self) -> str:
        return format_limits(self.plus, self.minus)

    @property
    def band_hz(self) -> tuple[float, float] | None:
        return None if self.low_hz is None or self.high_hz is None else (self.low_hz, self.high_hz)


class Certificate(models.Model):
    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="certificates")
    number = models.CharField("certificate number", max_length=100)
    calibration_lab = models.CharField("calibration laboratory", max_length=200)
    accreditation = models.CharField(
        "its accreditation", max_length=200, blank=True, help_text="Body and number."
    )
    calibrated_on = models.DateField()
    due_on = models.DateField("due on")
    file = models.ForeignKey("StoredFile", models.PROTECT, null=True, editable=False, related_name="+")
    file_name = models.CharField(max_length=255, blank=True, editable=False)
    replaced_by = models.OneToOneField(
        "self", models.SET_NULL, null=True, editable=False, related_name="replaces"
    )
    reason = models.TextField(blank=True, editable=False, help_text="Why it replaces an earlier entry.")
    # Known only from the equipment list. The certificate of the same date takes its place.
    is_listed = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["-calibrated_on", "-pk"]
        # Without it SQLite finds an instrument's current certificates among all that are not replaced.
        indexes = [models.Index(fields=["instrument", "replaced_by", "calibrated_on"])]
        constraints = [
            models.CheckConstraint(condition=Q(due_on__gte=F("calibrated_on")), name="due_after_calibration")
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def has_tables(self) -> bool:
        return bool(self.tables.all() or self.level_tables.all())

    def is_valid_on(self, day: date) -> bool:
        return self.replaced_by_id is None and self.calibrated_on <= day <= self.due_on


def packed(rows: Floats) -> bytes:
    return np.ascontiguousarray(rows, dtype="<f8").tobytes()


class CalibrationTable(models.Model):
    certificate = models.ForeignKey(Certificate, models.CASCADE, related_name="tables")
    quantity = models.CharField(max_length=20, choices=QUANTITY_CHOICES)
    label = models.CharField(max_length=100, blank=True)
    polarisation = models.CharField(max_length=10, blank=True, choices=POLARISATION_CHOICES)
    unit = models.CharField(max_length=20)
    logarithmic = models.BooleanField(default=False, help_text="Interpolate against lg f, not f.")
    # Rows of little-endian doubles: frequency and value; and frequency, U and k.
    point_data = models.BinaryField()
    uncertainty_data = models.BinaryField(blank=True, default=b"")
    source = models.ForeignKey("StoredFile", models.PROTECT, null=True, editable=False, related_name="+")
    source_name = models.CharField(max_length=255, blank=True, editable=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["certificate", "quantity", "label"], name="table_labelled_once")
        ]

    def __str__(self) -> str:
        name = QUANTITIES[self.quantity].name
        return f"{name}, {self.label}" if self.label else name

    @property
    def series(self) -> Series:
        frequency_hz, values = np.frombuffer(self.point_data, "<f8").reshape(-1, 2).T
        name = f"“{self}” of certificate {self.certificate} of {self.certificate.instrument}"
        return Series(name, frequency_hz, values, self.logarithmic)

    @property
    def uncertainty(self) -> Floats:
        """Rows of frequency, U and k; none where the certificate states no uncertainty."""
        return np.frombuffer(self.uncertainty_data, "<f8").reshape(-1, 3)


class LevelTable(models.Model):
    """One parameter of one kind of test, against test level or as a single value."""

    certificate = models.ForeignKey(Certificate, models.CASCADE, related_name="level_tables")
    measurement_type = models.SlugField(max_length=60)
    parameter = models.SlugField(max_length=60)
    # As the certificate calls it.
    name = models.CharField(max_length=100)
    unit = models.CharField(max_length=20, blank=True)
    level_unit = models.CharField(max_length=20, blank=True)
    k = models.FloatField(validators=[MinValueValidator(0.1), MaxValueValidator(100)])
    # A list of LevelPoint.
    points = models.JSONField(editable=False)
    source = models.ForeignKey("StoredFile", models.PROTECT, null=True, editable=False, related_name="+")
    source_name = models.CharField(max_length=255, blank=True, editable=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["certificate", "measurement_type", "parameter"], name="parameter_tabled_once"
            )
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def citation(self) -> str:
        return f"“{self}” of certificate {self.certificate} of {self.certificate.instrument}"


class Setup(models.Model):
    slug = models.SlugField(
        "short name",
        max_length=60,
        unique=True,
        help_text="Such as chamber-1. Budgets and programs use it, so it never changes.",
    )
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, max_length=4000)

    class Meta:
        ordering = ["slug"]
        verbose_name = "set-up"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("setup", args=[self.slug])

    @property
    def chain(self) -> list[Instrument]:
        """From the transducer to the receiver."""
        return [place.instrument for place in self.places.all()]


class SetupPlace(models.Model):
    setup = models.ForeignKey(Setup, models.CASCADE, related_name="places")
    position = models.PositiveSmallIntegerField()
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="places")
    table = models.CharField(
        max_length=100,
        blank=True,
        help_text="The label of the table that corrects readings, if several could.",
    )

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["setup", "instrument"], name="instrument_placed_once")]

    def __str__(self) -> str:
        return f"{self.instrument} in {self.setup}"
