"""The one way that a report is issued, whatever its kind."""

from django.conf import settings
from django.utils.module_loading import import_string

from budgets.models import LedgerEntry, StoredFile
from budgets.models.records import Issued
from budgets.services.common.files import store_file
from budgets.services.integrity.attempts import pdf_for
from emclab.canonical import canonical_json, sha256
from emclab.database.turns import lock_until_commit

LEDGER_LOCK = 0x656D636C


def lock_ledger() -> None:
    lock_until_commit(LEDGER_LOCK)


def issue(record: Issued, number: str, renderer: str) -> tuple[str, str, StoredFile]:
    """The record as canonical text, that text's hash, and its PDF. Call it inside the issuing transaction."""
    lock_ledger()
    last = LedgerEntry.objects.last() or LedgerEntry(sequence=0)
    record = record | {"previous_hash": last.chain_hash}
    text = canonical_json(record)
    content_hash = sha256(text.encode())
    sign = import_string(settings.REPORT_SIGNER)
    report = store_file(pdf_for(content_hash, lambda: sign(render(record, content_hash, renderer))))
    entry = LedgerEntry(
        sequence=last.sequence + 1, number=number, content_hash=content_hash, report_sha256=report.pk
    )
    entry.chain_hash = entry.hash_after(last.chain_hash)
    entry.save(force_insert=True)
    return text, content_hash, report


def render(record: Issued, content_hash: str | None, renderer: str) -> bytes:
    # The one seam to `reports`, which this package may not import.
    return import_string(renderer)(record | {"content_hash": content_hash})
