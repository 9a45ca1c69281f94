"""A new budget: from a template, from a type's required quantities, or as a copy."""

from typing import Any, cast

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from budgets.metrology import Catalogue, InputError
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.type_plans import STARTERS
from budgets.models import Budget
from budgets.services.budgets import starting
from budgets.services.budgets.workflow import create_budget
from budgets.services.catalogue.current import current_catalogue, known_setups
from budgets.services.catalogue.shipped import templates
from budgets.web.budgets.forms import NewBudgetForm
from budgets.web.common.revisions import requested_revision
from emclab.accounts.access import editor_required
from emclab.accounts.models import Laboratory, User

CONDITION_FIELDS = ("title", "measurement_type", "setup", "distance_m", "polarisation")
FORM_FIELD_OF = {"band_hz": "low", "reference_edition": "edition"}


@editor_required
@require_safe
def choose_start(request: HttpRequest) -> HttpResponse:
    groups = [
        (
            kind.name,
            [template for template in templates().values() if template.document["measurement_type"] == key],
        )
        for key, kind in current_catalogue().types.items()
    ]
    return render(request, "budgets/start.html", {"groups": [group for group in groups if group[1]]})


@editor_required
@require_http_methods(["GET", "POST"])
def describe_budget(request: HttpRequest, key: str | None = None, pk: int | None = None) -> HttpResponse:
    catalogue = current_catalogue()
    source: DocumentData | None = None
    edition, note = Laboratory.current().default_edition, ""
    if key is not None:
        if key not in templates():
            raise Http404("There is no such template.")
        template = templates()[key]
        source, origin, note = template.document, f"From {template.source}", template.note
        edition = edition if catalogue.types[source["measurement_type"]].emission else ""
    elif pk is not None:
        revision = requested_revision(request, get_object_or_404(Budget, pk=pk))
        source, origin, edition = (
            starting.as_copy(revision.document),
            f"A copy of {revision}",
            revision.reference_edition,
        )
    else:
        origin = "From the rows of the measurement type, with blank values"

    low, high = (source and source.get("band_hz")) or (None, None)
    initial = {name: source and source.get(name) for name in CONDITION_FIELDS} | {
        "low": low,
        "high": high,
        "edition": edition,
    }
    form = NewBudgetForm(
        request.POST if request.method == "POST" else None,
        initial=initial,
        catalogue=catalogue,
        source=source,
    )
    form.fields["measurement_type"].disabled = bool(source)
    if form.is_valid():
        try:
            document = _document(form.cleaned_data, source, key, catalogue)
            created = create_budget(user=cast(User, request.user), document=document)
        except InputError as error:
            for problem in error.problems:
                field = FORM_FIELD_OF.get(problem.field, problem.field)
                form.add_error(*((field, problem.message) if field in form.fields else (None, str(problem))))
        else:
            return redirect("budget-edit", created.budget_id)
    return render(
        request, "budgets/new.html", {"form": form, "origin": origin, "note": note, "setups": known_setups()}
    )


def _document(
    data: dict[str, Any], source: DocumentData | None, key: str | None, catalogue: Catalogue
) -> dict[str, object]:
    kind, band = data["measurement_type"], data["band"]
    edition = data["edition"] if catalogue.types[kind].emission else ""
    if key is not None:
        source = starting.from_template(key, catalogue, edition)
    starter = STARTERS[data.get("own_verification", False)]
    document = source or starting.from_type(
        catalogue, kind, band, edition or None, data["parameter"], starter
    )
    if data.get("further_scu_rows"):
        symbols = {row["symbol"] for row in document["contributions"]}
        document["contributions"] += [
            row for row in starting.further_scu_rows() if row["symbol"] not in symbols
        ]
    conditions = {name: data[name] for name in CONDITION_FIELDS} | {
        "band_hz": band and list(band),
        "reference_edition": edition,
    }
    return {name: value for name, value in {**document, **conditions}.items() if value not in (None, "")}
