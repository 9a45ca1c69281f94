"""Uploads that wait, outside the records, until a person confirms them.

A browser does not send a file twice, and a folder's worth is too large to carry in the page. Each waits in
a private temporary file, which only the session that sent it can name.
"""

import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import HttpRequest

from budgets.services.equipment.certificates import NamedFile

HOURS_HELD = 24
_PREFIX, _SESSION_KEY = "emclab-held-", "held_files"
_HELD = "file-held"


class NoLongerHeldError(Exception):
    """Pages answer it with 410, on which the browser sends the file again."""


def hold(request: HttpRequest, file: NamedFile) -> str:
    """Keep a file, and return its key."""
    _sweep()
    with tempfile.NamedTemporaryFile(prefix=_PREFIX, delete=False) as kept:
        kept.write(file.content)
    key = Path(kept.name).name.removeprefix(_PREFIX)
    request.session[_SESSION_KEY] = held_names(request) | {key: file.name}
    return key


def held_names(request: HttpRequest) -> dict[str, str]:
    return {key: name for key, name in request.session.get(_SESSION_KEY, {}).items() if _path(key).exists()}


def held_file(request: HttpRequest, key: str) -> NamedFile | None:
    with suppress(KeyError, FileNotFoundError):
        return NamedFile(request.session[_SESSION_KEY][key], _path(key).read_bytes())
    return None


def sent_files(request: HttpRequest) -> dict[str, UploadedFile]:
    """Return the request's files. A field such as `scan1-file-held` gives the key of one sent before."""
    files: dict[str, Any] = request.FILES.dict()
    for name, key in _named_keys(request).items():
        if not (held := held_file(request, key)):
            raise NoLongerHeldError
        files[name] = SimpleUploadedFile(held.name, held.content)
    return files


def release_sent(request: HttpRequest) -> None:
    for key in _named_keys(request).values():
        release(request, key)


def _named_keys(request: HttpRequest) -> dict[str, str]:
    return {name.removesuffix("-held"): request.POST[name] for name in request.POST if name.endswith(_HELD)}


def release(request: HttpRequest, key: str) -> None:
    names = held_names(request)
    if names.pop(key, None) is not None:
        _path(key).unlink(missing_ok=True)
        request.session[_SESSION_KEY] = names


def _path(key: str) -> Path:
    return Path(tempfile.gettempdir()) / f"{_PREFIX}{key}"


def _sweep() -> None:
    for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):  # another user's, or just removed by another process
            if path.stat().st_mtime < time.time() - 3600 * HOURS_HELD:
                path.unlink()
