from django.conf import settings
from django.db import models


class Change(models.Model):
    """One record added, changed or deleted. The database refuses to alter or remove it."""

    class Action(models.TextChoices):
        ADDED = "added"
        CHANGED = "changed"
        DELETED = "deleted"

    class Way(models.TextChoices):
        BROWSER = "browser"
        API = "api", "API"
        COMMAND = "command"

    at = models.DateTimeField(db_index=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    # As they were called then; for a command, the account on the server.
    who = models.CharField(max_length=400)
    way = models.CharField(max_length=10, choices=Way)
    way_detail = models.CharField(max_length=200, blank=True, help_text="The token's name, or the command.")
    topic = models.CharField(max_length=20)
    # Such as "instrument/3/certificate/5/", so that a record's history takes in that of its parts.
    subject = models.CharField(max_length=200, db_index=True)
    title = models.TextField()
    action = models.CharField(max_length=10, choices=Action)
    # [field, before, after] for each field that differs.
    fields = models.JSONField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.title} {self.action} by {self.who}"


class ChangeSeal(models.Model):
    """Chains the history as the ledger chains the reports. It outlasts an entry that is removed."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    change = models.OneToOneField(Change, models.DO_NOTHING, db_constraint=False, related_name="seal")
    chain_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return f"Seal {self.sequence}"
