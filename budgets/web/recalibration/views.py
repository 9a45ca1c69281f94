"""The page that says what follows from a certificate."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import InputError
from budgets.models import Certificate, RecheckState, Revision
from budgets.models.compliance import Statement
from budgets.presentation.charts.drift import change_chart, forecast_chart
from budgets.services.recalibration import cases
from budgets.services.recalibration.impact import affected_budgets, affected_statements
from budgets.services.recalibration.intervals import DAYS_IN_MONTH, Forecast, forecasts
from budgets.services.recalibration.movement import movements
from budgets.services.recalibration.rechecks import AT_ONCE, decide_pending
from emclab.accounts.access import manager_required, reader_required
from emclab.web.pages import posted, run_action, submit_form


class WithdrawalForm(forms.Form):
    reason = forms.CharField(max_length=2000, widget=forms.Textarea({"rows": 2}))
    customer_told_on = forms.DateField(
        label="Customer told on", required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )


class RulingForm(WithdrawalForm):
    action = forms.ChoiceField(
        label="What to do",
        choices=[
            ("replace", "Replace, with the new table"),
            ("withdraw", "Withdraw"),
            ("stand", "Let it stand"),
        ],
        widget=forms.RadioSelect,
    )
    field_order = ["action"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].help_text = "The case prints it, so leave the customer’s name out."


def _certificate(pk: int) -> Certificate:
    return get_object_or_404(Certificate.objects.select_related("instrument"), pk=pk)


@reader_required
@require_safe
def impact_page(request: HttpRequest, pk: int) -> HttpResponse:
    return _page(request, _certificate(pk), RulingForm())


def _page(request: HttpRequest, certificate: Certificate, form: RulingForm) -> HttpResponse:
    decide_pending(certificate.rechecks.all(), AT_ONCE)
    budgets, affected = affected_budgets(certificate), affected_statements(certificate)
    stale = Revision.objects.in_force().filter(
        budget__in=[each["id"] for each in budgets if each["state"] == "stale"]
    )
    etags = {each.budget_id: each.etag for each in stale.summaries()}
    parties = {
        pk: (customer, item)
        for pk, customer, item in Statement.objects.filter(
            pk__in=[each["id"] for each in affected]
        ).values_list("pk", "customer", "item")
    }
    unfinished = [each["id"] for each in budgets if each["state"] not in ("approved", "unchanged")]
    moved, case = movements(certificate), cases.case_of(certificate)
    context = {
        "certificate": certificate,
        "movements": [(each, change_chart(each.against_frequency, each.summary["unit"])) for each in moved],
        "has_moved": any(each.summary["moved"] for each in moved),
        "is_compared": any(each.summary["moved"] is not None for each in moved),
        "budgets": [(each, etags.get(each["id"])) for each in budgets],
        "has_stale": bool(etags),
        "unfinished": unfinished,
        "review_url": reverse("budget-review", query={"budget": unfinished, "certificate": certificate.pk}),
        "statements": [(each, *parties[each["id"]]) for each in affected],
        "in_doubt": sum(each["in_doubt"] for each in affected),
        "open": sum(each["is_open"] for each in affected),
        "pending": sum(each["state"] == RecheckState.PENDING for each in affected),
        "forecasts": [(each, _chart(each)) for each in forecasts(certificate)],
        "form": form,
        "chosen": request.POST.getlist("statement") if form.is_bound else None,
        "case": case,
        "is_recorded": case and (case.frozen["statements"], case.frozen["budgets"]) == (affected, budgets),
    }
    return render(request, "recalibration/impact.html", context, status=400 if form.is_bound else 200)


def _chart(forecast: Forecast) -> object:
    if forecast.curve is None:
        return None
    days, change, spread = forecast.curve
    return forecast_chart(days / DAYS_IN_MONTH, change, spread, forecast.allowed, forecast.unit)


@reader_required
@require_POST
def decide_further(request: HttpRequest, pk: int) -> HttpResponse:
    rechecks = _certificate(pk).rechecks
    decide_pending(rechecks.all(), AT_ONCE)
    return JsonResponse({"pending": rechecks.filter(state=RecheckState.PENDING).count()})


@manager_required
@require_POST
def rule_on_statements(request: HttpRequest, pk: int) -> HttpResponse:
    certificate, form = _certificate(pk), RulingForm(request.POST)
    keys = [int(each) for each in request.POST.getlist("statement") if each.isdecimal() and len(each) < 10]
    if not keys:
        form.add_error(None, "Select at least one statement.")
    for statement in Statement.objects.filter(pk__in=keys).order_by("pk"):
        try:
            ruling = submit_form(request, form, cases.rule_on, statement=statement, certificate=certificate)
        except InputError as error:
            form.add_error(None, f"{statement}: {error}")
        else:
            if ruling:
                messages.success(request, f"{ruling}.")
    return _page(request, certificate, form) if form.errors else redirect("certificate-impact", pk)


@manager_required
@require_POST
def close_case(request: HttpRequest, pk: int) -> HttpResponse:
    urls = dict.fromkeys(("success_url", "error_url"), reverse("certificate-impact", args=[pk]))
    return run_action(
        request, cases.close_case, success_message="The case is issued.", certificate=_certificate(pk), **urls
    )


@manager_required
@require_http_methods(["GET", "POST"])
def withdraw_statement(request: HttpRequest, pk: int) -> HttpResponse:
    statement, form = get_object_or_404(Statement, pk=pk), WithdrawalForm(posted(request)[0])
    if submit_form(request, form, cases.rule_on, statement=statement, certificate=None, action="withdraw"):
        messages.success(request, f"{statement} is withdrawn.")
        return redirect(statement)
    context = {"form": form, "heading": f"Withdraw {statement}", "back": statement, "button": "Withdraw"}
    return render(request, "equipment/form.html", context, status=400 if form.is_bound else 200)
