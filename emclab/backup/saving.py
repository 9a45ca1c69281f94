"""Writing one moment of the database to a backup."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from django.db import connection
from django.utils import timezone

from emclab import __version__
from emclab.backup import tables
from emclab.backup.archive import BackupError, Manifest, SavedTable, Writer, writing
from emclab.database.state import LIBRARY_APPS, applied_migrations, snapshot

_PIECE = 4 << 20


def back_up(path: Path) -> Manifest:
    """Returns the manifest."""
    with writing(path) as writer, snapshot():
        migrations = sorted(key for key in applied_migrations() if key[0] not in LIBRARY_APPS)
        if not migrations:
            raise BackupError("The database is empty. Check EMCLAB_DATA_DIR and DATABASE_URL.")
        writer.manifest |= {
            "version": __version__,
            "made_at": timezone.now().isoformat(timespec="seconds"),
            "database": connection.vendor,
            "migrations": migrations,
            "tables": {
                tables.label(table): _write_table(writer, table)
                for table in tables.kept(tables.tables_after(migrations))
            },
        }
    return writer.manifest


def _write_table(writer: Writer, table: tables.Table) -> SavedTable:
    plain, binary = tables.split_fields(table)
    rows = table._base_manager.order_by("pk")

    def lines() -> Iterator[bytes]:
        # One row can hold a budget of many megabytes. `str` keeps a timestamp's microseconds.
        for row in rows.values_list(*(field.attname for field in plain)).iterator(chunk_size=10):
            yield json.dumps(row, default=str, separators=(",", ":")).encode() + b"\n"

    writer.add(tables.rows_member(table), lines())
    for field in binary:
        for number, key in enumerate(rows.values_list("pk", flat=True)):
            if rows.filter(pk=key, **{f"{field.attname}__isnull": False}).exists():
                writer.add(tables.binary_member(table, number, field), _pieces(table, field.column, key))
    return {
        "columns": [field.column for field in plain],
        "rows": rows.count(),
        "last_key": tables.last_key(table),
    }


def _pieces(table: tables.Table, column: str, key: Any) -> Iterator[bytes]:
    """Yield one binary value in pieces, so that memory does not grow with the largest file."""
    name, quote = table._meta.db_table, connection.ops.quote_name
    where = f"FROM {quote(name)} WHERE {quote(str(table._meta.pk.column))} = %s"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":  # whose substr() would load the whole value
            cursor.execute(f"SELECT rowid {where}", [key])
            with connection.connection.blobopen(name, column, cursor.fetchone()[0], readonly=True) as blob:
                yield from iter(partial(blob.read, _PIECE), b"")
            return
        for start in count(1, _PIECE):
            cursor.execute(f"SELECT substring({quote(column)} FROM %s FOR %s) {where}", [start, _PIECE, key])
            yield (piece := bytes(cursor.fetchone()[0]))
            if len(piece) < _PIECE:
                return
