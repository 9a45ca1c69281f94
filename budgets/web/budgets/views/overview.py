"""The home page and the list of budgets."""

from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import cast

from django import forms
from django.db.models import Case, Exists, OuterRef, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from budgets.models import OPEN, Certificate, Instrument, InstrumentStatus, RecheckState, Revision, Status
from budgets.services.budgets.staleness import (
    describe_current_u_lab,
    refresh_reason,
    reviews_due,
    stale_reasons,
    stale_revisions,
)
from budgets.services.budgets.summaries import with_current_drafts
from budgets.services.catalogue.current import current_catalogue
from budgets.services.equipment.due import NOTICE, instruments_due
from budgets.services.recalibration.rechecks import describe_recheck, open_rechecks
from budgets.services.scope.ceilings import note_ceilings
from budgets.services.scope.coverage import scope_coverage
from budgets.web.budgets.filters import BudgetFilter
from emclab.accounts.access import reader_required, signed_in
from emclab.accounts.models import Laboratory, User
from emclab.web.lists import requested_page

SCOPE_PAGE_SIZE = 100
TASKS_SHOWN = 15


@signed_in
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if not cast(User, request.user).can_read:
        return render(request, "budgets/client_home.html")
    catalogue, today, lab = current_catalogue(), timezone.localdate(), Laboratory.current()
    as_catalogued = Case(
        *(When(measurement_type=key, then=place) for place, key in enumerate(catalogue.types))
    )
    in_force = Revision.objects.in_force().summaries().order_by(as_catalogued, "low_hz", "budget_id")
    page = requested_page(request, in_force, SCOPE_PAGE_SIZE)
    note_ceilings(page)
    edition = catalogue.editions.get(lab.default_edition)
    entries = scope_coverage(catalogue)
    changed = open_rechecks().filter(state=RecheckState.CHANGED)
    context = {
        "entries": entries,
        "covered": sum(each.state == "covered" for each in entries),
        "in_doubt": changed.order_by().values("statement").distinct().count(),
        "due_by": today + NOTICE,
        "page": page,
        "above_ceiling": [each for each in page if each.ceiling and each.ceiling["is_exceeded"]],
        "scope": [
            (catalogue.types[key].name, list(group))
            for key, group in groupby(page, attrgetter("measurement_type"))
        ],
        "unconfirmed_edition": edition.name if edition and not edition.confirmed else None,
        "unnamed_lab": not lab.name,
        "today": today,
    }
    return render(
        request, "budgets/home.html", context | _tasks(today, None if "all" in request.GET else TASKS_SHOWN)
    )


def _tasks(today: date, most: int | None) -> dict[str, object]:
    unfinished = Revision.objects.filter(status__in=OPEN).summaries().order_by("-edited_at")
    kinds: dict[str, QuerySet] = {
        "doubts": open_rechecks().exclude(state=RecheckState.PENDING),
        "faulty": Instrument.objects.filter(
            status=InstrumentStatus.OUT_OF_SERVICE, statement_uses__isnull=False
        ).distinct(),
        "stale": stale_revisions(today).annotate(
            has_draft=Exists(unfinished.filter(budget=OuterRef("budget")))
        ),
        "submitted": unfinished.filter(status=Status.SUBMITTED),
        "reviews": reviews_due(today, today + NOTICE),
        "calibrations": instruments_due(today + NOTICE),
        "drafts": unfinished.filter(status=Status.DRAFT),
    }
    tasks = {name: list(records[:most]) for name, records in kinds.items()}
    counts = {name: records.count() for name, records in kinds.items()}
    more = sum(counts.values()) - sum(map(len, tasks.values()))
    flags = [
        {
            "revision": each,
            "reasons": reasons,
            "current_u_lab": describe_current_u_lab(each),
            "reason": refresh_reason(reasons),
        }
        for each in tasks["stale"]
        for reasons in [stale_reasons(each, today)]
    ]
    doubts = [(each, describe_recheck(each)) for each in tasks["doubts"]]
    pending = open_rechecks().filter(state=RecheckState.PENDING).values("certificate")
    waiting = list(Certificate.objects.filter(pk__in=pending).select_related("instrument"))
    return tasks | {
        "stale": flags,
        "doubts": doubts,
        "waiting": waiting,
        "counts": counts,
        "more_tasks": more,
    }


@reader_required
@require_safe
def budget_list(request: HttpRequest) -> HttpResponse:
    filters = BudgetFilter(request.GET, Revision.objects.select_related("budget", "standing").defer("record"))
    catalogue = current_catalogue()
    types = [(key, kind.name) for key, kind in catalogue.types.items()]
    filters.form.fields["measurement_type"].widget = forms.Select(choices=[("", "Any"), *types])
    revisions = filters.qs if filters.is_valid() else Revision.objects.none()
    page = requested_page(request, revisions)
    page.object_list = with_current_drafts(page.object_list, catalogue)
    note_ceilings(page)
    return render(request, "budgets/list.html", {"form": filters.form, "page": page})
