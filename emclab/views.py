"""The health check, and the answers to requests that reach no page."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from emclab.accounts.models import Laboratory
from emclab.errors import error_body


@require_safe
def health(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok", "set_up": Laboratory.objects.exists()})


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
