"""Issued reports that are neither a budget's nor a statement of conformity."""

import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse


class RecordKind(models.TextChoices):
    """Each value starts the numbers of its kind."""

    TOLERANCE = "TC", "Record of a generator against its tolerances"
    CASE = "RC", "Record of a recalibration case"


class IssuedRecord(models.Model):
    """Its row is written once. A later record of the same kind and subject replaces it."""

    kind = models.CharField(max_length=2, choices=RecordKind)
    serial = models.PositiveIntegerField()
    number = models.CharField(max_length=20, unique=True)
    subject = models.CharField(max_length=200)
    title = models.TextField()
    issued_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField()
    # Text, not JSON: PostgreSQL would reorder the keys and so break the hash.
    record = models.TextField()
    content_hash = models.CharField(max_length=64)
    report = models.ForeignKey("StoredFile", models.PROTECT, related_name="+")

    class Meta:
        ordering = ["kind", "-serial"]
        constraints = [models.UniqueConstraint(fields=["kind", "serial"], name="record_numbered_once")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("record-report", args=[self.number])

    @cached_property
    def frozen(self) -> Any:
        """The record as issued, in the form that its kind has."""
        return json.loads(self.record)

    @property
    def replaced_by(self) -> "IssuedRecord | None":
        return IssuedRecord.objects.filter(
            kind=self.kind, subject=self.subject, serial__gt=self.serial
        ).last()


class RecordCertificate(models.Model):
    """Its protected key keeps a certificate that a record names from being changed or deleted."""

    record = models.ForeignKey(IssuedRecord, models.PROTECT, related_name="uses")
    certificate = models.ForeignKey("Certificate", models.PROTECT, related_name="record_uses")

    def __str__(self) -> str:
        return f"{self.record} on {self.certificate}"
