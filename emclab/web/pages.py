"""What pages share: taking a form or a button to a service."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from emclab.errors import Refusal


def posted(request: HttpRequest) -> tuple[Any, Any]:
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def submit_form(request: HttpRequest, form: forms.Form, service: Callable[..., Any], **arguments: Any) -> Any:
    """Call the service with the form’s values. If it refuses, put the reason in the form and return None."""
    if not form.is_valid():
        return None
    try:
        return service(user=request.user, **arguments, **form.cleaned_data)
    except Refusal as refusal:
        for fault in refusal.fields or [{"field": "", "message": refusal.message}]:
            form.add_error(fault["field"] if fault["field"] in form.fields else None, fault["message"])
    return None


def run_action(
    request: HttpRequest,
    service: Callable[..., Any],
    *,
    success_message: str,
    success_url: Any,
    error_url: Any,
    **arguments: Any,
) -> HttpResponse:
    """Call the service behind a button, and redirect with its outcome. A URL is whatever `redirect` takes."""
    try:
        service(user=request.user, **arguments)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(error_url)
    messages.success(request, success_message)
    return redirect(success_url)
