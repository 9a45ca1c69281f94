from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from emclab.accounts.models import Laboratory

Handler = Callable[[HttpRequest], HttpResponse]
POLICY = (
    "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        # The OpenAPI browser sets styles on its own elements.
        styles = "; style-src 'self' 'unsafe-inline'" if request.path == "/api/v1/docs/" else ""
        response["Content-Security-Policy"] = POLICY + styles
        return response

    return middleware


def laboratory_time_zone(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        with timezone.override(Laboratory.objects.values_list("time_zone", flat=True).first()):
            return respond(request)

    return middleware
