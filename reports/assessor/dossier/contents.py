"""The members of a dossier, read from the database one at a time."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
from django.conf import settings
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone

from budgets.metrology.calibration.levels import LevelPoint
from budgets.metrology.calibration.tables import Floats
from budgets.models import CalibrationTable, StoredFile
from emclab import __version__
from emclab.csv_text import csv_lines
from emclab.history.export import history_csv
from emclab.history.models import Change
from reports.assessor.dossier.archive import Archive
from reports.assessor.dossier.selection import FiledCertificate, last_ledger_entry, select
from reports.assessor.scope import ScopeSummary, render_scope, scope_csv


def stream_dossier(scope: ScopeSummary, *, statements: bool = False) -> Iterator[bytes]:
    pieces = _members(scope, statements)
    while True:
        # A response is streamed after the request's time zone has been put back.
        with timezone.override(scope.laboratory.time_zone):
            piece = next(pieces, None)
        if piece is None:
            return
        yield piece


def _members(scope: ScopeSummary, statements: bool) -> Iterator[bytes]:
    selection, made_at = select(scope, statements=statements), timezone.localtime()
    archive = Archive(f"dossier-{scope.on}", made_at)
    for report in (*selection.in_force, *selection.earlier, *selection.records, *selection.statements):
        yield from _stored(archive, report.path, report.issued.report_id)
    for certificate in selection.certificates:
        yield from _certificate(archive, certificate)
    # A statement names its customer, and an assessment the item and its files.
    of_customers = Q(subject__startswith="statement/") | Q(subject__startswith="assessment/")
    changes = Change.objects.all() if statements else Change.objects.exclude(of_customers)
    yield from archive.add("history.csv", _encoded(history_csv(scope.until, changes)))
    yield from archive.add("scope-summary.csv", scope_csv(scope))
    yield from archive.add("scope-summary.pdf", render_scope(scope))
    for name in ("site.css", "components.css", "assessor.css", "scope.css"):
        yield from archive.add(f"style/{name}", (settings.ASSETS_DIR / "static/css" / name).read_bytes())
    context = {
        "scope": scope,
        "selection": selection,
        "archive": archive,
        "ledger": last_ledger_entry(scope),
        "made_at": made_at,
        "version": __version__,
        "offline": True,
    }
    yield from archive.add("index.html", render_to_string("assessor/dossier_index.html", context).encode())
    yield from archive.finish()


def _stored(archive: Archive, path: str | None, key: str | None) -> Iterator[bytes]:
    if path and path not in archive.checksums:
        # A file that has gone is left empty, and so fails its checksum.
        content = StoredFile.objects.filter(pk=key).values_list("content", flat=True).first()
        yield from archive.add(path, bytes(content or b""), recorded=key)


def _certificate(archive: Archive, filed: FiledCertificate) -> Iterator[bytes]:
    yield from _stored(archive, filed.original, filed.certificate.file_id)
    for each in filed.tables:
        table = CalibrationTable.objects.get(pk=each.table.pk)
        table.certificate = filed.certificate
        points = np.column_stack([table.series.frequency_hz, table.series.values])
        unit = f" ({table.unit})" if table.unit else ""
        yield from archive.add(each.values, _csv(f"Frequency (Hz),Value{unit}", points))
        if len(table.uncertainty):
            yield from archive.add(each.uncertainty, _csv("Frequency (Hz),U,k", table.uncertainty))
        yield from _stored(archive, each.source, table.source_id)
    for levels, path, source in filed.level_tables:
        units = [levels.level_unit, *[levels.unit] * (len(LevelPoint.__annotations__) - 1)]
        heading = [f"{name} ({unit})" for name, unit in zip(LevelPoint.__annotations__, units, strict=True)]
        lines = ([*map(point.get, LevelPoint.__annotations__), levels.k] for point in levels.points)
        yield from archive.add(path, "".join(csv_lines([[*heading, "k"], *lines])).encode())
        yield from _stored(archive, source, levels.source_id)


def _csv(heading: str, rows: Floats) -> bytes:
    """At full precision."""
    line = ",".join(["%r"] * rows.shape[1]) + "\r\n"
    return f"{heading}\r\n{line * len(rows) % tuple(rows.ravel().tolist())}".encode("utf-8-sig")


def _encoded(lines: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(lines)
    while batch := list(islice(remaining, 200)):
        yield "".join(batch).encode()
