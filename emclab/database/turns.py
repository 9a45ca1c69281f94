"""Locks among all the servers of one database."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from django.db import Error, connection

from emclab.database.state import sqlite_file

_WAIT_SECONDS = 3600


def lock_until_commit(key: int) -> None:
    if connection.vendor == "postgresql":  # SQLite's writers already take turns
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])


@contextmanager
def taking_turns(key: int, suffix: str) -> Iterator[None]:
    """PostgreSQL knows the lock by `key`, and SQLite by a file's `suffix`. It ends with its process."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [key])
        try:
            yield
        finally:
            with suppress(Error), connection.cursor() as cursor:  # A lost connection has freed it.
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])
    elif database := sqlite_file():
        database.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # An empty database serves as a file lock that also works on Windows.
        with closing(sqlite3.connect(f"{database}.{suffix}", timeout=_WAIT_SECONDS)) as lock:
            lock.execute("PRAGMA journal_mode=OFF")
            lock.execute("BEGIN EXCLUSIVE")
            yield
    else:
        yield
