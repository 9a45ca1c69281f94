"""The pages that make a budget's variants and compare budgets."""

from contextlib import suppress
from typing import cast

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from budgets.metrology import InputError, format_band, format_number, parse_frequency
from budgets.models import Budget, Revision, Status
from budgets.services.budgets.side_by_side import compare, find_revisions
from budgets.services.budgets.variants import create_variants
from budgets.web.budgets.forms import VariantsForm
from budgets.web.common.revisions import comparison_url, requested_revision
from emclab.accounts.access import editor_required, reader_required
from emclab.accounts.models import User
from emclab.errors import Refusal


@editor_required
@require_http_methods(["GET", "POST"])
def make_variants(request: HttpRequest, pk: int) -> HttpResponse:
    revision = requested_revision(request, get_object_or_404(Budget, pk=pk))
    bands = [revision.band_hz] if revision.band_hz else []
    with suppress(ValueError):
        if bands and bands[0][0] < (split := parse_frequency(request.GET.get("split", ""))) < bands[0][1]:
            bands = [(bands[0][0], split), (split, bands[0][1])]
    initial = {
        "bands_hz": "\n".join(map(format_band, bands)),
        "distances_m": format_number(revision.distance_m) if revision.distance_m else "",
        "polarisations": [revision.polarisation],
    }
    form = VariantsForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            variants = create_variants(user=cast(User, request.user), revision=revision, **form.cleaned_data)
        except (InputError, Refusal) as error:
            form.add_error(None, str(error))
        else:
            messages.success(
                request, f"Made {len(variants)} new draft{'s' * (len(variants) > 1)} from {revision}."
            )
            review = {symbol for variant in variants for symbol in variant.review}
            if names := [
                row["name"] for row in revision.document["contributions"] if row["symbol"] in review
            ]:
                messages.warning(
                    request, f"These were copied, and may differ in a variant: {'; '.join(names)}."
                )
            return redirect(comparison_url([revision, *(variant.revision for variant in variants)]))
    context = {"form": form, "revision": revision, "is_split": len(bands) == 2}
    return render(request, "budgets/variants.html", context, status=400 if form.errors else 200)


@reader_required
@require_safe
def compare_budgets(request: HttpRequest) -> HttpResponse:
    choices, status = request.GET.getlist("budget"), 200
    context: dict[str, object] = {}
    revisions: list[Revision] = []
    if len(choices) > 1:
        try:
            revisions = find_revisions(choices)
        except Refusal as refusal:
            context["refusal"], status = refusal.message, refusal.status
        else:
            sides, lines = compare(revisions)
            has_scu = any(side.result and side.result["scu"] for side in sides)
            context = {"sides": sides, "lines": lines, "has_scu": has_scu}
    offered = list(Revision.objects.summaries())
    newest = {each.budget_id: each.number for each in reversed(offered)}
    context["choices"] = [
        (each, each in revisions or (is_newest and str(each.budget_id) in choices) or value in choices, value)
        for each in offered
        for is_newest, value in [(newest[each.budget_id] == each.number, f"{each.budget_id}:{each.number}")]
        if is_newest or each.status == Status.APPROVED or each in revisions or str(each.budget_id) in choices
    ]
    return render(request, "budgets/compare.html", context, status=status)
