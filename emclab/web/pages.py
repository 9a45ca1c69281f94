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


def submit(request: HttpRequest, form: forms.Form, service: Callable[..., Any], **arguments: Any) -> Any:
    """What the service returns, or None with the reason set beside the form's field."""
    if not form.is_valid():
        return None
    try:
        return service(user=request.user, **arguments, **form.cleaned_data)
    except Refusal as refusal:
        for fault in refusal.fields or [{"field": "", "message": refusal.message}]:
            form.add_error(fault["field"] if fault["field"] in form.fields else None, fault["message"])
    return None


def press(
    request: HttpRequest, service: Callable[..., Any], *, done: str, then: Any, back: Any, **arguments: Any
) -> HttpResponse:
    try:
        service(user=request.user, **arguments)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(back)
    messages.success(request, done)
    return redirect(then)
