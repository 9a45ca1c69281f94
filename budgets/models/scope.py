"""What the lab is accredited for."""

from uuid import uuid4

from django.db import models
from django.urls import reverse
from django.utils import timezone


class EntryBasis(models.TextChoices):
    BUDGET = "budget", "Budgets"
    OWN_VERIFICATION = "own-verification", "Budgets, from the lab’s own verification of the generator"
    TOLERANCE = "tolerance", "The generator’s tolerances, in place of a budget"


class ScopeEntry(models.Model):
    """A test that the lab offers. An empty list of distances or polarisations means any."""

    measurement_type = models.SlugField(max_length=60)
    setup = models.ForeignKey("Setup", models.PROTECT, null=True, blank=True, related_name="scope_entries")
    standards = models.JSONField(default=list, blank=True)
    low_hz = models.FloatField(null=True, blank=True)
    high_hz = models.FloatField(null=True, blank=True)
    distances_m = models.JSONField(default=list, blank=True)
    polarisations = models.JSONField(default=list, blank=True)
    parameters = models.JSONField(default=list, blank=True)
    # The test levels in use; none means all that are calibrated.
    levels = models.JSONField(default=list, blank=True)
    basis = models.CharField(max_length=20, choices=EntryBasis, default=EntryBasis.BUDGET)
    k = models.FloatField(null=True, blank=True)
    u_max = models.FloatField(null=True, blank=True)
    u_max_source = models.CharField(max_length=200, blank=True)
    # The key of the instrument in each role that the set-up leaves open, or "" for none.
    roles = models.JSONField(default=dict, blank=True)
    declared_at = models.DateTimeField(default=timezone.now, editable=False)
    # New with each change, so that a process can tell whether its copy still holds.
    stamp = models.UUIDField(default=uuid4, editable=False)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "scope entries"

    def __str__(self) -> str:
        return f"{self.measurement_type} in {self.setup}" if self.setup else self.measurement_type

    def get_absolute_url(self) -> str:
        return reverse("scope-entry", args=[self.pk])

    @property
    def band_hz(self) -> tuple[float, float] | None:
        return None if self.low_hz is None or self.high_hz is None else (self.low_hz, self.high_hz)

    @property
    def setup_slug(self) -> str:
        return self.setup.slug if self.setup else ""
