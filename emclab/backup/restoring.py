"""Putting a backup in place of whatever the database holds."""

import json
from typing import Any

import psycopg
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from emclab.backup import tables
from emclab.backup.archive import BackupError, Reader
from emclab.database.state import MigrationKey, applied_migrations, unknown_migrations


def migrations_of(backup: Reader) -> list[MigrationKey]:
    migrations = [(app, name) for app, name in backup.manifest["migrations"]]
    if unknown := unknown_migrations(migrations):
        raise BackupError(
            f"It was made by a later version of emclab ({backup.manifest['version']}, with the migration "
            f"{unknown[0]}). Upgrade first."
        )
    return migrations


def holds_records() -> bool:
    return any(
        table._base_manager.exists() for table in tables.kept(tables.tables_after(applied_migrations()))
    )


def restore(backup: Reader) -> None:
    """All or nothing. It leaves the tables as the backup's version had them, so `migrate` has to follow."""
    migrations = migrations_of(backup)
    saved = tables.kept(tables.tables_after(migrations))
    if odd := set(map(tables.label, saved)) ^ set(backup.manifest["tables"]):
        raise BackupError(f"Its tables are not those of its migrations: see {min(odd)}.")
    # SQLite changes tables inside a transaction only if its checks were switched off before.
    with connection.constraint_checks_disabled(), transaction.atomic():
        _drop_tables()
        # Unlike the command, the executor sends no signal, so no trigger is there yet to refuse a row.
        executor = MigrationExecutor(connection)
        targets = [key for key in migrations if key in executor.loader.graph.nodes]
        executor.migrate(targets)
        if connection.vendor == "postgresql":  # A migration that adds a key has it checked at once.
            with connection.cursor() as cursor:
                cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for table in saved:
            _load_table(backup, table)
        connection.check_constraints()
        if connection.vendor == "postgresql":  # without statistics, its plans for lists take minutes
            with connection.cursor() as cursor:
                cursor.execute(f"ANALYZE {', '.join(table._meta.db_table for table in saved)}")


def _drop_tables() -> None:
    names = [table._meta.db_table for table in tables.tables_after(applied_migrations())]
    cascade = "" if connection.vendor == "sqlite" else " CASCADE"
    with connection.cursor() as cursor:
        for name in [*names, MigrationRecorder.Migration._meta.db_table]:
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(name)}{cascade}")


def _cursor() -> Any:
    if connection.vendor == "sqlite":
        return connection.cursor()
    # Django's own would write a large file into the statement as hex, which takes far more time and memory.
    return psycopg.Cursor(connection.connection)


def _load_table(backup: Reader, table: tables.Table) -> None:
    """By SQL, since saving a model would stamp it with today's date."""
    described, quote = backup.manifest["tables"][tables.label(table)], connection.ops.quote_name
    plain, binary = tables.split_fields(table)
    if {field.column for field in plain} != set(described["columns"]):
        raise BackupError(f"The columns of {tables.label(table)} are not those of its migrations.")
    plain.sort(key=lambda field: described["columns"].index(field.column))
    columns = [quote(field.column) for field in plain + binary]
    name = quote(table._meta.db_table)
    insert = f"INSERT INTO {name} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
    with _cursor() as cursor, backup.open(tables.rows_member(table)) as lines:
        cursor.execute(f"DELETE FROM {name}")  # what a migration put there is in the backup too
        for number, line in enumerate(lines):
            values = [_stored(field, value) for field, value in zip(plain, json.loads(line), strict=True)]
            values += [backup.read(tables.binary_member(table, number, field)) for field in binary]
            try:
                with connection.wrap_database_errors:
                    cursor.execute(insert, values)
            except DatabaseError as error:
                raise BackupError(
                    f"Row {number + 1} of {tables.label(table)} was refused: {error}"
                ) from error
    if (count := table._base_manager.count()) != described["rows"]:
        raise BackupError(f"{tables.label(table)} should have {described['rows']} rows, and has {count}.")
    if described["last_key"]:
        tables.continue_keys_after(table, described["last_key"])


def _stored(field: Any, value: Any) -> Any:
    if isinstance(field, models.JSONField) and not field.null:
        return field.get_db_prep_value(value, connection)  # None is JSON's null here
    return field.get_db_prep_save(field.to_python(value), connection)
