"""Evidence that a budget's uncertainty is realistic."""

from django.conf import settings
from django.db import models
from django.db.models import Q


class Comparison(models.Model):
    """An interlaboratory comparison. It is never edited, and a withdrawn one stays on file."""

    budget = models.ForeignKey("Budget", models.CASCADE, related_name="comparisons")
    title = models.CharField(max_length=200)
    date = models.DateField()
    method = models.CharField(max_length=40)
    inputs = models.JSONField()
    # As found on the day, so that a later version of emclab cannot change the evidence.
    results = models.JSONField()
    facts = models.JSONField()
    verdict = models.TextField()
    favourable = models.BooleanField()
    # The claim that was tested: "MIU" or "SCU", and its U.
    scope = models.CharField(max_length=3)
    claimed = models.FloatField()

    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()
    withdrawn_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-date", "-pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(withdrawn_at=None, withdrawn_reason="")
                | (Q(withdrawn_at__isnull=False) & ~Q(withdrawn_reason="")),
                name="comparison_withdrawn_with_a_reason",
            )
        ]

    def __str__(self) -> str:
        return self.title
