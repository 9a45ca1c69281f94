"""The log as text."""

import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from emclab.csv_text import csv_lines
from emclab.history.models import Change

HEADINGS = (
    "Entry",
    "When",
    "Who",
    "Made by",
    "Token or command",
    "Topic",
    "Record",
    "Action",
    "Field",
    "Before",
    "After",
)


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{name}: {as_text(each)}" for name, each in value.items())
    return value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)


def history_csv(until: datetime | None = None, changes: QuerySet[Change] | None = None) -> Iterator[str]:
    """A line for each field, the oldest first."""
    changes = Change.objects.all() if changes is None else changes
    # Taken now, because a streamed answer is written after the request's time zone has been dropped.
    zone = timezone.get_current_timezone()

    def rows() -> Iterator[tuple[Any, ...]]:
        yield HEADINGS
        for each in (changes.filter(at__lte=until) if until else changes).order_by("pk").iterator():
            when = each.at.astimezone(zone).isoformat(timespec="seconds")
            entry = (each.pk, when, each.who, each.way, each.way_detail, each.topic, each.title, each.action)
            for name, *values in each.fields or [("", None, None)]:
                yield (
                    *entry,
                    name,
                    *(value if type(value) in (int, float) else as_text(value) for value in values),
                )

    return csv_lines(rows())
