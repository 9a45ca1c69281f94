"""What commands need of the database."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import CommandError
from django.db import DatabaseError, connection, connections
from django.db.migrations.executor import MigrationExecutor


def is_migrated(using: str = "default") -> bool:
    executor = MigrationExecutor(connections[using])
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_current_database() -> None:
    try:
        if not is_migrated():
            raise CommandError(
                "The database is empty or from an earlier version. Start `serve` once, or run `migrate`.",
                returncode=2,
            )
    except DatabaseError as error:
        raise CommandError(f"The database cannot be opened: {error}", returncode=2) from error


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
