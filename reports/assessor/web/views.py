"""The assessor's pages. None of them changes anything."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from budgets.presentation.formatting import moment
from emclab.accounts.access import reader_required
from emclab.errors import Refusal
from reports.assessor.scope import ScopeSummary, scope_on
from reports.assessor.validation import run_validation
from reports.assessor.web import responses
from reports.pdf.signing import usable_certificate


class DateForm(forms.Form):
    on = forms.DateField(
        label="As of the end of",
        required=False,
        input_formats=["%Y-%m-%d"],
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
    )

    def __init__(self, request: HttpRequest) -> None:
        today = timezone.localdate().isoformat()
        super().__init__({"on": request.GET.get("on") or today})
        self.fields["on"].widget.attrs["max"] = today


class ReportForm(forms.Form):
    file = forms.FileField(
        label="Drop a report here, or choose one", widget=forms.FileInput({"accept": ".pdf,application/pdf"})
    )


@reader_required
@require_safe
def hub(request: HttpRequest) -> HttpResponse:
    context: dict[str, object] = {"date_form": DateForm(request), "report_form": ReportForm()}
    try:
        context["certificate"] = usable_certificate()
    except Refusal as refusal:
        context["signing_fault"] = refusal.message
    return render(request, "assessor/hub.html", context)


@reader_required
@require_safe
def as_of(request: HttpRequest, respond: Callable[[ScopeSummary], Any]) -> HttpResponse:
    form = DateForm(request)
    if form.is_valid():
        try:
            return respond(scope_on(form.cleaned_data["on"]))
        except Refusal as refusal:
            form.add_error("on", refusal.message)
    return render(request, "assessor/scope.html", {"date_form": form}, status=400)


def scope_page(request: HttpRequest) -> HttpResponse:
    def page(scope: ScopeSummary) -> HttpResponse:
        return render(request, "assessor/scope.html", {"date_form": DateForm(request), "scope": scope})

    return as_of(request, page)


def dossier(request: HttpRequest) -> HttpResponse:
    return as_of(request, lambda scope: responses.dossier(scope, request.GET.get("statements") == "true"))


@reader_required
@require_http_methods(["GET", "HEAD", "POST"])
def check_page(request: HttpRequest) -> HttpResponse:
    form = ReportForm(request.POST, request.FILES) if request.method == "POST" else ReportForm()
    context: dict[str, object] = {"report_form": form}
    status = 400 if form.errors else 200
    if form.is_valid():
        file = form.cleaned_data["file"]
        try:
            context |= {"outcome": responses.check_upload(request.FILES.getlist("file")), "name": file.name}
        except Refusal as refusal:
            form.add_error("file", f"{file.name}: {refusal.message}")
            status = refusal.status
    return render(request, "assessor/check.html", context, status=status)


@reader_required
@require_safe
def validation_page(request: HttpRequest) -> HttpResponse:
    validation = run_validation()
    context = {"validation": validation, "run_at": moment(validation["run_at"])}
    return render(request, "assessor/validation.html", context)


@reader_required
@require_safe
def validation_file(request: HttpRequest) -> HttpResponse:
    return responses.validation_pdf()
