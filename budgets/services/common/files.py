from budgets.models import StoredFile
from emclab.canonical import sha256


def store_file(content: bytes) -> StoredFile:
    """The same content is kept once."""
    key = sha256(content)
    return StoredFile.objects.defer("content").get_or_create(sha256=key, defaults={"content": content})[0]
