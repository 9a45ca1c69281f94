"""Issuing all or nothing, without holding the database while the PDF is made.

The work runs in a transaction up to where it needs its PDF, and is rolled back. The PDF is made, and the work
runs again. It finds its PDF only if its record has the same hash, so a change in between is never missed.
"""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import connection, transaction
from django.utils import timezone

from emclab.database.turns import taking_turns
from emclab.serving.faults import Unavailable

Arguments = ParamSpec("Arguments")
Given = TypeVar("Given")
Outcome = TypeVar("Outcome")
_ISSUING_LOCK = 0x656D6369
# After so many records that changed meanwhile, the PDF is made inside the transaction.
_MOST_MADE_OUTSIDE = 2
# Each one that waits for its turn takes up one of the server's threads.
_PLACES = threading.Semaphore(8)


@dataclass
class _Attempt:
    now: datetime
    pdfs: dict[str, bytes] = field(default_factory=dict)
    computed: list[tuple[object, object, Any]] = field(default_factory=list)


class _PdfWanted(BaseException):
    """No handler of errors on the way may take it for one."""

    def __init__(self, content_hash: str, make: Callable[[], bytes]) -> None:
        self.content_hash, self.make = content_hash, make


_attempt: ContextVar[_Attempt | None] = ContextVar("attempt", default=None)


def issuing(work: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Use it in place of `transaction.atomic`, on work that changes nothing but the database."""
    atomic = transaction.atomic(work)

    @wraps(work)
    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        if connection.in_atomic_block:
            return atomic(*args, **kwargs)
        if not _PLACES.acquire(blocking=False):
            raise Unavailable(
                "Too many reports are being issued, and nothing was changed. Try again shortly."
            )
        try:
            with taking_turns(_ISSUING_LOCK, "issuing"):
                return _attempted(lambda: atomic(*args, **kwargs))
        finally:
            _PLACES.release()

    return run


def _attempted(work: Callable[[], Outcome]) -> Outcome:
    earlier = _attempt.set(attempt := _Attempt(timezone.now()))
    try:
        while True:
            try:
                return work()
            except _PdfWanted as wanted:
                content_hash, make = wanted.content_hash, wanted.make
            attempt.pdfs[content_hash] = make()
    finally:
        _attempt.reset(earlier)


def steady_now() -> datetime:
    """Return the same time in each run of one piece of work."""
    return attempt.now if (attempt := _attempt.get()) else timezone.now()


def once(compute: Callable[[Given], Outcome], given: Given) -> Outcome:
    """Call a function that depends on its argument alone, unless an earlier run of this work already has."""
    computed = attempt.computed if (attempt := _attempt.get()) else []
    for function, argument, outcome in computed:
        if function is compute and argument == given:
            return outcome
    computed.append((compute, given, outcome := compute(given)))
    return outcome


def pdf_for(content_hash: str, make: Callable[[], bytes]) -> bytes:
    attempt = _attempt.get()
    if attempt and content_hash in attempt.pdfs:
        return attempt.pdfs[content_hash]
    if attempt and len(attempt.pdfs) < _MOST_MADE_OUTSIDE:
        raise _PdfWanted(content_hash, make)
    return make()
