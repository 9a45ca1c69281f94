"""Bringing the database up to date, with a way back."""

import sqlite3
from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from emclab.database.state import applied_migrations, database_errors_explained, is_migrated, sqlite_file
from emclab.database.turns import taking_turns

_TABLES_LOCK = 0x656D6375


def upgrade_database(tell: Callable[[str], object]) -> None:
    with database_errors_explained(), changing_tables():
        if (file := sqlite_file()) and file.exists() and not file.stat().st_size:
            tell(f"{file} is empty, so a new lab is made. If it should hold one, stop and restore a backup.")
        if applied_migrations() and not is_migrated() and sqlite_file():
            tell(f"Upgrading the database. As it was, it is kept in {_copy_sqlite()}")
        call_command("migrate", verbosity=0)


def changing_tables() -> AbstractContextManager[None]:
    """Servers that start together take turns."""
    return taking_turns(_TABLES_LOCK, "lock")


def safety_copy_path(purpose: str, suffix: str) -> Path:
    folder = settings.DATA_DIR / "backups"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"{purpose}-{timezone.now():%Y%m%d-%H%M%S-%f}{suffix}"


def _copy_sqlite() -> Path:
    """The file itself, not an archive: the earlier version can run on it as it is."""
    try:
        path = safety_copy_path("before-upgrade", ".sqlite3")
        draft = path.with_suffix(".partial")
        try:
            with closing(sqlite3.connect(draft)) as copy:
                connection.connection.backup(copy)
            return draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, sqlite3.Error) as error:
        raise CommandError(
            f"The database was not upgraded, because it could not be backed up first: {error}", returncode=2
        ) from error
