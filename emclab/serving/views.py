"""The health check, and the answers to requests that reach no page."""

import sys

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from emclab.accounts.models import Laboratory
from emclab.errors import CODES, BadInput, Refusal, error_body, too_large_for_django
from emclab.serving.faults import DiskFull, disk_is_full, refusal_for

HEADINGS = {
    413: "Too large",
    429: "Too many requests",
    500: "Something went wrong",
    503: "Not available just now",
    507: "The disk is full",
}


class ServerError(Refusal):
    status = 500


@require_safe
def health(request: HttpRequest) -> HttpResponse:
    is_set_up = Laboratory.objects.exists()
    if disk_is_full():
        return refuse(request, DiskFull())
    return JsonResponse({"status": "ok", "set_up": is_set_up})


def refuse(request: HttpRequest, refusal: Refusal, *, retry_after: int = 5) -> HttpResponse:
    """Needs no database, and so shows no user."""
    status, body = refusal.status, error_body(refusal.status, refusal.message)
    headers = {"Retry-After": str(retry_after)} if status in (429, 503) else {}
    if request.path == "/healthz":
        return JsonResponse({"status": CODES.get(status, "error")} | body, status=status, headers=headers)
    if request.path.startswith("/api/"):
        return JsonResponse(body, status=status, headers=headers)
    context = {"heading": HEADINGS.get(status, "That did not work"), "text": refusal.message}
    return HttpResponse(render_to_string("refused.html", context), status=status, headers=headers)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return refuse(request, BadInput("The server does not know this host name. Add it to EMCLAB_HOSTS."))
    return refuse(request, too_large_for_django(exception) or BadInput("The request is malformed."))


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while it handles the exception, whether a view or a middleware raised it."""
    unexplained = ServerError("The server could not finish this request. Its console has the cause.")
    return refuse(request, refusal_for(sys.exception()) or unexplained)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    context = {
        "heading": "Not for your role",
        "text": "A manager can change your role if you need this page.",
    }
    return render(request, "refused.html", context, status=403)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(error_body(404, "There is no such route."), status=404)
    context = {
        "heading": "Nothing here",
        "text": "The address is wrong, or what it led to has been discarded.",
    }
    return render(request, "refused.html", context, status=404)
