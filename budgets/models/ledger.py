from django.db import models

from emclab.canonical import sha256


class LedgerEntry(models.Model):
    """One for each report issued, in order. Each report's record holds the chain hash of the entry before."""

    sequence = models.PositiveIntegerField(primary_key=True)
    number = models.CharField(max_length=40, unique=True)
    content_hash = models.CharField(max_length=64)
    report_sha256 = models.CharField(max_length=64)
    chain_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        return self.number

    def hash_after(self, previous_hash: str) -> str:
        return sha256(f"{previous_hash} {self.number} {self.content_hash} {self.report_sha256}".encode())


class LostReport(models.Model):
    """A number that was given out in a time that a restore has lost. It is never given out again."""

    # That of a report, or the reference of a budget whose revisions are not known.
    number = models.CharField(max_length=40, db_index=True)
    # Empty where a manager stated the number.
    report_sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.number

    @classmethod
    def last_after(cls, prefix: str) -> int:
        """Return the highest count that follows a prefix such as “SC-” or “UB-0001-R”, or 0."""
        numbers = cls.objects.filter(number__startswith=prefix).values_list("number", flat=True)
        return max((int(each.removeprefix(prefix).partition("-")[0]) for each in numbers), default=0)
