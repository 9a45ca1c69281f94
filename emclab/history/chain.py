"""Sealing each entry of the history to the one before, and finding where that no longer holds."""

from collections.abc import Iterator
from functools import partial

from django.db import connection, transaction

from emclab.canonical import canonical_json, sha256
from emclab.database.turns import lock_until_commit
from emclab.history.models import Change, ChangeSeal

_SEALING_LOCK = 0x656D6368
_BATCH = 200


def seal_soon(change: Change) -> None:
    if connection.vendor == "sqlite":  # Its writers take turns anyway.
        seal_from(change.pk)
    else:
        # A lock taken here would be held until the commit, and so make all writers take turns.
        transaction.on_commit(partial(seal_from, change.pk), robust=True)


def seal_from(first: int) -> None:
    """Seal the entries from this key on that have no seal yet."""
    waiting = Change.objects.filter(pk__gte=first, seal=None).order_by("pk")
    with transaction.atomic(savepoint=False):
        lock_until_commit(_SEALING_LOCK)
        last, is_done = ChangeSeal.objects.last() or ChangeSeal(sequence=0), False
        while not is_done:
            seals = []
            for change in waiting[:_BATCH]:
                chain_hash = _hash_after(last.chain_hash, change)
                seals.append(
                    last := ChangeSeal(sequence=last.sequence + 1, change=change, chain_hash=chain_hash)
                )
            ChangeSeal.objects.bulk_create(seals)
            is_done = len(seals) < _BATCH


def _hash_after(previous_hash: str, change: Change) -> str:
    names = ("pk", "user_id", "who", "way", "way_detail", "topic", "subject", "title", "action")
    content = [previous_hash, f"{change.at.timestamp():.6f}", *(getattr(change, name) for name in names)]
    return sha256(canonical_json([*content, _plain(change.fields)]).encode())


def _plain(value: object) -> object:
    """PostgreSQL reorders keys and respells numbers, and the hash must outlast a move to it."""
    if isinstance(value, dict):
        return {name: _plain(value[name]) for name in sorted(value)}
    if isinstance(value, list):
        return list(map(_plain, value))
    return float(value) + 0.0 if isinstance(value, int | float) and not isinstance(value, bool) else value


def breaks_in_chain() -> Iterator[tuple[bool, str]]:
    """Yield for each break whether something was removed, as opposed to altered, and what."""
    last = ChangeSeal(sequence=0)
    while seals := list(ChangeSeal.objects.filter(sequence__gt=last.sequence)[:_BATCH]):
        changes = Change.objects.in_bulk([each.change_id for each in seals])
        for seal in seals:
            if seal.sequence != last.sequence + 1:
                missing = seal.sequence - last.sequence - 1
                yield True, f"{missing} of the entries before entry {seal.change_id} are missing"
            elif seal.change_id not in changes:
                yield True, f"entry {seal.change_id} is missing"
            elif seal.chain_hash != _hash_after(last.chain_hash, changes[seal.change_id]):
                yield False, f"entry {seal.change_id} is not as it was logged"
            last = seal
