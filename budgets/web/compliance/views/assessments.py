"""Assessments: the list, the upload, and the result."""

from typing import cast

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseGone
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from budgets.models.compliance import ScanAssessment
from budgets.services.compliance import assessments, scans, statements
from budgets.services.compliance.reliance import statement_summaries
from budgets.web.common.downloads import download
from budgets.web.common.held_files import NoLongerHeldError, release_sent, sent_files
from budgets.web.common.uploads import has_upload, read_upload
from budgets.web.compliance.filters import AssessmentFilter
from budgets.web.compliance.forms import DETECTOR_CHOICES, ConditionsForm, errors_beside_fields
from budgets.web.compliance.uploads import check_length, scans_from
from emclab.accounts.access import editor_required, reader_required
from emclab.accounts.models import User
from emclab.errors import WrongState
from emclab.web.lists import requested_page

PREFIXES = [f"scan{place}" for place in range(1, assessments.MAX_SCANS + 1)]


@reader_required
@require_safe
def assessment_list(request: HttpRequest) -> HttpResponse:
    found = AssessmentFilter(request.GET, assessments.assessment_summaries())
    page = requested_page(request, found.qs)
    return render(request, "compliance/assessments.html", {"form": found.form, "page": page})


@editor_required
@require_http_methods(["GET", "POST"])
def new_assessment(request: HttpRequest) -> HttpResponse:
    form = ConditionsForm(
        request.POST if request.method == "POST" else None, initial={"test_date": timezone.localdate()}
    )
    if form.is_valid():
        try:
            with errors_beside_fields(form):
                return redirect(_assess(request, form))
        except NoLongerHeldError:
            return HttpResponseGone()
    context = {
        "form": form,
        "prefixes": PREFIXES,
        "detectors": DETECTOR_CHOICES,
        "max_bytes": assessments.MAX_BYTES,
    }
    return render(request, "compliance/assessment_new.html", context, status=400 if form.is_bound else 200)


def _assess(request: HttpRequest, form: ConditionsForm) -> ScanAssessment:
    check_length(request)
    sent = sent_files(request)
    used = [prefix for prefix in PREFIXES if has_upload(request.POST, sent, prefix)]
    files = scans_from(read_upload(request.POST, sent, "scan", prefix) for prefix in used)
    choices = [
        {"file": file, "trace": trace} | _choice(request, prefix, trace)
        for file, prefix in enumerate(used)
        for trace in range(len(files[file].parsed.traces))
    ]
    user = cast(User, request.user)
    made = assessments.create_assessment(user=user, conditions=form.conditions(), files=files, traces=choices)
    release_sent(request)
    return made


def _choice(request: HttpRequest, prefix: str, trace: int) -> dict[str, object]:
    names = ("detector", "polarisation", "conductor")
    role = request.POST.get(f"{prefix}-role-{trace}")
    chosen = {name: request.POST.get(f"{prefix}-{name}-{trace}") or None for name in names}
    return chosen | {"finals": role == "finals", "skip": role == "skip"}


@editor_required
@require_http_methods(["GET", "POST"])
def assess_again(request: HttpRequest, pk: int) -> HttpResponse:
    earlier = get_object_or_404(ScanAssessment, pk=pk)
    initial = vars(assessments.conditions_of(earlier))
    form = ConditionsForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with errors_beside_fields(form):
            user = cast(User, request.user)
            return redirect(
                assessments.assess_again(user=user, assessment=earlier, conditions=form.conditions())
            )
    context = {"form": form, "earlier": earlier}
    return render(request, "compliance/assessment_again.html", context, status=400 if form.is_bound else 200)


def result_context(assessment: ScanAssessment) -> dict[str, object]:
    record = assessment.frozen
    return {"assessment": assessment, "record": record, "budgets": assessments.budgets_used(record)}


@reader_required
@require_safe
def assessment_page(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(ScanAssessment, pk=pk)
    issued = list(statement_summaries().filter(assessment=assessment))
    context = {
        "statements": issued,
        "obstacle": None if issued else statements.obstacle_to_statement(assessment),
    }
    return render(request, "compliance/assessment.html", result_context(assessment) | context)


@reader_required
@require_safe
def scan_file(request: HttpRequest, pk: int, place: int) -> HttpResponse:
    files = get_object_or_404(ScanAssessment, pk=pk).frozen["scans"]
    if place >= len(files):
        raise Http404
    return download(files[place]["name"], scans.stored_content(files[place]["sha256"]))


@editor_required
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = get_object_or_404(ScanAssessment, pk=pk)
    try:
        assessments.discard_assessment(user=cast(User, request.user), assessment=assessment)
    except WrongState as refusal:
        messages.error(request, refusal.message)
        return redirect(assessment)
    messages.success(request, f"Assessment {pk} is discarded.")
    return redirect("assessment-list")
