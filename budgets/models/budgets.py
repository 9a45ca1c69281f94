"""Budgets and their numbered revisions."""

import json
from datetime import datetime
from functools import cached_property
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from budgets.metrology.engine.result_data import ResultData
from budgets.models.records import BudgetRecord, Ceiling


class Status(models.TextChoices):
    DRAFT = "draft"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"


OPEN = (Status.DRAFT, Status.SUBMITTED)


class Budget(models.Model):
    reference = models.CharField(max_length=20, unique=True)

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("budget-detail", args=[self.pk])


class RevisionQuerySet(models.QuerySet["Revision"]):
    def newest(self) -> Self:
        """The highest-numbered revision of each budget."""
        later = Revision.objects.filter(
            budget=models.OuterRef("budget"), number__gt=models.OuterRef("number")
        )
        return self.filter(~models.Exists(later))

    def in_force(self, at: datetime | None = None) -> Self:
        if at is None:
            return self.filter(status=Status.APPROVED)
        return self.filter(Q(ended_at=None) | Q(ended_at__gt=at), approved_at__lte=at)

    def summaries(self) -> Self:
        """For lists, which need neither the rows nor the frozen record."""
        return self.select_related("budget", "standing").defer("document", "record")


def _user() -> Any:
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")


class Revision(models.Model):
    budget = models.ForeignKey(Budget, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    status = models.CharField(max_length=12, choices=Status, default=Status.DRAFT)
    version = models.PositiveIntegerField(default=0)
    document = models.JSONField()

    # Copied from the document and its result, so that lists and look-ups need no evaluation.
    title = models.TextField()
    measurement_type = models.TextField()
    parameter = models.TextField(blank=True)
    low_hz = models.FloatField(null=True)
    high_hz = models.FloatField(null=True)
    setup = models.TextField(blank=True)
    distance_m = models.FloatField(null=True)
    polarisation = models.TextField(blank=True)
    reference_edition = models.TextField(blank=True)
    review_by = models.DateField(null=True)
    unit = models.TextField()
    reported = models.TextField(blank=True)
    k = models.FloatField(null=True)
    u_cispr = models.FloatField(null=True)
    excess = models.FloatField(null=True)

    reason = models.TextField(blank=True)
    sent_back_reason = models.TextField(blank=True)
    withdrawn_reason = models.TextField(blank=True)
    # Everyone who changed its content, or submitted it before it was sent back:
    # none of them counts as a second person.
    authors = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+")
    edited_by = _user()
    edited_at = models.DateTimeField()
    submitted_by = _user()
    submitted_at = models.DateTimeField(null=True)
    approved_by = _user()
    approved_at = models.DateTimeField(null=True)
    ended_by = _user()
    ended_at = models.DateTimeField(null=True)

    # Text, not JSON: PostgreSQL would reorder the keys and so break the hash.
    record = models.TextField(blank=True)
    content_hash = models.CharField(max_length=64, blank=True)
    report = models.ForeignKey("StoredFile", models.PROTECT, null=True, related_name="+")

    objects = RevisionQuerySet.as_manager()
    # Not stored, since it follows the scope. Whatever shows it looks it up.
    ceiling: Ceiling | None = None

    class Meta:
        ordering = ["budget_id", "-number"]
        indexes = [
            models.Index(fields=["status"]),
            # The second serves a look-up that names no set-up.
            models.Index(fields=["measurement_type", "status", "setup", "low_hz", "high_hz"]),
            models.Index(fields=["measurement_type", "status", "low_hz", "high_hz"]),
            # The search reads this alone, since the rows are large.
            models.Index(fields=["budget", "status", "title", "setup"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["budget", "number"], name="revision_numbered_once"),
            models.UniqueConstraint(
                fields=["budget"], condition=Q(status__in=["draft", "submitted"]), name="one_open_revision"
            ),
            models.UniqueConstraint(
                fields=["budget"], condition=Q(status="approved"), name="one_revision_in_force"
            ),
            models.CheckConstraint(
                condition=Q(status__in=["draft", "submitted"], report=None, approved_at=None)
                | Q(
                    status__in=["approved", "superseded", "withdrawn"],
                    report__isnull=False,
                    approved_at__isnull=False,
                ),
                name="approval_and_report_together",
            ),
        ]

    def __str__(self) -> str:
        return self.report_number

    def get_absolute_url(self) -> str:
        return f"{reverse('budget-detail', args=[self.budget_id])}?revision={self.number}"

    def was_prepared_by(self, user: models.Model) -> bool:
        return user.pk == self.submitted_by_id or self.authors.filter(pk=user.pk).exists()

    @property
    def report_number(self) -> str:
        return f"{self.budget.reference}-R{self.number}"

    @property
    def etag(self) -> str:
        # The key, not the number: a discarded draft's number is used again.
        return f"{self.pk}-{self.version}"

    @property
    def is_open(self) -> bool:
        return self.status in OPEN

    @property
    def is_stale(self) -> bool:
        """Whether it is in force, and something that it rests on has changed or run out."""
        if self.status != Status.APPROVED:
            return False
        standing, today = getattr(self, "standing", None), timezone.localdate()
        dates = self.review_by, standing and standing.expires_on
        return bool(standing and standing.changes) or any(each and each < today for each in dates)

    @property
    def band_hz(self) -> tuple[float, float] | None:
        return None if self.low_hz is None or self.high_hz is None else (self.low_hz, self.high_hz)

    @cached_property
    def frozen(self) -> BudgetRecord:
        """The record as approved."""
        return json.loads(self.record)

    @property
    def approved_result(self) -> ResultData:
        result = self.frozen["result"]
        assert result is not None
        return result
