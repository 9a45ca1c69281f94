"""The page on which many budgets are refreshed, submitted and approved."""

from typing import TypedDict, cast

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from budgets.models import OPEN, Revision
from budgets.models.records import RevisionChanges
from budgets.services.budgets import workflow
from budgets.services.budgets.contents import RevisionContents, changes_of, contents_of
from budgets.services.budgets.evaluating import lab_rounding
from budgets.services.budgets.many import Selected, StepOutcome, act_on_many
from budgets.services.budgets.staleness import describe_current_u_lab, stale_reasons, stale_revisions
from budgets.services.budgets.summaries import summary_of
from budgets.services.catalogue.current import current_catalogue
from budgets.services.linking import Register
from budgets.services.scope.ceilings import note_ceilings
from emclab.accounts.access import reader_required
from emclab.accounts.models import Laboratory, User
from emclab.errors import Refusal
from emclab.web.lists import requested_page

BUTTONS = {"refresh": ("refresh",), "submit": ("submit",), "approve": ("submit", "approve")}
DONE = {"draft": "refreshed", "submitted": "submitted", "approved": "approved"}


@reader_required
@require_http_methods(["GET", "POST"])
def review_page(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    if request.method == "POST":
        return _act(request, user)
    unfinished, today = Revision.objects.filter(status__in=OPEN), timezone.localdate()
    stale = stale_revisions(today).exclude(budget__in=unfinished.values("budget"))
    if chosen := [int(each) for each in request.GET.getlist("budget") if each.isdecimal() and len(each) < 10]:
        unfinished, stale = unfinished.filter(budget__in=chosen), stale.filter(budget__in=chosen)
    page = requested_page(request, unfinished.select_related("budget").prefetch_related("authors"))
    second_person = Laboratory.current().second_person_approval
    context = {
        "page": page,
        "lines": _lines(list(page), user if second_person else None),
        "stale": [(each, stale_reasons(each, today), describe_current_u_lab(each)) for each in stale[:200]],
        "second_person": second_person,
        "case": request.GET["certificate"] if request.GET.get("certificate", "").isdecimal() else None,
    }
    return render(request, "budgets/review.html", context)


class _ReviewLine(TypedDict):
    revision: Revision
    contents: RevisionContents
    notes: list[str]
    changes: RevisionChanges | None
    needs_another: bool


def _lines(revisions: list[Revision], barred: User | None) -> list[_ReviewLine]:
    catalogue, rounding = current_catalogue(), lab_rounding()
    register = Register.for_documents(each.document for each in revisions)
    lines: list[_ReviewLine] = []
    for revision in revisions:
        contents = contents_of(
            revision, monte_carlo=False, catalogue=catalogue, rounding=rounding, register=register
        )
        vars(revision).update(summary_of(contents.document, contents.result))
        prepared = [revision.submitted_by_id, *(each.pk for each in revision.authors.all())]
        lines.append(
            {
                "revision": revision,
                "contents": contents,
                "notes": [*contents.notes, *(contents.result["warnings"] if contents.result else ())],
                "changes": changes_of(revision, contents) if revision.number > 1 else None,
                "needs_another": barred is not None and barred.pk in prepared,
            }
        )
    note_ceilings(revisions)
    return lines


def _selected(text: str) -> Selected | None:
    """Read “id etag U”, which is what the page showed."""
    budget, etag, reported = [*text.split(" "), "", ""][:3]
    is_sound = budget.isdecimal() and len(budget) < 10
    return Selected(int(budget), workflow.Expected(etag=etag), reported or None) if is_sound else None


def _sentence(outcome: StepOutcome) -> str:
    if outcome.refusal is None and outcome.revision:
        return f"{outcome.revision} is {DONE[outcome.revision.status]}."
    refusal = cast(Refusal, outcome.refusal)
    reasons = [each["message"] for each in refusal.fields[:3]]
    return " ".join(
        [f"{outcome.revision or 'A budget'} stays as it was:", refusal.message, "; ".join(reasons)]
    ).strip()


def _act(request: HttpRequest, user: User) -> HttpResponse:
    steps: tuple[str, ...] = BUTTONS.get(request.POST.get("step", ""), ())
    if not (user.can_manage if "approve" in steps else user.can_edit):
        raise PermissionDenied
    # Whoever submits is no second person.
    if Laboratory.current().second_person_approval:
        steps = steps[-1:]
    selected = [each for text in request.POST.getlist("budget") if steps and (each := _selected(text))]
    try:
        outcomes = act_on_many(steps, user=user, selected=selected)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(request.get_full_path())
    if "scripted" in request.POST:
        return JsonResponse(
            {"outcomes": [{"ok": not each.refusal, "text": _sentence(each)} for each in outcomes]}
        )
    if done := [_sentence(each) for each in outcomes if not each.refusal]:
        messages.success(request, " ".join(done))
    for outcome in (each for each in outcomes if each.refusal):
        messages.error(request, _sentence(outcome))
    if not outcomes:
        messages.error(request, "Select at least one budget.")
    return redirect(request.get_full_path())
