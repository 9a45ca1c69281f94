"""A budget's page, the actions on it and its report."""

from typing import Any, cast

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from budgets.metrology import improvements
from budgets.models import Budget, Revision, Status
from budgets.services.budgets import workflow
from budgets.services.budgets.contents import changes_of, contents_of, find_revision
from budgets.services.budgets.evidence import comparisons_for
from budgets.services.budgets.reporting import report_for
from budgets.services.budgets.staleness import describe_current_u_lab, refresh_reason, stale_reasons
from budgets.services.budgets.summaries import with_current_drafts
from budgets.services.catalogue.current import current_catalogue
from budgets.services.compliance.reliance import statements_relying_on
from budgets.services.scope.ceilings import ceiling_for
from budgets.web.common.downloads import pdf_response
from budgets.web.common.revisions import requested_revision
from emclab.accounts.access import editor_required, reader_required
from emclab.accounts.models import User
from emclab.errors import NotFound, Refusal
from emclab.history.models import Change
from emclab.history.wording import log_line

DONE = {
    "submit": "Submitted for approval.",
    "approve": "Approved. This revision is now in force, and its report is ready.",
    "send-back": "Sent back as a draft.",
    "revise": "A new draft is open. Any revision in force stays so until this one is approved.",
    "withdraw": "Withdrawn. This budget no longer gives a U_lab.",
    "discard": "The draft was discarded.",
}


@reader_required
@require_safe
def budget_detail(request: HttpRequest, pk: int) -> HttpResponse:
    return _page(request, requested_revision(request, get_object_or_404(Budget, pk=pk)))


@editor_required
@require_POST
def budget_action(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    reason, number = request.POST.get("reason", ""), request.POST.get("revision", "")
    expected = workflow.Expected(int(number) if number.isdecimal() else None, request.POST.get("etag"))
    try:
        revision = workflow.act(
            action, user=cast(User, request.user), budget=budget, reason=reason, expected=expected
        )
    except NotFound as error:
        raise Http404(error.message) from error
    except Refusal as refusal:
        shown = budget.revisions.filter(number=expected.revision or 0).first() or find_revision(budget, None)
        return _page(request, shown, refusal=refusal, action=action, reason=reason)
    messages.success(request, DONE[action])
    if revision is None:
        return redirect(Budget.objects.filter(pk=pk).first() or "budget-list")
    return redirect("budget-edit", pk) if action == "revise" else redirect(revision)


@reader_required
@require_safe
def budget_report(request: HttpRequest, pk: int) -> HttpResponse:
    budget = get_object_or_404(Budget, pk=pk)
    number = requested_revision(request, budget).number if request.GET.get("revision") else None
    try:
        return pdf_response(*report_for(user=cast(User, request.user), budget=budget, number=number))
    except NotFound as error:
        raise Http404(error.message) from error


def _page(
    request: HttpRequest,
    revision: Revision,
    *,
    refusal: Refusal | None = None,
    action: str = "",
    reason: str = "",
) -> HttpResponse:
    catalogue = current_catalogue()
    contents = contents_of(revision, catalogue=catalogue)
    rows = contents.document["contributions"]
    figures = contents.result["contributions"] if contents.result else [None] * len(rows)
    history = with_current_drafts(
        revision.budget.revisions.summaries().select_related("approved_by"), catalogue
    )
    against = next(
        (
            each.number
            for each in history
            if str(each.number) == request.GET.get("against") and each.number < revision.number
        ),
        None,
    )
    stale = stale_reasons(revision, timezone.localdate()) if revision.status == Status.APPROVED else []
    reliances = revision.reliances.filter(instrument__isnull=False, tolerance=None).order_by("pk")
    used: Any = (
        (each.instrument, each.certificate) for each in reliances.select_related("instrument", "certificate")
    )
    shows_log = request.GET.get("tab") == "history"
    log = Change.objects.filter(subject__startswith=f"budget/{revision.budget_id}/")[: settings.PAGE_SIZE]
    context = {
        "shows_log": shows_log,
        "lines": list(map(log_line, log)) if shows_log else [],
        "stale": stale,
        "ceiling": ceiling_for(next(each for each in history if each.pk == revision.pk)),
        "improvements": improvements(contents.parsed)
        if contents.result and contents.result["excess"]
        else [],
        "statements": statements_relying_on(budget=revision.budget),
        "changes": changes_of(revision, contents, against),
        "against": against or revision.number - 1,
        "comparisons": revision.frozen.get("comparisons", [])
        if revision.record
        else comparisons_for(revision.budget, contents.result),
        "current_u_lab": describe_current_u_lab(revision),
        "refresh_reason": refresh_reason(stale),
        "reliances": contents.equipment or list(used),
        "revision": revision,
        "history": history,
        "is_latest": history[0].pk == revision.pk,
        "contents": contents,
        "document": contents.document,
        "result": contents.result,
        "rows": list(zip(rows, figures, strict=True)),
        "kind": catalogue.types[revision.measurement_type],
        "needs_another": workflow.needs_another_approver(revision, cast(User, request.user)),
        "refusal": refusal,
        "refused_action": action,
        "typed_reason": reason,
    }
    return render(request, "budgets/detail.html", context, status=refusal.status if refusal else 200)
