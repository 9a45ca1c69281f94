"""What commands need of the database."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.management import CommandError
from django.db import Error, connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

MigrationKey = tuple[str, str]
# Their tables hold none of the lab's records: only logins, failed attempts and what `migrate` fills.
LIBRARY_APPS = ("auth", "axes", "contenttypes", "sessions")


def sqlite_file() -> Path | None:
    if connection.vendor != "sqlite" or connection.is_in_memory_db():  # type: ignore[attr-defined]
        return None
    return Path(connection.settings_dict["NAME"])


def applied_migrations() -> list[MigrationKey]:
    """Refuses a database of a later version, whose tables this one would misread or leave out."""
    applied = list(MigrationRecorder(connection).applied_migrations())
    if unknown := unknown_migrations(applied):
        raise CommandError(
            f"The database belongs to a later version of emclab (it has the migration {unknown[0]}). "
            "Upgrade, or restore a backup into an empty database.",
            returncode=2,
        )
    return applied


def unknown_migrations(migrations: Iterable[MigrationKey]) -> list[str]:
    """Of emclab's own. A library may well drop or squash some of its migrations."""
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(tuple(key) for migration in on_disk.values() for key in migration.replaces)}
    return sorted(
        f"{app}.{name}" for app, name in migrations if app not in LIBRARY_APPS and (app, name) not in known
    )


@contextmanager
def database_errors_explained() -> Iterator[None]:
    try:
        yield
    except (Error, sqlite3.Error) as error:
        raise CommandError(f"The database cannot be used: {error}", returncode=2) from error


def is_migrated(using: str = "default") -> bool:
    executor = MigrationExecutor(connections[using])
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_current_database() -> None:
    with database_errors_explained():
        if not is_migrated():
            raise CommandError(
                "The database is empty or from an earlier version. Start `serve` once, or run `migrate`.",
                returncode=2,
            )


@contextmanager
def snapshot() -> Iterator[None]:
    """Reads see one moment, while the server goes on writing. `atomic` would take SQLite's write lock."""
    if connection.in_atomic_block:
        yield
        return
    begin = "BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
