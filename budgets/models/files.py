from typing import Any

from django.db import models


class StoredFile(models.Model):
    """A file kept in the database, so that one backup holds everything."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256

    @classmethod
    def holders(cls) -> list[Any]:
        """Every foreign key to a stored file."""
        return [each.remote_field for each in cls._meta.get_fields(include_hidden=True) if each.one_to_many]
