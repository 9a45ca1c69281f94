"""The toolbox's pages, and a budget's comparisons."""

from typing import Any, cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.metrology import InputError
from budgets.metrology.calculators import CALCULATORS
from budgets.metrology.statistics import TOOLS
from budgets.models import Budget
from budgets.models.evidence import Comparison
from budgets.services.budgets import evidence
from budgets.web.toolbox.forms import ComparisonForm, InputsForm, typed
from emclab.accounts.access import editor_required, reader_required
from emclab.accounts.models import User
from emclab.errors import Refusal

_shows_a_form = require_http_methods(["GET", "HEAD", "POST"])


@reader_required
@require_safe
def toolbox(request: HttpRequest) -> HttpResponse:
    context = {"tools": list(TOOLS.values()), "calculators": CALCULATORS.values()}
    return render(request, "toolbox/index.html", context)


@reader_required
@_shows_a_form
def tool_page(request: HttpRequest, key: str) -> HttpResponse:
    if key not in TOOLS:
        raise Http404("There is no such tool.")
    tool, answer = TOOLS[key], None
    example = request.method != "POST" and "example" in request.GET
    data = request.POST if request.method == "POST" else typed(tool.inputs, tool.example) if example else None
    form = InputsForm(tool.inputs, data)
    if form.is_valid():
        try:
            answer = tool.answer(form.values)
        except InputError as error:
            form.add_problems((each.field, each.message) for each in error.problems)
    context = {
        "tool": tool,
        "form": form,
        "answer": answer,
        "example": example,
        "is_evidence": key in evidence.METHODS,
    }
    return render(request, "toolbox/tool.html", context, status=400 if form.errors else 200)


@reader_required
@require_safe
def comparison_list(request: HttpRequest, pk: int) -> HttpResponse:
    return _comparisons_page(request, get_object_or_404(Budget, pk=pk))


@editor_required
@_shows_a_form
def comparison_new(request: HttpRequest, pk: int, method: str) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    if method not in evidence.METHODS:
        raise Http404("There is no such method of comparison.")
    form = ComparisonForm(
        evidence.comparison_inputs(method), request.POST if request.method == "POST" else None
    )
    status = 400 if form.is_bound else 200
    if form.is_valid():
        try:
            evidence.record_comparison(
                user=cast(User, request.user),
                budget=budget,
                title=form.cleaned_data["title"],
                date=form.cleaned_data["date"],
                method=method,
                inputs=form.values,
            )
        except Refusal as refusal:
            status = refusal.status
            form.add_problems(
                (each["field"].removeprefix("inputs."), each["message"].removeprefix(f"{each['field']}: "))
                for each in refusal.fields
            )
            if not refusal.fields:
                form.add_error(None, refusal.message)
        else:
            messages.success(request, "Recorded. It will be part of this budget’s next approved report.")
            return redirect("budget-comparisons", pk)
    context = {"budget": budget, "tool": evidence.METHODS[method], "form": form}
    return render(request, "toolbox/comparison_new.html", context, status=status)


@editor_required
@require_POST
def comparison_withdraw(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison, budget=get_object_or_404(Budget, pk=pk), pk=number)
    reason = request.POST.get("reason", "")
    try:
        evidence.withdraw_comparison(user=cast(User, request.user), comparison=comparison, reason=reason)
    except Refusal as refusal:
        return _comparisons_page(request, comparison.budget, refusal, refused=number, typed_reason=reason)
    messages.success(request, "Withdrawn. Reports already approved keep it.")
    return redirect("budget-comparisons", pk)


def _comparisons_page(
    request: HttpRequest, budget: Budget, refusal: Refusal | None = None, **more: Any
) -> HttpResponse:
    stored = Comparison.objects.filter(budget=budget).select_related("recorded_by", "withdrawn_by")
    context = {
        "budget": budget,
        "comparisons": stored.defer("inputs", "results"),
        "methods": evidence.METHODS.values(),
        "refusal": refusal,
    }
    return render(
        request, "toolbox/comparisons.html", context | more, status=refusal.status if refusal else 200
    )
