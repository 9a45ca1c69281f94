"""The limits on offer: those shipped and the lab's own, with who has confirmed them."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify

from budgets.metrology import InputError, Problem
from budgets.metrology.conformity.limit_lines import Limit, parse_limit
from budgets.models.compliance import LabLimit, LimitConfirmation
from budgets.models.records import Confirmation, LimitEntryData
from budgets.readers import Trace
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.files import store_file
from budgets.services.common.permissions import require_editor, require_manager
from budgets.services.common.validation import bad_field
from emclab.accounts.models import User
from emclab.canonical import canonical_json, sha256
from emclab.errors import NotFound, WrongState
from emclab.web.searching import folded


@dataclass(frozen=True)
class LimitEntry:
    key: str
    limit: Limit
    shipped: bool
    checked_for_release: bool = False
    check: LimitConfirmation | None = None

    @property
    def confirmed(self) -> bool:
        return self.checked_for_release or self.check is not None

    @property
    def digest(self) -> str:
        return sha256(canonical_json(self.limit.as_dict()).encode())

    def get_absolute_url(self) -> str:
        return reverse("limit", args=[self.key])

    def as_dict(self) -> LimitEntryData:
        confirmation: Confirmation | None = None
        if self.check:
            confirmed_on = timezone.localdate(self.check.confirmed_at)
            confirmation = {"by": str(self.check.confirmed_by), "on": confirmed_on.isoformat()}
        return {
            "key": self.key,
            "name": self.limit.name,
            "shipped": self.shipped,
            "confirmed": self.confirmed,
            "confirmation": confirmation,
            "definition": self.limit.as_dict(),
        }


@cache
def _shipped() -> tuple[LimitEntry, ...]:
    data = json.loads((settings.FIXTURES_DIR / "limits.json").read_text(encoding="utf-8"))
    entries = []
    for prefix, edition in data["editions"].items():
        confirmed = edition.pop("confirmed")
        for each in data["limits"]:
            if prefix in each["editions"]:
                figures = {name: value for name, value in each.items() if name not in ("key", "editions")}
                entries.append(
                    LimitEntry(f"{prefix}-{each['key']}", parse_limit(figures | edition), True, confirmed)
                )
    return tuple(entries)


def all_limits() -> list[LimitEntry]:
    """The lab's own come first."""
    own = [LimitEntry(each.key, parse_limit(each.definition), False) for each in LabLimit.objects.all()]
    checks = {
        (each.key, each.digest): each for each in LimitConfirmation.objects.select_related("confirmed_by")
    }
    return [replace(entry, check=checks.get((entry.key, entry.digest))) for entry in (*own, *_shipped())]


def matching_limits(
    search: str = "", measurement_type: str = "", detector: str = "", distance_m: float | None = None
) -> list[LimitEntry]:
    return [
        entry
        for entry in all_limits()
        if _has_words(entry.limit.name, search)
        and measurement_type in ("", *entry.limit.measurement_types)
        and detector in ("", *(line.detector for line in entry.limit.lines))
        and distance_m in (None, entry.limit.distance_m)
    ]


def _has_words(name: str, search: str) -> bool:
    """Each word begins one of the name's, so that “class b” finds no class A limit above 1 GHz."""
    return all(re.search(rf"(?<!\w){re.escape(word)}", folded(name)) for word in folded(search).split())


def find_limit(key: str) -> LimitEntry:
    for entry in all_limits():
        if entry.key == key:
            return entry
    raise NotFound(f"There is no limit “{key[:120]}”.")


def confirmed_limit(key: str) -> LimitEntry:
    try:
        entry = find_limit(key)
    except NotFound as error:
        raise bad_field("limit", error.message) from None
    if not entry.confirmed:
        message = (
            f"{entry.limit.name} is unconfirmed and cannot back a verdict until a manager has checked it "
            "against the lab’s copy of the standard."
        )
        raise WrongState(message, fields=[{"field": "limit", "message": message}])
    return entry


def lines_from(traces: Sequence[Trace], chosen: Mapping[str, str], interpolation: str) -> dict[str, object]:
    """`unit` and `lines` of a definition. `chosen` gives the detector of each trace to take, by its name."""
    named = {trace.name: trace for trace in traces}
    chosen = chosen or {trace.name: trace.detector or "" for trace in traces}
    if set(chosen) - set(named) or not all(chosen.values()) or len(set(chosen.values())) < len(chosen):
        message = f"must give one of the file’s lines for each detector. The file has: {', '.join(named)}"
        raise InputError(Problem("detectors", message))
    units = {named[name].unit for name in chosen}
    if len(units) > 1:
        raise InputError(Problem("detectors", f"names lines in different units: {', '.join(sorted(units))}"))
    lines = [
        {"detector": detector, "segments": named[name].segments, "interpolation": interpolation}
        for name, detector in chosen.items()
    ]
    return {"unit": units.pop(), "lines": lines}


@transaction.atomic
def add_limit(*, user: User, definition: object, source: bytes | None = None) -> LimitEntry:
    """It is unconfirmed until a manager has checked it."""
    require_editor(user)
    limit = parse_limit(definition)
    known = [key for key, kind in current_catalogue().types.items() if kind.emission]
    if not set(limit.measurement_types) <= set(known):
        raise InputError(Problem("measurement_types", f"must be among: {', '.join(known)}"))
    entries = all_limits()
    if any(entry.limit.name.casefold() == limit.name.casefold() for entry in entries):
        raise WrongState(f"There is already a limit called {limit.name}. Give yours its own edition or port.")
    stem = "lab-" + (slugify(limit.name.replace(":", " "))[:100].strip("-") or "limit")
    taken = {entry.key for entry in entries}
    key = next(
        each for each in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 2))) if each not in taken
    )
    LabLimit.objects.create(
        key=key, definition=limit.as_dict(), source=store_file(source) if source else None, added_by=user
    )
    return find_limit(key)


def confirm_limit(*, user: User, key: str) -> LimitEntry:
    require_manager(user)
    LimitConfirmation.objects.get_or_create(
        key=key, digest=find_limit(key).digest, defaults={"confirmed_by": user}
    )
    return find_limit(key)


def remove_limit(*, user: User, key: str) -> None:
    require_manager(user)
    if find_limit(key).shipped:
        raise WrongState("A shipped limit cannot be removed.")
    LabLimit.objects.get(key=key).delete()
