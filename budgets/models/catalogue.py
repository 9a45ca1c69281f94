"""What a lab adds to the shipped catalogue."""

from django.conf import settings
from django.db import models


class LabMeasurementType(models.Model):
    key = models.SlugField(max_length=60, unique=True)
    name = models.CharField(max_length=120)
    emission = models.BooleanField(default=False)
    band_optional = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name


class LabTypePlan(models.Model):
    """What a type is made of, once the lab has changed or checked it. It takes the shipped plan's place."""

    measurement_type = models.SlugField(max_length=60, unique=True)
    definition = models.JSONField()
    confirmed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    confirmed_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.measurement_type


class LabUCispr(models.Model):
    """One U_cispr range of an edition that the lab entered. The edition exists through its ranges."""

    edition = models.CharField(max_length=120)
    measurement_type = models.SlugField(max_length=60)
    low_hz = models.FloatField()
    high_hz = models.FloatField()
    value = models.FloatField()

    class Meta:
        ordering = ["edition", "measurement_type", "low_hz"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(low_hz__lt=models.F("high_hz"), value__gt=0), name="u_cispr_range_is_sound"
            )
        ]

    def __str__(self) -> str:
        return f"{self.edition}: {self.measurement_type}"


class LabQuantity(models.Model):
    """A further quantity that an edition requires of a measurement type."""

    edition = models.CharField(max_length=120)
    measurement_type = models.SlugField(max_length=60)
    key = models.SlugField(max_length=60)
    name = models.CharField(max_length=120)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["edition", "measurement_type", "key"], name="quantity_required_once"
            )
        ]

    def __str__(self) -> str:
        return self.name


class EditionConfirmation(models.Model):
    """A manager's check of an edition's entries against the lab's own copy of the standard."""

    edition = models.CharField(max_length=120, unique=True)
    confirmed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    confirmed_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.edition
