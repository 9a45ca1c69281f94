from collections.abc import Iterable

from budgets.models import StoredFile
from emclab.canonical import sha256


def store_file(content: bytes) -> StoredFile:
    """The same content is kept once."""
    key = sha256(content)
    return StoredFile.objects.defer("content").get_or_create(sha256=key, defaults={"content": content})[0]


def free_files(keys: Iterable[str]) -> None:
    """Delete those of the files that nothing holds any more."""
    unused = set(keys)
    for key in StoredFile.holders():
        unused -= set(
            key.model._base_manager.filter(**{f"{key.attname}__in": unused}).values_list(
                key.attname, flat=True
            )
        )
    StoredFile.objects.filter(pk__in=unused).only("pk").delete()
