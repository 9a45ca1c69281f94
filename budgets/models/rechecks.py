"""What a later certificate means for an issued statement, and what the lab did about it."""

from django.conf import settings
from django.db import models


class RecheckState(models.TextChoices):
    PENDING = "pending", "Not decided again yet"
    SAME = "same", "Its verdict stands"
    CHANGED = "changed", "Its verdict changes"
    UNDECIDED = "undecided", "It cannot be decided again"
    # The instrument has no table that corrects a level, so nothing waits for a manager.
    NO_TABLE = "no-table", "No table of this instrument enters its levels"


UNSETTLED = (RecheckState.PENDING, RecheckState.CHANGED, RecheckState.UNDECIDED)


class Recheck(models.Model):
    """A statement decided again with a later certificate's tables. It is worked out anew when they change."""

    certificate = models.ForeignKey("Certificate", models.CASCADE, related_name="rechecks")
    statement = models.ForeignKey("Statement", models.PROTECT, related_name="rechecks")
    # Of the certificate, as it was when this was asked for.
    fingerprint = models.CharField(max_length=64)
    state = models.CharField(max_length=12, choices=RecheckState, default=RecheckState.PENDING, db_index=True)
    verdict_now = models.CharField(max_length=20, blank=True)
    margin = models.FloatField(null=True)
    margin_now = models.FloatField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["statement_id", "pk"]
        constraints = [models.UniqueConstraint(fields=["certificate", "statement"], name="rechecked_once")]

    def __str__(self) -> str:
        return f"{self.statement} with {self.certificate}"


class RulingAction(models.TextChoices):
    REPLACE = "replace", "Replaced"
    WITHDRAW = "withdraw", "Withdrawn"
    STAND = "stand", "Left standing"


class Ruling(models.Model):
    """A manager's decision on a statement. Its row is written once."""

    statement = models.ForeignKey("Statement", models.PROTECT, related_name="rulings")
    # That which put it in doubt. A statement can also be withdrawn for another reason.
    certificate = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="rulings")
    action = models.CharField(max_length=10, choices=RulingAction)
    reason = models.TextField()
    customer_told_on = models.DateField(null=True)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["certificate", "statement"], name="ruled_once")]

    def __str__(self) -> str:
        return f"{self.statement}: {self.get_action_display().lower()}"
