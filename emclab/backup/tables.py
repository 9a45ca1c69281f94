"""The tables that a backup holds, as the migrations describe them.

Today's model classes are never used. So a backup is restored into the very tables that it was taken from, and
the migrations written since then bring it up to date, as they would a database.
"""

from collections.abc import Collection
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from emclab.database.state import LIBRARY_APPS, MigrationKey

Table = type[models.Model]


def tables_after(migrations: Collection[MigrationKey]) -> list[Table]:
    loader = MigrationLoader(None)
    state = loader.project_state([key for key in migrations if key in loader.graph.nodes])
    return sorted(state.apps.get_models(include_auto_created=True), key=label)


def kept(tables: list[Table]) -> list[Table]:
    return [table for table in tables if table._meta.app_label not in LIBRARY_APPS]


def label(table: Table) -> str:
    return table._meta.label_lower


def split_fields(table: Table) -> tuple[list[Any], list[Any]]:
    """Those written in the table's rows, and the binary ones, each of whose values is a member by itself."""
    fields = table._meta.local_concrete_fields
    binary = [field for field in fields if isinstance(field, models.BinaryField)]
    return [field for field in fields if field not in binary], binary


def rows_member(table: Table) -> str:
    return f"{label(table)}.jsonl"


def binary_member(table: Table, row: int, field: Any) -> str:
    return f"{label(table)}/{row}.{field.column}"


def last_key(table: Table) -> int | None:
    """The highest key ever given out, since a discarded budget's number must not be used again."""
    if not (field := table._meta.auto_field):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table._meta.db_table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [table._meta.db_table, field.column],
            )
        counted = (cursor.fetchone() or [None])[0]
    return max(counted or 0, table._base_manager.aggregate(last=models.Max("pk"))["last"] or 0) or None


def continue_keys_after(table: Table, key: int) -> None:
    name = table._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, key])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [name, table._meta.pk.column, key]
            )
