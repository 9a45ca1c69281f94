"""Checking that everything issued is still there, unaltered, and still computes as it did."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from django.utils import timezone

from budgets.metrology import ENGINE_VERSION, InputError, evaluate, parse_document
from budgets.models import Certificate, IssuedRecord, LedgerEntry, Revision, Ruling, Status, StoredFile
from budgets.models.compliance import Statement
from budgets.services.budgets.summaries import summary_of
from budgets.services.compliance import statements
from budgets.services.compliance.earlier_engines import corrected_verdict
from budgets.services.integrity.differences import budget_differences, result_differences
from budgets.services.integrity.fingerprints import certificate_hash
from budgets.services.integrity.guards import missing_guards
from emclab.canonical import canonical_json, sha256
from emclab.errors import Refusal
from emclab.history.chain import breaks_in_chain
from emclab.history.models import Change, ChangeSeal

ALTERED, REMOVED, RECOMPUTED, UNGUARDED = "altered", "removed", "computed differently", "unguarded"
MISDATED = "misdated"
DIFFERENCES_NAMED = 5
_AHEAD = "is dated in the future, or this machine’s clock is behind"
# Earlier releases took the time before their turn had come.
_WAITING = timedelta(minutes=10)


@dataclass(frozen=True)
class IntegrityFinding:
    kind: str
    subject: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind.upper()}: {self.subject}: {self.detail}"


def verify(expected_hash: str = "") -> Iterator[IntegrityFinding]:
    """`expected_hash` is a chain hash noted earlier, outside the database."""
    ledger = {entry.number: entry for entry in LedgerEntry.objects.all()}
    is_of_history = expected_hash and ChangeSeal.objects.filter(chain_hash=expected_hash.lower()).exists()
    yield from _chain(list(ledger.values()), "" if is_of_history else expected_hash)
    yield from _times(list(ledger))
    for is_removed, detail in breaks_in_chain():
        yield IntegrityFinding(REMOVED if is_removed else ALTERED, "the history", detail)
    files = set[str]()
    for stored in StoredFile.objects.iterator(chunk_size=1):
        files.add(stored.pk)
        if sha256(bytes(stored.content)) != stored.pk:
            yield IntegrityFinding(ALTERED, _file_name(stored.pk), "its content does not have its hash")
    yield from _missing_files(files)
    before = {entry.sequence + 1: entry.chain_hash for entry in ledger.values()} | {1: ""}
    revisions = Revision.objects.exclude(record="", approved_at=None).select_related("budget")
    kinds = revisions, Statement.objects.all(), IssuedRecord.objects.all()
    for issued in (each for kind in kinds for each in kind.iterator(chunk_size=5)):
        entry = ledger.pop(str(issued), None)
        if fault := _hash_fault(issued, entry, before):
            yield IntegrityFinding(ALTERED, str(issued), fault)
        elif isinstance(issued, IssuedRecord):
            yield from _certificates(issued, set(issued.uses.values_list("certificate", flat=True)))
        else:
            yield from _revision(issued) if isinstance(issued, Revision) else _statement(issued)
    yield from (
        IntegrityFinding(REMOVED, number, "it was issued, but is no longer on record") for number in ledger
    )
    for guard in missing_guards():
        detail = f"the database does not refuse {guard.event}; `manage.py migrate` puts the trigger back"
        yield IntegrityFinding(UNGUARDED, guard.model._meta.db_table, detail)


def _chain(entries: list[LedgerEntry], expected_hash: str) -> Iterator[IntegrityFinding]:
    last = LedgerEntry(sequence=0)
    for entry in entries:
        if entry.sequence != last.sequence + 1:
            yield IntegrityFinding(
                REMOVED,
                "the ledger",
                f"{entry.sequence - last.sequence - 1} of the reports issued before {entry} are missing",
            )
        elif entry.chain_hash != entry.hash_after(last.chain_hash):
            yield IntegrityFinding(
                ALTERED, "the ledger", f"the entry of {entry} does not follow from the one before"
            )
        last = entry
    if expected_hash and expected_hash.lower() not in {entry.chain_hash for entry in entries}:
        yield IntegrityFinding(
            ALTERED, "the ledger", "no entry has the hash that was expected, so it was cut short or rewritten"
        )


def _times(numbers: list[str]) -> Iterator[IntegrityFinding]:
    """Find what was issued or ended by a wrong clock. `numbers` are in the order of the ledger."""
    times, latest = dict[str, datetime](), timezone.now() + _WAITING
    for kind in (Statement, IssuedRecord):
        times |= kind.objects.values_list("number", "issued_at")
    for each in Revision.objects.summaries().iterator():
        if each.approved_at:
            times[str(each)] = each.approved_at
            if each.ended_at and each.ended_at < each.approved_at:
                yield IntegrityFinding(MISDATED, str(each), "it ended before it was approved")
            if each.ended_at and each.ended_at > latest and each.status == Status.WITHDRAWN:
                yield IntegrityFinding(MISDATED, str(each), f"its withdrawal {_AHEAD}")
    for ruling in Ruling.objects.filter(made_at__gt=latest).select_related("statement"):
        yield IntegrityFinding(MISDATED, str(ruling.statement), f"a ruling on it {_AHEAD}")
    dated = [each for each in numbers if each in times]
    for earlier, later in pairwise(dated):
        if times[later] < times[earlier] - _WAITING:
            yield IntegrityFinding(MISDATED, later, f"it was issued after {earlier}, but is dated before it")
    for number in (each for each in dated if times[each] > latest):
        yield IntegrityFinding(MISDATED, number, f"it {_AHEAD}")


def _file_name(key: str) -> str:
    holders = (
        field.model._base_manager.filter(**{field.attname: key}).first() for field in StoredFile.holders()
    )
    named = (f"{each._meta.verbose_name} {each}" for each in holders if each)
    return f"the file of {next(named, f'hash {key}')}"


def _missing_files(files: set[str]) -> Iterator[IntegrityFinding]:
    wanted = {
        key
        for field in StoredFile.holders()
        for key in field.model._base_manager.values_list(field.attname, flat=True)
        if key
    }
    return (
        IntegrityFinding(REMOVED, _file_name(key), "it is no longer stored") for key in sorted(wanted - files)
    )


def _hash_fault(
    issued: Revision | Statement | IssuedRecord, entry: LedgerEntry | None, before: dict[int, str]
) -> str | None:
    if entry is None:
        return "the ledger has no such report"
    if not sha256(issued.record.encode()) == issued.content_hash == entry.content_hash:
        return "its record is not the one that was issued"
    if issued.report_id != entry.report_sha256:
        return "its PDF is not the one that was issued"
    # Reports from before there was a ledger name no predecessor.
    named = issued.frozen.get("previous_hash")
    if named is not None and before.get(entry.sequence, named) != named:
        return "the reports before it are not those that it names"
    return None


def _revision(revision: Revision) -> Iterator[IntegrityFinding]:
    record, name = revision.frozen, str(revision)
    columns = summary_of(record["document"], record["result"])
    wrong = [column for column, value in columns.items() if getattr(revision, column) != value]
    approved_at = revision.approved_at and revision.approved_at.replace(microsecond=0)
    recorded = record["report"] and record["report"]["approved_at"]
    wrong += ["approved_at"] if not recorded or approved_at != datetime.fromisoformat(recorded) else []
    wrong += ["document"] if revision.document != record["document"] else []
    wrong += ["status"] if not _status_holds(revision) else []
    if wrong:
        yield IntegrityFinding(
            ALTERED, name, f"these no longer agree with its record or history: {', '.join(wrong)}"
        )
    yield from _certificates(revision, set(revision.reliances.values_list("certificate", flat=True)))
    if revision.ended_at and record["engine_version"] != ENGINE_VERSION:
        return  # The lab has dealt with whatever this engine would correct.
    try:
        now = evaluate(parse_document(record["document"])).as_dict()
        differences = budget_differences(record["result"], now, record["engine_version"])
    except InputError as error:
        differences = [f"it is now refused: {error}"]
    yield from _recomputed(name, differences, record.get("engine_version"))


def _certificates(issued: Revision | IssuedRecord, held: set[int | None]) -> Iterator[IntegrityFinding]:
    for key, number, fingerprint in issued.frozen.get("certificate_hashes", ()):
        if not (certificate := Certificate.objects.filter(pk=key).first()) or key not in held:
            yield IntegrityFinding(
                REMOVED, f"certificate {number}", f"{issued} relied on it, but is no longer linked to it"
            )
        elif certificate_hash(certificate) != fingerprint:
            yield IntegrityFinding(
                ALTERED, f"certificate {number}", f"it is not as it was when {issued} relied on it"
            )


def _status_holds(revision: Revision) -> bool:
    log = Change.objects.filter(subject=f"budget/{revision.budget_id}/revision/{revision.pk}/")[:1]
    logged = next(
        (after for change in log for name, _, after in change.fields if name == "status"), revision.status
    )
    later = revision.budget.revisions.filter(number__gt=revision.number, approved_at__isnull=False)
    in_force = revision.status == Status.APPROVED
    return (
        logged == revision.status
        and in_force == (revision.ended_at is None)
        and not (in_force and later.exists())
    )


def _statement(statement: Statement) -> Iterator[IntegrityFinding]:
    assessment = statement.frozen["assessment"]
    if canonical_json(json.loads(statement.assessment.record)) != canonical_json(assessment):
        yield IntegrityFinding(
            ALTERED, str(statement), "its assessment is not the one that it was issued from"
        )
    if assessment["engine_version"] != ENGINE_VERSION:
        # Its peaks may be listed otherwise now. What counts is whether its verdict still stands.
        if not statement.replaced_by:
            yield from _recomputed(
                str(statement), corrected_verdict(assessment), assessment["engine_version"]
            )
        return
    try:
        differences = result_differences(
            assessment["result"], json.loads(canonical_json(statements.recompute(statement)))
        )
    except (InputError, Refusal, StoredFile.DoesNotExist, KeyError) as error:
        differences = [f"it can no longer be decided: {error}"]
    yield from _recomputed(str(statement), differences, assessment.get("engine_version"))


def _recomputed(name: str, differences: list[str], engine: str | None) -> Iterator[IntegrityFinding]:
    if differences:
        detail = f"its record is intact and was made by engine {engine}; with engine {ENGINE_VERSION}, "
        yield IntegrityFinding(RECOMPUTED, name, detail + "; ".join(differences[:DIFFERENCES_NAMED]))
