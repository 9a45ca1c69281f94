"""How a lab's own kinds of file are read."""

from django.db import models

LAYOUT_KINDS = ("calibration", "scan", "limit", "budget")


class NamedLayout(models.Model):
    name = models.CharField(max_length=100, unique=True)
    kind = models.CharField(max_length=20, choices=[(each, each) for each in LAYOUT_KINDS])
    # What the reader makes of the file's headings, by which the next file of that shape is known.
    shape = models.CharField(max_length=64, blank=True)
    # The options of that kind's reader.
    options = models.JSONField()

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
