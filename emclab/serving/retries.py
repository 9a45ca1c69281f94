"""A POST that is sent again gets its first answer, and stores nothing twice."""

import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.crypto import salted_hmac

from emclab.accounts.models import AnsweredRequest
from emclab.accounts.services import working_token
from emclab.errors import BadInput, WrongState
from emclab.serving.middleware import Handler
from emclab.serving.views import refuse

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(hours=24)
WAIT_SECONDS = 30
_PIECE = 1 << 20
_KEPT_HEADERS = ("Content-Type", "ETag", "Location")


class Retries:
    """It follows the CSRF check, so a form that reaches it is the user's own."""

    def __init__(self, respond: Handler) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.respond(request)
        if claim := getattr(request, "claim", None):
            is_secret = getattr(response, "shows_secret", False)
            _settle(claim, HttpResponseRedirect(request.path) if is_secret else response, _is_api(request))
        return response

    def process_view(self, request: HttpRequest, *view: object) -> HttpResponse | None:
        if request.method != "POST" or not (key := _key_of(request)) or not (user := _user_key(request)):
            return None
        is_api = _is_api(request)
        content = _digest(request.get_full_path(), _raw_body(request) if is_api else _form(request))
        # A page may be filled in anew and sent again, which is then another request.
        key = _digest(f"{user} {key} {'' if is_api else content}", ())
        AnsweredRequest.objects.filter(made_at__lt=timezone.now() - KEPT_FOR).delete()
        deadline = time.monotonic() + WAIT_SECONDS
        while not (claim := _claim(key, content)):
            earlier = AnsweredRequest.objects.filter(key=key).first()
            if earlier and earlier.content != content:
                return refuse(request, BadInput(f"This {HEADER} was used for another request."))
            if earlier and earlier.status:
                if not is_api:
                    messages.warning(request, "That had been sent before, so it was not done again.")
                return HttpResponse(earlier.body, status=earlier.status, headers=earlier.headers)
            if time.monotonic() > deadline:
                unknown = (
                    "This was sent before and has no answer, so it still runs or the server was stopped. "
                    "Look whether it has been done, and if not, send it with a new key or from a fresh page."
                )
                return refuse(request, WrongState(unknown))
            time.sleep(0.2)
        request.claim = claim  # type: ignore[attr-defined]
        return None


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _key_of(request: HttpRequest) -> str:
    if key := request.headers.get(HEADER, ""):
        return key
    # Each rendering of a page masks its CSRF token anew. A script's previews do not ask for HTML.
    is_form = not _is_api(request) and request.headers.get("Accept", "").startswith("text/html")
    return request.POST.get("csrfmiddlewaretoken", "") if is_form else ""


def _user_key(request: HttpRequest) -> int | None:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if _is_api(request) and scheme.lower() == "bearer":
        return token.user_id if (token := working_token(secret.strip())) else None
    return request.user.pk


def _digest(start: str, pieces: Iterable[bytes]) -> str:
    # Keyed, since a form may hold a password.
    digest = salted_hmac("emclab.retries", f"{start}\n", algorithm="sha256")
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def _form(request: HttpRequest) -> Iterator[bytes]:
    yield ascii(sorted(request.POST.lists())).encode()
    for name, files in sorted(request.FILES.lists()):
        for file in files:
            yield ascii((name, file.name, file.size)).encode()
            yield from file.chunks()
            file.seek(0)


def _raw_body(request: Any) -> Iterator[bytes]:
    """Read without parsing, so that the route still chooses what it accepts."""
    if request.content_type != "multipart/form-data":
        yield request.body
        return
    spool = tempfile.SpooledTemporaryFile(_PIECE)  # noqa: SIM115 (it lives as long as the request)
    # A client makes up another boundary each time.
    boundary = f"--{request.content_params.get('boundary', '')}".encode(errors="replace")
    shutil.copyfileobj(request._stream, spool, _PIECE)
    spool.seek(0)
    yield from (line for line in iter(partial(spool.readline, _PIECE), b"") if not line.startswith(boundary))
    spool.seek(0)
    request._stream = spool


def _claim(key: str, content: str) -> AnsweredRequest | None:
    if AnsweredRequest.objects.filter(key=key).exists():
        return None
    try:
        with transaction.atomic():
            return AnsweredRequest.objects.create(key=key, content=content)
    except IntegrityError:
        return None


def _settle(claim: AnsweredRequest, response: HttpResponse, is_api: bool) -> None:
    """Keep an answer that says that it was done. What was refused may be tried again."""
    is_json = response.get("Content-Type") == "application/json" or response.status_code == 204
    if response.status_code < 300 and is_json if is_api else response.status_code in (201, 302):
        claim.status, claim.body = response.status_code, response.content.decode()
        claim.headers = {name: response[name] for name in _KEPT_HEADERS if name in response}
        claim.save()
    else:
        claim.delete()


def add_header_to_schema(result: dict[str, Any], **_: object) -> dict[str, Any]:
    about = "Any text of your own. A request that is repeated with it within a day gets its first answer."
    parameter = {"in": "header", "name": HEADER, "schema": {"type": "string"}, "description": about}
    for operation in (methods["post"] for methods in result["paths"].values() if "post" in methods):
        operation["parameters"] = [*operation.get("parameters", ()), parameter]
    return result
