"""Statements of conformity: the list, issuing, and replacing."""

from typing import cast

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from budgets.models.compliance import ScanAssessment, Statement
from budgets.services.compliance import statements
from budgets.services.compliance.reliance import statement_summaries
from budgets.web.compliance.filters import StatementFilter
from budgets.web.compliance.forms import ParticularsForm, ReplacementForm, errors_beside_fields
from budgets.web.compliance.views.assessments import result_context
from emclab.accounts.access import manager_required, reader_required
from emclab.accounts.models import User
from emclab.web.lists import requested_page


@reader_required
@require_safe
def statement_list(request: HttpRequest) -> HttpResponse:
    found = StatementFilter(request.GET, statement_summaries())
    page = requested_page(request, found.qs)
    return render(request, "compliance/statements.html", {"form": found.form, "page": page})


@reader_required
@require_safe
def statement_page(request: HttpRequest, pk: int) -> HttpResponse:
    statement = get_object_or_404(Statement, pk=pk)
    used = statement.uses.exclude(certificate=None).values_list(
        "instrument__key", "certificate__number", "certificate"
    )
    urls = {
        (key, number): reverse("certificate", args=[pk]) for key, number, pk in used.order_by("certificate")
    }
    context = {
        "instruments": [
            {**line, "url": urls.get((line["instrument"], line.get("certificate", "")))}
            for line in statement.frozen["instruments"]
        ],
        "statement": statement,
        "issued": statement.frozen,
        "doubts": statements.doubts_since(statement),
    }
    return render(request, "compliance/statement.html", result_context(statement.assessment) | context)


@manager_required
@require_http_methods(["GET", "POST"])
def issue(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(ScanAssessment, pk=pk)
    form = ParticularsForm(
        request.POST if request.method == "POST" else None, initial={"item": assessment.item}
    )
    if form.is_valid():
        with errors_beside_fields(form):
            user = cast(User, request.user)
            return _issued(
                request,
                statements.issue_statement(user=user, assessment=assessment, particulars=form.particulars()),
            )
    context = {"form": form, "assessment": assessment}
    return render(request, "compliance/statement_form.html", context, status=400 if form.is_bound else 200)


@manager_required
@require_http_methods(["GET", "POST"])
def replace(request: HttpRequest, pk: int) -> HttpResponse:
    original = get_object_or_404(Statement, pk=pk)
    initial = vars(statements.particulars_of(original))
    form = ReplacementForm(
        request.POST if request.method == "POST" else None, initial=initial, original=original
    )
    if form.is_valid():
        basis = form.cleaned_data["basis"]
        with errors_beside_fields(form):
            replacement = statements.replace_statement(
                user=cast(User, request.user),
                original=original,
                particulars=form.particulars(),
                reason=form.cleaned_data["reason"],
                assessment=get_object_or_404(ScanAssessment, pk=basis) if basis.isdecimal() else None,
                later_budgets=basis == "later",
            )
            return _issued(request, replacement)
    context = {"form": form, "assessment": original.assessment, "original": original}
    return render(request, "compliance/statement_form.html", context, status=400 if form.is_bound else 200)


def _issued(request: HttpRequest, statement: Statement) -> HttpResponse:
    messages.success(request, f"{statement} is issued.")
    return redirect(statement)
