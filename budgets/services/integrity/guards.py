"""Triggers that make the database itself refuse to alter what has been issued.

They are installed after each migration and not by one, because SQLite drops a table's triggers whenever a
migration rebuilds it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model
from django.db.transaction import atomic

from budgets.models import (
    Budget,
    CalibrationTable,
    Certificate,
    IssuedRecord,
    LedgerEntry,
    LevelTable,
    LostReport,
    RecordCertificate,
    Reliance,
    Revision,
    Ruling,
    StoredFile,
)
from budgets.models.compliance import ScanAssessment, Statement, StatementInstrument
from emclab.accounts.models import User
from emclab.database.state import is_migrated
from emclab.history.models import Change, ChangeSeal

PREFIX = "emclab_guard"
MESSAGE = "emclab: what has been approved, issued or logged cannot be altered or removed"
# All that may happen to an approved revision: being superseded or withdrawn, once.
ENDING = ("status", "version", "ended_by_id", "ended_at", "withdrawn_reason")
TABLES = (CalibrationTable, LevelTable)


@dataclass(frozen=True)
class Guard:
    model: type[Model]
    event: str
    condition: str = "1 = 1"

    @property
    def name(self) -> str:
        return f"{PREFIX}_{self.model._meta.model_name}_{self.event.lower()}"


def _guards(vendor: str) -> Iterator[Guard]:
    def differs_beyond(model: type[Model], free: tuple[str, ...]) -> str:
        differs = "IS NOT" if vendor == "sqlite" else "IS DISTINCT FROM"
        columns = (field.column for field in model._meta.concrete_fields if field.column not in free)
        return " OR ".join(f'NEW."{column}" {differs} OLD."{column}"' for column in columns)

    def held(column: str, key: str, *holders: type[Model]) -> str:
        return " OR ".join(
            f"EXISTS (SELECT 1 FROM {each._meta.db_table} WHERE {column} = {key})" for each in holders
        )

    def relied_on(key: str) -> str:
        return held("certificate_id", key, Reliance, StatementInstrument, RecordCertificate, Ruling)

    for event in ("UPDATE", "DELETE"):
        for model in (
            LedgerEntry,
            Reliance,
            Statement,
            StatementInstrument,
            IssuedRecord,
            RecordCertificate,
            Ruling,
            LostReport,
            Change,
            ChangeSeal,
        ):
            yield Guard(model, event)
        yield Guard(ScanAssessment, event, held("assessment_id", "OLD.id", Statement))
        yield Guard(Budget, event, held("approved_at IS NOT NULL AND budget_id", "OLD.id", Revision))
        yield from (Guard(table, event, relied_on("OLD.certificate_id")) for table in TABLES)
    yield Guard(StoredFile, "UPDATE")
    yield Guard(
        StoredFile,
        "DELETE",
        " OR ".join(held(key.column, "OLD.sha256", key.model) for key in StoredFile.holders()),
    )
    yield from (Guard(table, "INSERT", relied_on("NEW.certificate_id")) for table in TABLES)
    yield Guard(Certificate, "DELETE", relied_on("OLD.id"))
    yield Guard(
        Certificate,
        "UPDATE",
        f"({relied_on('OLD.id')}) AND ({differs_beyond(Certificate, ('replaced_by_id',))})",
    )
    yield Guard(User, "DELETE")
    yield Guard(Revision, "DELETE", "OLD.approved_at IS NOT NULL")
    yield Guard(
        Revision,
        "UPDATE",
        "OLD.approved_at IS NOT NULL AND (OLD.status <> 'approved' OR NEW.ended_at IS NULL "
        f"OR NEW.status NOT IN ('superseded', 'withdrawn') OR {differs_beyond(Revision, ENDING)})",
    )
    if vendor == "postgresql":
        yield from (
            Guard(model, "TRUNCATE")
            for model in (
                StoredFile,
                LedgerEntry,
                Revision,
                Reliance,
                Change,
                *TABLES,
                Statement,
                IssuedRecord,
            )
        )


def _statements(guard: Guard, vendor: str) -> list[str]:
    head = f"CREATE TRIGGER {guard.name} BEFORE {guard.event} ON {guard.model._meta.db_table}"
    if vendor == "sqlite":
        return [f"{head} WHEN {guard.condition} BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"]
    return [
        f"CREATE OR REPLACE FUNCTION {guard.name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"IF {guard.condition} THEN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; "
        "END IF; "
        f"RETURN {'OLD' if guard.event == 'DELETE' else 'NEW'}; END $$",
        f"{head} FOR EACH {'STATEMENT' if guard.event == 'TRUNCATE' else 'ROW'} "
        f"EXECUTE FUNCTION {guard.name}()",
    ]


def _installed(connection: BaseDatabaseWrapper) -> dict[str, bool]:
    """Each guard's name, and whether it is switched on."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, 1 FROM sqlite_master WHERE type = 'trigger'")
        else:
            cursor.execute(
                "SELECT tgname, tgenabled <> 'D' FROM pg_trigger WHERE pg_table_is_visible(tgrelid)"
            )
        return {name: bool(is_on) for name, is_on in cursor.fetchall() if name.startswith(PREFIX)}


def missing_guards(using: str = "default") -> list[Guard]:
    installed = _installed(connections[using])
    return [guard for guard in _guards(connections[using].vendor) if not installed.get(guard.name)]


def install_guards(using: str = "default", **signal: Any) -> None:
    connection = connections[using]
    # They name today's tables and columns, which a partly migrated database lacks.
    if not is_migrated(using) or not missing_guards(using):
        return
    with atomic(using), connection.cursor() as cursor:
        lift_guards(using)
        for guard in _guards(connection.vendor):
            for statement in _statements(guard, connection.vendor):
                cursor.execute(statement)


def lift_guards(using: str = "default") -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        for name in _installed(connection):
            cursor.execute(
                f"DROP TRIGGER {name}" if connection.vendor == "sqlite" else f"DROP FUNCTION {name} CASCADE"
            )


def lift_guards_to_migrate(using: str, plan: list[Any], **signal: Any) -> None:
    if plan:
        lift_guards(using)
