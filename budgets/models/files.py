from django.db import models


class StoredFile(models.Model):
    """A file kept in the database, so that one backup holds everything."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256
