"""Limit lines, assessments and statements of conformity."""

import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse

from budgets.models.budgets import Revision
from budgets.models.files import StoredFile
from budgets.models.rechecks import UNSETTLED, Recheck, RecheckState, Ruling, RulingAction
from budgets.models.records import AssessmentRecord, StatementRecord


def _user() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")


class LabLimit(models.Model):
    """A limit that the lab entered. An assessment keeps its own copy, so removing one alters no verdict."""

    key = models.SlugField(max_length=120, unique=True)
    definition = models.JSONField()
    source = models.ForeignKey("StoredFile", models.PROTECT, null=True, related_name="+")
    added_by = _user()
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["key"]

    def __str__(self) -> str:
        return self.key


class LimitConfirmation(models.Model):
    """A manager's check of a limit against the lab's own copy of the standard."""

    key = models.SlugField(max_length=120)
    # Of the figures that were checked: other figures under the same key are not confirmed by it.
    digest = models.CharField(max_length=64)
    confirmed_by = _user()
    confirmed_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "digest"], name="limit_confirmed_once")]

    def __str__(self) -> str:
        return self.key


class ScanAssessment(models.Model):
    """Scans decided against a limit. It is never edited: assessing again makes another."""

    record = models.TextField()
    # The corrected levels, from which the plot is drawn at any zoom.
    levels = models.ForeignKey("StoredFile", models.PROTECT, related_name="+")
    # The scans as uploaded, and the calibration tables applied to them.
    files = models.ManyToManyField(StoredFile, related_name="assessments")
    revisions = models.ManyToManyField(Revision, related_name="assessments")
    created_by = _user()
    created_at = models.DateTimeField(auto_now_add=True)

    # Copied from the record, for lists.
    item = models.CharField(max_length=300, blank=True)
    test_date = models.DateField()
    limit_name = models.TextField()
    rule = models.CharField(max_length=20)
    verdict = models.CharField(max_length=20)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Assessment {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("assessment", args=[self.pk])

    @cached_property
    def frozen(self) -> AssessmentRecord:
        return json.loads(self.record)


class Statement(models.Model):
    """A statement of conformity. Its row is written once: a replacement points to what it replaces."""

    serial = models.PositiveIntegerField(unique=True)
    number = models.CharField(max_length=20, unique=True)
    assessment = models.ForeignKey(ScanAssessment, models.PROTECT, related_name="statements")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replacement")
    customer = models.CharField(max_length=300)
    item = models.CharField(max_length=300)
    # Those of the set-up, and those behind its budgets.
    instruments: Any = models.ManyToManyField("Instrument", through="StatementInstrument", related_name="+")
    issued_by = _user()
    issued_at = models.DateTimeField()

    # Text, not JSON: PostgreSQL would reorder the keys and so break the hash.
    record = models.TextField()
    content_hash = models.CharField(max_length=64)
    report = models.ForeignKey("StoredFile", models.PROTECT, related_name="+")

    class Meta:
        ordering = ["-serial"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])

    @cached_property
    def frozen(self) -> StatementRecord:
        """The record as issued."""
        return json.loads(self.record)

    @property
    def replaced_by(self) -> "Statement | None":
        return getattr(self, "replacement", None)

    @property
    def withdrawal(self) -> Ruling | None:
        return next((each for each in self.rulings.all() if each.action == RulingAction.WITHDRAW), None)

    @property
    def open_rechecks(self) -> list[Recheck]:
        """Those that have not been worked out, or that wait for a manager."""
        if self.replaced_by or self.withdrawal:
            return []
        ruled = {each.certificate_id for each in self.rulings.all()}
        return [
            each
            for each in self.rechecks.all()
            if each.state in UNSETTLED and each.certificate_id not in ruled
        ]

    @property
    def in_doubt(self) -> bool:
        return any(each.state == RecheckState.CHANGED for each in self.open_rechecks)


class StatementInstrument(models.Model):
    """Its protected keys keep an instrument and a certificate that a statement names from being deleted."""

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="uses")
    instrument = models.ForeignKey("Instrument", models.PROTECT, related_name="statement_uses")
    certificate = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="statement_uses")

    def __str__(self) -> str:
        return f"{self.statement} on {self.instrument}"
