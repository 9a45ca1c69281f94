"""The import page. Its script posts the file again with each correction, so nothing is kept in between."""

from typing import Any, cast

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from budgets.metrology import Catalogue, InputError, format_frequency, format_limits, format_number
from budgets.metrology.document.rows import DISTRIBUTIONS
from budgets.metrology.notation import POLARISATIONS
from budgets.readers.budget_sheet.cells import text_of
from budgets.readers.budget_sheet.draft import NO_UNIT, DraftRow
from budgets.readers.budget_sheet.marking import MarkedSheet
from budgets.readers.budget_sheet.table import KINDS, BudgetTable
from budgets.readers.budget_sheet.vocabulary import ROLES
from budgets.readers.files.cells import column_letters
from budgets.readers.files.text import ENCODINGS
from budgets.services.budgets.import_preview import NO_BUDGET, BudgetPreview, Preview
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.refusals import as_refusal
from budgets.web.common.revisions import comparison_url
from budgets.web.imports.budget_uploads import keep, preview_upload, store
from emclab.accounts.access import editor_required
from emclab.accounts.models import User
from emclab.errors import Refusal

_FIELD_OF = {"band_hz": "low", "plus": "limits", "minus": "limits"}
_MOST_LINES_SHOWN = 600
_GRID_LINES, _GRID_COLUMNS, _GRID_SHEETS = 150, 40, 12


@editor_required
@require_http_methods(["GET", "POST"])
def import_budget(request: HttpRequest) -> HttpResponse:
    if request.method == "GET":
        return render(request, "imports/budget/import.html")
    preview, kept = None, ""
    try:
        preview = preview_upload(request.POST.dict() | {"file": request.FILES.get("file")}, strict=False)
        if "store" in request.POST:
            return _stored(request, preview)
        if "keep_layout" in request.POST:
            keep(cast(User, request.user), preview, kept := request.POST["keep_layout"].strip())
    except (InputError, Refusal) as error:
        refusal = as_refusal(error) if isinstance(error, InputError) else error
        context = (_context(preview) if preview else {}) | {"refusal": refusal.message.removeprefix("file: ")}
        return render(request, "imports/budget/_preview.html", context, status=refusal.status)
    return render(request, "imports/budget/_preview.html", _context(preview) | {"kept": kept})


def _stored(request: HttpRequest, preview: Preview) -> HttpResponse:
    revisions = store(cast(User, request.user), preview)
    if len(revisions) == 1:
        messages.success(request, f"Imported as the draft {revisions[0].budget}.")
        return JsonResponse({"next": reverse("budget-edit", args=[revisions[0].budget_id])}, status=201)
    messages.success(request, f"Imported as {len(revisions)} drafts.")
    return JsonResponse({"next": comparison_url(revisions)}, status=201)


def _context(preview: Preview) -> dict[str, object]:
    catalogue = current_catalogue()
    return {
        "budgets": [_budget(budget, catalogue) for budget in preview.budgets],
        "included": sum(budget.included for budget in preview.budgets),
        "notes": preview.notes if preview.budgets else [NO_BUDGET, *preview.notes],
        "tables": [_table(table) for table in preview.tables],
        "sheets": [_sheet(sheet) for sheet in preview.sheets[:_GRID_SHEETS]],
        "encoding": preview.encoding,
        "encodings": [("", "What the file shows"), *ENCODINGS.items()],
        "layouts": preview.layouts,
        "layout": preview.layout,
        "unsettled": not preview.budgets or any(budget.draft.questions for budget in preview.budgets),
        "roles": ROLES.items(),
        "kinds": KINDS.items(),
        "distributions": [("", "None"), *((name, name.capitalize()) for name in DISTRIBUTIONS)],
    }


def _budget(budget: BudgetPreview, catalogue: Catalogue) -> dict[str, object]:
    head = budget.draft.head
    errors: dict[int | None, dict[str, str]] = {}
    for problem in budget.problems:
        errors.setdefault(problem.row, {})[_FIELD_OF.get(problem.field, problem.field)] = problem.message
    low, high = (format_frequency(end) for end in head["band_hz"]) if "band_hz" in head else ("", "")
    values = head | {"low": low, "high": high, "distance_m": _number(head.get("distance_m"))}
    values["unit"] = "" if head.get("unit") == NO_UNIT else head.get("unit")
    fields: list[tuple[str, str, Any]] = [
        ("title", "Title", None),
        ("measurement_type", "Measurement type", [(key, kind.name) for key, kind in catalogue.types.items()]),
        ("low", "Band from", None),
        ("high", "Band to", None),
        ("unit", "Unit", None),
        ("distance_m", "Distance (m)", None),
        (
            "polarisation",
            "Polarisation",
            [("", "Any"), *((name, name.capitalize()) for name in POLARISATIONS)],
        ),
        ("setup", "Set-up", None),
        (
            "reference_edition",
            "CISPR edition",
            [("", "None"), *((name, name) for name in catalogue.editions)],
        ),
        ("rationale", "Rationale for rows that have none", None),
    ]
    covered = [key for entry in budget.draft.entries for key in entry.row.get("covers", ())]
    offered = dict.fromkeys([*covered, *(gap["quantity"] for gap in budget.gaps)])
    return {
        "preview": budget,
        "key": budget.draft.key,
        "problems": [problem for problem in budget.problems if problem.field != "confirmed"],
        "fields": [
            {
                "name": name,
                "label": label,
                "value": (value := values.get(name) or ""),
                "choices": choices and ([] if value in dict(choices) else [(value, value)]) + choices,
                "error": errors.get(None, {}).get(name),
            }
            for name, label, choices in fields
        ],
        "quantities": [(key, catalogue.quantities.get(key, key)) for key in offered],
        "rows": [
            _row(entry, budget.rows[at], errors.get(at, {}), budget)
            for at, entry in enumerate(budget.draft.entries)
        ],
    }


def _number(value: float | None) -> str:
    return "" if value is None else format_number(value)


def _row(entry: DraftRow, figures: Any, errors: dict[str, str], budget: BudgetPreview) -> dict[str, object]:
    row = entry.row
    source = next((name for name in ("link", "calculator", "readings", "by_frequency") if name in row), "")
    limits = (row.get("plus"), row.get("minus"))
    stated = entry.stated.get("contribution") or entry.stated.get("u")
    return {
        "entry": entry,
        "figures": figures,
        "errors": errors,
        "source": source.replace("by_frequency", "table"),
        "limits": "" if None in limits else format_limits(row["plus"], row["minus"]),
        "k": _number(row.get("k")),
        "sensitivity": _number(row.get("sensitivity", 1)),
        "stated": _number(round(stated.value, 4)) if stated else "",
        "has_finding": any(finding.line == entry.line for finding in budget.findings),
    }


def _sheet(sheet: MarkedSheet) -> dict[str, object]:
    rows = sheet.grid.rows[:_GRID_LINES]
    width = max((at + 1 for row in rows for at, cell in enumerate(row) if cell is not None), default=0)
    columns = range(min(width, _GRID_COLUMNS))
    return {
        "marked": sheet,
        "letters": [column_letters(at) for at in columns],
        "lines": [
            [
                {
                    "place": f"{column_letters(at)}{line + 1}",
                    "text": text_of(row[at]) if at < len(row) else "",
                    "inside": sheet.region and sheet.holds(line, at),
                }
                for at in columns
            ]
            for line, row in enumerate(rows)
        ],
        "is_cut": len(rows) < len(sheet.grid.rows) or width > _GRID_COLUMNS,
    }


def _table(table: BudgetTable) -> dict[str, object]:
    used = [
        c for c in table.columns if c.heading or any(line.cells[c.index] is not None for line in table.lines)
    ]
    return {
        "sheet": table.panel.name,
        "columns": [(table.column_key(column), table.panel.letter(column.index), column) for column in used],
        "lines": [
            (line, [text_of(line.cells[column.index]) for column in used])
            for line in table.lines[:_MOST_LINES_SHOWN]
        ],
        "more": max(0, len(table.lines) - _MOST_LINES_SHOWN),
    }
