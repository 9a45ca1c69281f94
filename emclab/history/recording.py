"""Recording each change to a tracked model, however it was made.

Hooked on saving and deleting, so that neither a command nor a cascade is missed. `QuerySet.update()` and
`bulk_create()` would be, and so are not used on tracked models.
"""

import getpass
import json
import sys
from collections.abc import Callable, Collection
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model, signals
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from emclab.accounts.models import Token, User
from emclab.history.chain import seal_soon
from emclab.history.models import Change

Snapshot = dict[str, Any]
HIDDEN = "(hidden)"

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


@dataclass(frozen=True)
class Tracking:
    """`more` adds to the plain fields what needs its own wording.

    Of a `secret`, only its changing is kept.
    """

    topic: str
    subject: Callable[[Any], str]
    title: Callable[[Any], str]
    without: Collection[str] = ()
    secret: Collection[str] = ()
    more: Callable[[Any], Snapshot] | None = None


TRACKED: dict[type[Model], Tracking] = {}


def track(model: type[Model], tracking: Tracking) -> None:
    TRACKED[model] = tracking
    signals.pre_save.connect(_before_saving, model)
    signals.post_save.connect(_after_saving, model)
    signals.pre_delete.connect(_before_deleting, model)


def attribution(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """The request is kept, not its user: a token's user is known only once the view has begun."""

    def middleware(request: HttpRequest) -> HttpResponse:
        earlier = _request.set(request)
        try:
            return respond(request)
        finally:
            _request.reset(earlier)

    return middleware


def _before_saving(sender: type[Model], instance: Any, **kwargs: Any) -> None:
    stored = sender._base_manager.filter(pk=instance.pk).first() if instance.pk else None
    instance._before = _snapshot(stored) if stored else {}


def _after_saving(sender: type[Model], instance: Any, created: bool, raw: bool, **kwargs: Any) -> None:
    if not raw:
        action = Change.Action.ADDED if created else Change.Action.CHANGED
        _record(instance, action, instance._before, _snapshot(instance))


def _before_deleting(sender: type[Model], instance: Any, **kwargs: Any) -> None:
    _record(instance, Change.Action.DELETED, _snapshot(instance), {})


def _snapshot(instance: Model) -> Snapshot:
    tracking, values = TRACKED[type(instance)], {}
    for field in instance._meta.concrete_fields:
        if not field.primary_key and field.name not in tracking.without:
            is_record = field.is_relation and field.related_model in TRACKED
            value = getattr(instance, field.name if is_record else field.attname)
            values[str(field.verbose_name)] = str(value) if isinstance(value, Model) else value
    values |= tracking.more(instance) if tracking.more else {}
    return {
        name: value
        for name, value in json.loads(json.dumps(values, cls=DjangoJSONEncoder)).items()
        if value not in (None, "")
    }


def _record(instance: Model, action: str, before: Snapshot, after: Snapshot) -> None:
    tracking = TRACKED[type(instance)]
    fields = [
        [
            name,
            *(
                (HIDDEN if name in side else None) if name in tracking.secret else side.get(name)
                for side in (before, after)
            ),
        ]
        for name in before | after
        if before.get(name) != after.get(name)
    ]
    if fields or action != Change.Action.CHANGED:
        _log(tracking.topic, f"{tracking.subject(instance)}/", tracking.title(instance), action, fields)


def log_event(title: str, details: Snapshot) -> None:
    """Log what befell the lab as a whole, and changed no one record."""
    fields = [[name, None, value] for name, value in details.items() if value]
    _log("settings", "laboratory/", title, Change.Action.ADDED, fields)


def _log(topic: str, subject: str, title: str, action: str, fields: list[list[Any]]) -> None:
    described = {"topic": topic, "subject": subject, "title": title, "action": action, "fields": fields}
    seal_soon(Change.objects.create(at=timezone.now(), **described, **_origin()))


def _origin() -> dict[str, object]:
    if (request := _request.get()) is None:
        return {
            "who": _server_account(),
            "way": Change.Way.COMMAND,
            "way_detail": " ".join(sys.argv[1:2])[:200],
        }
    user = request.user if isinstance(request.user, User) else None
    who = (
        "not signed in"
        if user is None
        else f"{user} ({user.username})"
        if user.display_name
        else user.username
    )
    if isinstance(token := getattr(request, "auth", None), Token):
        return {"user": user, "who": who, "way": Change.Way.API, "way_detail": token.name}
    return {"user": user, "who": who, "way": Change.Way.BROWSER}


def _server_account() -> str:
    try:
        return f"server account {getpass.getuser()}"
    except (KeyError, OSError):  # a container may run under a number with no name
        return "server account"
