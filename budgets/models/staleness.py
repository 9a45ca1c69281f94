"""What an approved revision relied on, and how that has moved since."""

from uuid import uuid4

from django.db import models


class Reliance(models.Model):
    """Written at approval. Its protected keys keep whatever the revision used from being deleted."""

    revision = models.ForeignKey("Revision", models.PROTECT, related_name="reliances")
    instrument = models.ForeignKey("Instrument", models.PROTECT, null=True, related_name="reliances")
    certificate = models.ForeignKey("Certificate", models.PROTECT, null=True, related_name="reliances")
    tolerance = models.ForeignKey("Tolerance", models.PROTECT, null=True, related_name="reliances")
    source_revision = models.ForeignKey("Revision", models.PROTECT, null=True, related_name="dependants")

    def __str__(self) -> str:
        return f"{self.revision} on {self.source_revision or self.instrument}"


class Standing(models.Model):
    """Worked out anew whenever equipment or catalogue change, so that reading it needs no evaluation."""

    revision = models.OneToOneField("Revision", models.CASCADE, primary_key=True, related_name="standing")
    varies_with_frequency = models.BooleanField(default=False)
    changes = models.JSONField(default=list)
    # [ISO date, the certificate's name] of each certificate that has to stay valid.
    expiries = models.JSONField(default=list)
    expires_on = models.DateField(null=True)
    # Its instruments’ certificates at approval, against which a newer one is told.
    known_certificates = models.JSONField(default=list)
    # The keys of the set-up’s instruments that it left out when approved; null if that was never looked at.
    left_out = models.JSONField(null=True)
    reported_now = models.TextField(blank=True)
    # A newer certificate has no tables yet, so no figure can be given.
    awaits_tables = models.BooleanField(default=False)
    # That worked this out. An upgrade to another works it out again.
    engine_version = models.CharField(max_length=10, default="")
    # New with each change, so that a process can tell whether its copy still holds.
    stamp = models.UUIDField(default=uuid4)

    def __str__(self) -> str:
        return str(self.revision)
