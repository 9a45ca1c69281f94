"""Telling a fault of the machine from a fault of the program."""

import errno
import shutil
import sqlite3
import tempfile

from django.db import DataError, Error, InterfaceError, OperationalError

from emclab.database.state import sqlite_file
from emclab.errors import BadInput, Refusal, WrongState

_FULL_BELOW_BYTES = 1_000_000
_SQLITE_OUT_OF_REACH = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_READONLY)
_SQLITE_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# SQLSTATE codes, and classes of them.
_DISK_FULL, _DUPLICATE = "53100", "23505"
_BUSY = ("40", "55P03")
_OUT_OF_REACH = ("08", "25006", "53", "57", "58")


class Unavailable(Refusal):
    status = 503

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "The database cannot be reached. Try again shortly, and look whether your change is there."
        )


class DiskFull(Refusal):
    status = 507

    def __init__(self) -> None:
        super().__init__("The server’s disk is full, so nothing can be saved. Try again once there is room.")


def disk_is_full() -> bool:
    """That of the SQLite file, or the one where uploads wait."""
    database = sqlite_file()
    try:
        folders = [tempfile.gettempdir(), *([str(database.parent)] if database else [])]
        return any(shutil.disk_usage(folder).free < _FULL_BELOW_BYTES for folder in folders)
    except OSError:
        return False


def refusal_for(error: BaseException | None) -> Refusal | None:
    """What to tell the user, or None where the program itself is at fault."""
    if isinstance(error, OSError):
        return DiskFull() if error.errno in (errno.ENOSPC, errno.EDQUOT) else None
    if not isinstance(error, Error):
        return None
    # Its low byte is SQLite's primary result code.
    code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF
    state = getattr(error.__cause__, "sqlstate", None) or ""
    if code == sqlite3.SQLITE_FULL or state == _DISK_FULL:
        return DiskFull()
    if code in _SQLITE_DAMAGED:
        return Unavailable("The database file is damaged. Restore a backup into a new data folder.")
    if code in _SQLITE_OUT_OF_REACH:
        return DiskFull() if disk_is_full() else Unavailable()
    if code == sqlite3.SQLITE_BUSY or state.startswith(_BUSY):
        return Unavailable("The database is busy, and nothing was changed. Try again.")
    if state == _DUPLICATE:
        return WrongState("Someone else saved the same thing at that moment. Look at it again first.")
    if isinstance(error, DataError) and (state == "22P05" or "NUL" in str(error)):
        return BadInput("Text cannot hold the character NUL.")
    never_answered = isinstance(error, OperationalError | InterfaceError) and not code and not state
    return Unavailable() if never_answered or state.startswith(_OUT_OF_REACH) else None
