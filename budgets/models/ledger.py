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
