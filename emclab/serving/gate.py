"""Middleware that meets a request before any view or query does."""

import ipaddress
from collections import Counter
from threading import Lock
from time import monotonic

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from emclab.database.state import sqlite_file
from emclab.errors import Refusal, TooLarge
from emclab.serving.faults import Unavailable
from emclab.serving.middleware import Handler
from emclab.serving.views import refuse

Address = ipaddress.IPv4Address | ipaddress.IPv6Address


class TooMany(Refusal):
    status = 429


def behind_proxy(respond: Handler) -> Handler:
    """Lock-out and rate limits go by the client's address, which only a trusted proxy may state."""
    if not settings.PROXIES and not settings.SECURE_PROXY_SSL_HEADER:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        peer = _address(request.META.get("REMOTE_ADDR", ""))
        # The proxy appends the last entry. Any before it are the client's own word.
        client = _address(request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2])
        if peer and client and any(peer in network for network in settings.PROXIES):
            request.META["REMOTE_ADDR"] = str(client)
        # Behind a proxy that does not name the scheme, the redirect to HTTPS would never end.
        request.META.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        return respond(request)

    return middleware


def _address(text: str) -> Address | None:
    text = text.strip()
    for candidate in (text, text.rpartition(":")[0]):  # IIS adds the port
        try:
            address = ipaddress.ip_address(candidate.strip("[]"))
        except ValueError:
            continue
        return getattr(address, "ipv4_mapped", None) or address
    return None


class RateLimits:
    """Counted in this process's memory, a minute at a time, so that a request pays for no query."""

    def __init__(self, respond: Handler) -> None:
        self.respond, self.sign_in = respond, reverse("sign-in")
        self.lock, self.counts, self.ends = Lock(), Counter[tuple[str, str]](), 0.0

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            kind = "read"
        else:
            kind = "sign-in" if request.path == self.sign_in else "write"
        key, limit, now = (
            (request.META.get("REMOTE_ADDR", ""), kind),
            settings.RATE_LIMITS[kind],
            monotonic(),
        )
        with self.lock:
            if now >= self.ends:
                self.counts.clear()
                self.ends = now + 60
            self.counts[key] += 1
            count, wait = self.counts[key], int(self.ends - now) + 1
        if not limit or count <= limit:
            return self.respond(request)
        message = f"This address has made over {limit} {kind} requests in a minute. Try again in {wait} s."
        return refuse(request, TooMany(message), retry_after=wait)


def size_limits(respond: Handler) -> Handler:
    """By the stated length, before anything is read. Django reads no further than that length."""

    def middleware(request: HttpRequest) -> HttpResponse:
        has_files = request.content_type == "multipart/form-data"
        limit = settings.MAX_UPLOAD_BYTES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and float(length) > limit:
            return refuse(request, too_large(limit))
        return respond(request)

    return middleware


def too_large(limit: int) -> TooLarge:
    return TooLarge(f"The request is over {limit // 10**6} MB.")


def sqlite_in_place(respond: Handler) -> Handler:
    """SQLite would go on writing to a file that has been removed, or start an empty one in its place."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (database := sqlite_file()):
            return respond(request)
        try:
            status = database.stat()
        except OSError:
            return refuse(request, Unavailable())
        identity = (status.st_dev, status.st_ino)
        if getattr(connection, "opened_file", identity) != identity:
            connection.close()
        connection.opened_file = identity  # type: ignore[attr-defined]
        return respond(request)

    return middleware
