"""The home page and the list of budgets."""

from typing import cast

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from budgets.filters import BudgetFilter
from budgets.models import OPEN, Revision, Status
from budgets.services.catalogue import current_catalogue
from budgets.services.due import NOTICE, instruments_due
from budgets.services.standing import outlook, refresh_reason, stale_reasons
from budgets.services.summaries import with_current_drafts
from emclab.accounts.access import reader_required, signed_in
from emclab.accounts.models import Laboratory, User

PAGE_SIZE = 50


@signed_in
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if not cast(User, request.user).can_read:
        return render(request, "budgets/client_home.html")
    catalogue, today = current_catalogue(), timezone.localdate()
    in_force = list(
        Revision.objects.in_force().summaries().select_related("standing").order_by("low_hz", "budget_id")
    )
    unfinished = list(Revision.objects.filter(status__in=OPEN).summaries().order_by("-edited_at"))
    scope = [
        (kind.name, [revision for revision in in_force if revision.measurement_type == key])
        for key, kind in catalogue.types.items()
    ]
    open_budgets = {revision.budget_id for revision in unfinished}
    lab = Laboratory.current()
    edition = catalogue.editions.get(lab.default_edition)
    context = {
        "scope": [(name, revisions) for name, revisions in scope if revisions],
        "submitted": [revision for revision in unfinished if revision.status == Status.SUBMITTED],
        "drafts": [revision for revision in unfinished if revision.status == Status.DRAFT],
        "stale": [
            {
                "revision": revision,
                "reasons": reasons,
                "outlook": outlook(revision),
                "reason": refresh_reason(reasons),
                "is_open": revision.budget_id in open_budgets,
            }
            for revision in in_force
            if (reasons := stale_reasons(revision, today))
        ],
        "reviews": [r for r in in_force if r.review_by and today <= r.review_by <= today + NOTICE],
        "calibrations": instruments_due(today + NOTICE),
        "unconfirmed_edition": edition.name if edition and not edition.confirmed else None,
        "unnamed_lab": not lab.name,
        "today": today,
    }
    return render(request, "budgets/home.html", context)


@reader_required
@require_safe
def budget_list(request: HttpRequest) -> HttpResponse:
    filters = BudgetFilter(request.GET, Revision.objects.select_related("budget").defer("record"))
    catalogue = current_catalogue()
    types = [(key, kind.name) for key, kind in catalogue.types.items()]
    filters.form.fields["measurement_type"].widget = forms.Select(choices=[("", "Any"), *types])
    revisions = filters.qs if filters.is_valid() else Revision.objects.none()
    page = Paginator(revisions, PAGE_SIZE).get_page(request.GET.get("page"))
    page.object_list = with_current_drafts(page.object_list, catalogue)
    return render(request, "budgets/list.html", {"form": filters.form, "page": page})
