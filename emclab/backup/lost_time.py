"""What of a replaced database outlasts a restore."""

import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db import transaction

from emclab.accounts.models import Token, User
from emclab.backup import tables
from emclab.backup.archive import Reader
from emclab.database.state import applied_migrations
from emclab.history.models import Change


def rows_of(backup: Reader, label: str) -> Iterator[dict[str, Any]]:
    if table := backup.manifest["tables"].get(label):
        with backup.open(f"{label}.jsonl") as lines:
            yield from (dict(zip(table["columns"], json.loads(line), strict=True)) for line in lines)


@transaction.atomic
def keep_revocations(replaced: Reader) -> list[str]:
    """Take away again the access that had been taken away, and say whose."""
    said = []
    revoked = {row["digest"]: row["revoked_at"] for row in rows_of(replaced, "accounts.token")}
    for token in Token.objects.filter(revoked_at=None):
        if moment := revoked.get(token.digest):
            token.revoked_at = datetime.fromisoformat(moment)
            token.save()
            said.append(f"The token {token} stays revoked.")
    later = {row["username"]: row for row in rows_of(replaced, "accounts.user")}
    for user in User.objects.filter(username__in=later, is_active=True):
        row = later[user.username]
        until = date.fromisoformat(row["access_until"]) if row.get("access_until") else date.max
        ends_sooner = until < (user.access_until or date.max) and not user.can_manage
        if ends_sooner or not row["is_active"]:
            user.is_active, user.access_until = row["is_active"], until if ends_sooner else user.access_until
            user.save()
            said.append(f"{user.username} stays {'limited in time' if user.is_active else 'inactive'}.")
        if (row["role"], row["password"]) != (user.role, user.password):
            said.append(f"{user.username} has the role and the password of the backup again. Check them.")
    return said


def lost_changes(replaced: Reader) -> list[str]:
    """Name each record that was changed in the lost time. Call it before anything new is logged."""
    kept = set(Change.objects.values_list("pk", "at"))
    rows = rows_of(replaced, "history.change")
    lost = (row for row in rows if (row["id"], datetime.fromisoformat(row["at"])) not in kept)
    of_earlier_restores = ("Backup restored", "Lost report")
    return list(
        dict.fromkeys(row["title"] for row in lost if not row["title"].startswith(of_earlier_restores))
    )


def continue_keys(replaced: Reader) -> None:
    """An address that a client has kept must never lead to another record."""
    for table in tables.kept(tables.tables_after(applied_migrations())):
        last = replaced.last_key(tables.label(table))
        if last > (tables.last_key(table) or 0):
            tables.continue_keys_after(table, last)
