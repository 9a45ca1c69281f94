"""An entry of the log as people read it. What is stored is sealed, so the words are worked out from it."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone
from django.utils.text import Truncator

from emclab.history.export import as_text
from emclab.history.models import Change

FIELDS_SHOWN = 200
CHARACTERS_SHOWN = 400
MOST_UNFOLDED = 6
_ANY = object()
_HASH = re.compile(r"[0-9a-f]{64}")
# A field with its new value, and what that means for the record. The first that fits counts.
_CHANGES: tuple[tuple[str, object, str], ...] = (
    ("status", "submitted", "submitted"),
    ("status", "draft", "sent back"),
    ("status", "approved", "approved"),
    ("status", "superseded", "superseded"),
    ("status", "withdrawn", "withdrawn"),
    ("status", "out-of-service", "taken out of service"),
    ("status", "retired", "retired"),
    ("replaced by", _ANY, "corrected"),
    ("revoked at", _ANY, "revoked"),
    ("withdrawn at", _ANY, "withdrawn"),
    ("confirmed at", _ANY, "confirmed"),
    ("active", False, "deactivated"),
)
_ADDITIONS: tuple[tuple[str, object, str], ...] = (
    ("issued at", _ANY, "issued"),
    ("confirmed at", _ANY, "confirmed"),
    ("backup made at", _ANY, "restored"),
)
_TONES = dict.fromkeys(("added", "approved", "issued", "confirmed"), "good") | {
    **dict.fromkeys(("submitted", "sent back", "restored"), "warn"),
    **dict.fromkeys(("deleted", "withdrawn", "revoked", "deactivated", "taken out of service"), "bad"),
}


@dataclass(frozen=True)
class ShownField:
    name: str
    before: str
    after: str

    @property
    def has_hash(self) -> bool:
        return bool(_HASH.search(f"{self.before} {self.after}"))


@dataclass(frozen=True)
class LogLine:
    change: Change
    event: str
    unfolded: list[ShownField]
    folded: list[ShownField]

    @property
    def tone(self) -> str:
        return _TONES.get(self.event, "")

    @property
    def is_cut(self) -> bool:
        return len(self.change.fields) > FIELDS_SHOWN


def event_of(change: Change) -> str:
    """Name the step that was taken, such as “approved”, or else return the entry's action."""
    after = {name: value for name, _, value in change.fields if value is not None}
    meanings = _ADDITIONS if change.action == Change.Action.ADDED else _CHANGES
    fitting = (event for name, value, event in meanings if name in after and value in (_ANY, after[name]))
    return next(fitting, change.action)


def log_line(change: Change) -> LogLine:
    """A step shows its reason, and a short edit what it changed. The rest, and every hash, is folded away."""
    event = event_of(change)
    fields = [ShownField(*map(_shown, field)) for field in change.fields[:FIELDS_SHOWN]]
    is_short_edit = event == Change.Action.CHANGED and len(fields) <= MOST_UNFOLDED
    unfolded = [
        each
        for each in fields
        if not each.has_hash and (is_short_edit or (each.name.endswith("reason") and each.after))
    ]
    return LogLine(change, event, unfolded, [each for each in fields if each not in unfolded])


def _shown(value: object) -> str:
    text = as_text(value)
    if text.endswith("Z"):
        with suppress(ValueError, OverflowError):
            return f"{timezone.localtime(datetime.fromisoformat(text)):%Y-%m-%d %H:%M:%S}"
    is_long = len(text) > CHARACTERS_SHOWN
    return Truncator(text[: CHARACTERS_SHOWN + 1]).chars(CHARACTERS_SHOWN) if is_long else text
