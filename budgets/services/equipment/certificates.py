"""Changes to certificates and their tables."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import PureWindowsPath
from typing import Any

from django.db import transaction
from django.utils import timezone

from budgets.models import CalibrationTable, Certificate, Instrument, LevelTable
from budgets.services.budgets.staleness import refresh_staleness
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.files import store_file
from budgets.services.common.permissions import require_editor
from budgets.services.common.validation import bad_field, checked_reason, set_checked
from budgets.services.equipment.level_tables import LevelInput, build_level_table
from budgets.services.equipment.tables import TableInput, about_table, build_table
from budgets.services.equipment.usage import is_relied_on, lock_instrument
from budgets.services.recalibration.rechecks import follow_certificates
from emclab.accounts.models import User
from emclab.errors import BadInput, TooLarge, WrongState

MAX_FILE_BYTES = 50_000_000
MAX_TABLES = 50
DETAILS = ("number", "calibration_lab", "accreditation", "calibrated_on", "due_on")


@dataclass(frozen=True)
class NamedFile:
    name: str
    content: bytes


@transaction.atomic
def add_certificate(
    *,
    user: User,
    instrument: Instrument,
    original: NamedFile | None = None,
    tables: Sequence[TableInput] = (),
    **details: Any,
) -> Certificate:
    require_editor(user)
    locked = lock_instrument(instrument)
    from_list = locked.certificates.filter(is_listed=True)
    listed = next((each for each in from_list if each.calibrated_on == details.get("calibrated_on")), None)
    is_awaited = listed and not (listed.replaced_by_id or listed.has_tables or is_relied_on(listed))
    certificate = listed if listed and is_awaited else Certificate(instrument=locked)
    if is_awaited and not details.get("due_on"):
        details.pop("due_on", None)
    certificate = _save(certificate, {"is_listed": False} | details, original)
    _add_tables(certificate, tables, None)
    _follow_through(instrument)
    return certificate


@transaction.atomic
def change_certificate(
    *, user: User, certificate: Certificate, original: NamedFile | None = None, **details: Any
) -> Certificate:
    certificate = _save(_open_for_change(user, certificate), details | {"is_listed": False}, original)
    _follow_through(certificate.instrument)
    return certificate


@transaction.atomic
def add_tables(
    *, user: User, certificate: Certificate, tables: Sequence[TableInput], source: NamedFile | None = None
) -> list[CalibrationTable]:
    added = _add_tables(_open_for_change(user, certificate), tables, source)
    _follow_through(certificate.instrument)
    return added


@transaction.atomic
def add_level_tables(
    *, user: User, certificate: Certificate, tables: Sequence[LevelInput], source: NamedFile | None = None
) -> list[LevelTable]:
    _open_for_change(user, certificate)
    if certificate.level_tables.count() + len(tables) > MAX_TABLES:
        raise TooLarge(f"A certificate holds at most {MAX_TABLES} tables against test level.")
    added, catalogue = [], current_catalogue()
    for index, given in enumerate(tables):
        with about_table(index):
            added.append(table := build_level_table(certificate, given, catalogue))
        if source:
            table.source, table.source_name = _stored(source)
        table.save()
    _follow_through(certificate.instrument)
    return added


@transaction.atomic
def remove_table(*, user: User, table: CalibrationTable | LevelTable) -> None:
    certificate = _open_for_change(user, table.certificate)
    table.delete()
    _follow_through(certificate.instrument)


@transaction.atomic
def delete_certificate(*, user: User, certificate: Certificate) -> None:
    """Deleting a correction puts the entry that it replaced back in use."""
    certificate = _open_for_change(user, certificate)
    for earlier in Certificate.objects.filter(replaced_by=certificate):
        earlier.replaced_by = None
        earlier.save()
    certificate.delete()
    _follow_through(certificate.instrument)


@transaction.atomic
def replace_certificate(*, user: User, certificate: Certificate, reason: str) -> Certificate:
    """A copy that can be corrected takes the place of a mistyped entry, which stays on record."""
    require_editor(user)
    earlier = _current(certificate)
    kept = {name: getattr(earlier, name) for name in (*DETAILS, "instrument_id", "file_id", "file_name")}
    corrected = Certificate.objects.create(**kept, reason=checked_reason(reason))
    tables: list[CalibrationTable | LevelTable] = [*earlier.tables.all(), *earlier.level_tables.all()]
    for table in tables:
        table.pk, table.certificate, table._state.adding = None, corrected, True
        table.save()
    earlier.replaced_by = corrected
    earlier.save()
    _follow_through(earlier.instrument)
    return corrected


def _follow_through(instrument: Instrument) -> None:
    refresh_staleness(instrument=instrument)
    follow_certificates(instrument)


def _current(certificate: Certificate) -> Certificate:
    lock_instrument(certificate.instrument)
    certificate.refresh_from_db()
    if certificate.replaced_by_id:
        raise WrongState(
            f"Certificate {certificate} has been replaced by a corrected entry. Change that one."
        )
    return certificate


def _open_for_change(user: User, certificate: Certificate) -> Certificate:
    require_editor(user)
    if is_relied_on(_current(certificate)):
        raise WrongState(
            f"An approved revision or a statement relied on certificate {certificate}, "
            "so it stays as it is. "
            "If it was mistyped, replace it by a corrected entry."
        )
    return certificate


def _save(certificate: Certificate, details: dict[str, Any], original: NamedFile | None) -> Certificate:
    calibrated_on = details.get("calibrated_on") or certificate.calibrated_on
    if calibrated_on and not date(1950, 1, 1) <= calibrated_on <= timezone.localdate():
        raise bad_field("calibrated_on", "The date of calibration must lie between 1950 and today.")
    if calibrated_on and not details.get("due_on", certificate.due_on):
        if not (months := certificate.instrument.interval_months):
            raise bad_field("due_on", "Give the due date, or give the instrument a calibration interval.")
        details = details | {"due_on": months_later(calibrated_on, months)}
    set_checked(certificate, details)
    if certificate.due_on < certificate.calibrated_on:
        raise bad_field("due_on", "The due date lies before the date of calibration.")
    others = certificate.instrument.certificates.filter(replaced_by=None).exclude(pk=certificate.pk)
    if others.filter(number=certificate.number, calibrated_on=certificate.calibrated_on).exists():
        raise bad_field("number", f"{certificate.instrument} already has this certificate.")
    if original:
        certificate.file, certificate.file_name = _stored(original)
    certificate.save()
    return certificate


def _add_tables(
    certificate: Certificate, inputs: Sequence[TableInput], source: NamedFile | None
) -> list[CalibrationTable]:
    if certificate.tables.count() + len(inputs) > MAX_TABLES:
        raise TooLarge(f"A certificate holds at most {MAX_TABLES} tables.")
    tables = []
    for index, given in enumerate(inputs):
        with about_table(index):
            tables.append(table := build_table(certificate, given))
            same = certificate.tables.filter(quantity=table.quantity)
            if table.polarisation and same.filter(label=table.label).exclude(polarisation=table.polarisation):
                table.label = ", ".join(filter(None, (table.label[:40], table.polarisation)))
            if same.filter(label=table.label).exists():
                raise bad_field(
                    "label", f"The certificate already has a table “{table}”. Give each a label of its own."
                )
        if source:
            table.source, table.source_name = _stored(source)
        table.save()
    return tables


def _stored(upload: NamedFile) -> tuple[Any, str]:
    if len(upload.content) > MAX_FILE_BYTES:
        raise TooLarge(f"The file is over {MAX_FILE_BYTES // 10**6} MB.")
    if not upload.content:
        raise BadInput("The file is empty.")
    name = "".join(filter(str.isprintable, PureWindowsPath(upload.name).name))
    return store_file(upload.content), name[-255:] or "table.txt"


def months_later(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
