"""Which reports and certificates belong in a dossier, and their names in it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from django.db.models import Prefetch, Q, QuerySet

from budgets.models import (
    CalibrationTable,
    Certificate,
    IssuedRecord,
    LedgerEntry,
    LevelTable,
    RecordKind,
    Reliance,
    Revision,
    Ruling,
    RulingAction,
    Tolerance,
)
from budgets.models.compliance import Statement
from reports.assessor.scope import ScopeSummary


@dataclass(frozen=True)
class FiledTable:
    table: CalibrationTable
    values: str
    uncertainty: str
    source: str | None


@dataclass(frozen=True)
class FiledCertificate:
    certificate: Certificate
    original: str | None
    tables: list[FiledTable]
    # Each with its own path, and that of the file it was read from.
    level_tables: list[tuple[LevelTable, str, str | None]]


@dataclass
class FiledReport:
    issued: Revision | Statement | IssuedRecord
    path: str
    certificates: list[Certificate] = field(default_factory=list)
    tolerances: list[Tolerance] = field(default_factory=list)
    builds_on: list[Revision] = field(default_factory=list)


@dataclass(frozen=True)
class Selection:
    in_force: list[FiledReport]
    # No longer in force, but behind one that is.
    earlier: list[FiledReport]
    statements: list[FiledReport]
    certificates: list[FiledCertificate]
    records: list[FiledReport]


def select(scope: ScopeSummary, *, statements: bool) -> Selection:
    """Loads no file and no table, so its size follows the number of reports alone."""
    in_force = [FiledReport(each.revision, f"reports/{each.revision}.pdf") for each in scope.entries]
    filed_statements = [_filed_statement(each) for each in _statements(scope)] if statements else []
    # Each is written at its revision's approval, so none tells of anything later.
    reliances = defaultdict(list)
    for each in (
        Reliance.objects.select_related(
            "certificate", "tolerance__instrument", "tolerance__setup", "source_revision__budget"
        )
        .defer("source_revision__document", "source_revision__record")
        .order_by("pk")
    ):
        reliances[each.revision_id].append(each)
    reports, known = [*in_force, *filed_statements], {each.issued.pk for each in in_force}
    for report in reports:  # which grows as it is walked
        for used in reliances[report.issued.pk] if isinstance(report.issued, Revision) else ():
            report.certificates += filter(None, [used.certificate])
            report.tolerances += filter(None, [used.tolerance])
            report.builds_on += filter(None, [used.source_revision])
        reports += [
            FiledReport(source, f"reports/earlier/{source}.pdf")
            for source in report.builds_on
            if source.pk not in known
        ]
        known.update(source.pk for source in report.builds_on)
    cases = IssuedRecord.objects.filter(kind=RecordKind.CASE, issued_at__lte=scope.until).defer("record")
    records = [
        FiledReport(each, f"records/{each}.pdf", [use.certificate for use in each.uses.all()])
        for each in dict.fromkeys([*(entry.record for entry in scope.declared if entry.record), *cases])
    ]
    certificates = _certificates(each.pk for report in (*reports, *records) for each in report.certificates)
    earlier = reports[len(in_force) + len(filed_statements) :]
    return Selection(
        in_force, earlier, filed_statements, [_filed_certificate(each) for each in certificates], records
    )


def last_ledger_entry(scope: ScopeSummary) -> LedgerEntry | None:
    approved = Revision.objects.filter(approved_at__lte=scope.until).values("content_hash")
    stated = Statement.objects.filter(issued_at__lte=scope.until).values("content_hash")
    recorded = IssuedRecord.objects.filter(issued_at__lte=scope.until).values("content_hash")
    issued = Q(content_hash__in=approved) | Q(content_hash__in=stated) | Q(content_hash__in=recorded)
    return LedgerEntry.objects.filter(issued).last()


def _statements(scope: ScopeSummary) -> QuerySet[Statement]:
    withdrawn = Ruling.objects.filter(action=RulingAction.WITHDRAW, made_at__lte=scope.until)
    return (
        Statement.objects.filter(issued_at__lte=scope.until)
        .exclude(replacement__issued_at__lte=scope.until)
        .exclude(pk__in=withdrawn.values("statement"))
        .select_related("assessment")
        .defer("record", "assessment__record")
        .prefetch_related(
            "uses__certificate",
            "rechecks",
            "rulings",
            "replacement",
            Prefetch("assessment__revisions", Revision.objects.summaries()),
        )
        .order_by("serial")
    )


def _filed_statement(statement: Statement) -> FiledReport:
    return FiledReport(
        statement,
        f"statements/{statement}.pdf",
        certificates=[use.certificate for use in statement.uses.all() if use.certificate],
        builds_on=list(statement.assessment.revisions.all()),
    )


def _certificates(keys: Iterable[int]) -> QuerySet[Certificate]:
    tables = CalibrationTable.objects.defer("point_data", "uncertainty_data")
    return (
        Certificate.objects.filter(pk__in=set(keys))
        .select_related("instrument")
        .prefetch_related(Prefetch("tables", tables), "level_tables")
        .order_by("instrument__key", "-calibrated_on", "-pk")
    )


def _filed_certificate(certificate: Certificate) -> FiledCertificate:
    # The key keeps apart a corrected entry, and numbers that differ only in what a file name cannot hold.
    folder = f"certificates/{_safe(certificate.instrument.key)}/{certificate.pk}-{_safe(certificate.number)}"
    tables, sources = [], dict[str, str]()
    for place, table in enumerate(certificate.tables.all(), start=1):
        if table.source_id:
            sources.setdefault(table.source_id, f"{folder}/sources/{place}-{_file_name(table.source_name)}")
        stem = f"{folder}/tables/{place}-{_safe(f'{table.quantity} {table.label}')}"
        tables.append(FiledTable(table, f"{stem}.csv", f"{stem}-U.csv", sources.get(table.source_id or "")))
    level_tables = []
    for place, each in enumerate(certificate.level_tables.all(), start=len(tables) + 1):
        if each.source_id:
            sources.setdefault(each.source_id, f"{folder}/sources/{place}-{_file_name(each.source_name)}")
        path = f"{folder}/tables/{place}-{_safe(f'{each.measurement_type} {each.parameter}')}.csv"
        level_tables.append((each, path, sources.get(each.source_id or "")))
    original = f"{folder}/original-{_file_name(certificate.file_name)}" if certificate.file_id else None
    return FiledCertificate(certificate, original, tables, level_tables)


def _file_name(name: str) -> str:
    path = PurePosixPath(name)
    return f"{_safe(path.stem)}.{_safe(path.suffix)[:10]}" if path.suffix else _safe(name)


def _safe(text: str) -> str:
    """For every file system, for a link, and for a checksum list with no escapes."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:40].strip("-") or "file"
    return f"{safe}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", safe) else safe
