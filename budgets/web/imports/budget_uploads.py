"""An import's request, which the page and the REST route share."""

import json
from collections.abc import Mapping
from typing import Any

from budgets.metrology import InputError, Problem
from budgets.models import Revision
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.marking import shape_of
from budgets.readers.files.grids import MAX_BYTES
from budgets.services.budgets.import_preview import Preview, preview_file
from budgets.services.budgets.importing import changes_on_storing, import_budgets
from budgets.services.catalogue.current import current_catalogue
from budgets.services.common.layouts import find_layout, keep_layout, layouts_for
from emclab.accounts.models import Laboratory, User


def preview_upload(data: Mapping[str, Any], *, strict: bool) -> Preview:
    """From `file` or `text`, `corrections` and `layout`. `strict` refuses a correction that fits nothing."""
    file, text = data.get("file"), data.get("text") or ""
    if bool(file) == bool(text.strip()):
        raise InputError(Problem("file", "Give either a file or pasted cells."))
    try:
        corrections = Corrections(json.loads(data.get("corrections") or "{}"))
    except (json.JSONDecodeError, RecursionError):
        raise InputError(Problem("corrections", "is not valid JSON")) from None
    layout = find_layout(data["layout"], "budget") if data.get("layout") else None
    if layout:
        corrections.add_defaults(layout.options)
    preview = preview_file(
        file.read(MAX_BYTES + 1) if file else text.encode(errors="replace"),
        name=file.name if file else "",
        catalogue=current_catalogue(),
        edition=Laboratory.current().default_edition,
        corrections=corrections,
        layout_shape=layout.shape if layout else "",
    )
    if strict:
        corrections.refuse_unused()
    preview.layout = layout.name if layout else ""
    shapes = [shape_of(preview.sheets, across=across) for across in (False, True) if preview.sheets]
    preview.layouts = [each.name for shape in shapes for each in layouts_for(shape, "budget")]
    for budget in preview.budgets:
        if budget.result and not budget.problems and budget.draft.hints is None:
            budget.draft.notes += changes_on_storing(budget.draft.document, budget.result)
    return preview


def keep(user: User, preview: Preview, name: str) -> None:
    """Keep how this file was read, for the next of its shape."""
    if not (preview.sheets and preview.budgets):
        raise InputError(Problem("keep_layout", "A layout can be kept once it gives a budget from a sheet."))
    shape = shape_of(preview.sheets, across=any(sheet.across for sheet in preview.sheets))
    keep_layout(user=user, name=name, kind="budget", shape=shape, options=preview.corrections.of_layout)


def store(user: User, preview: Preview) -> list[Revision]:
    chosen = [budget for budget in preview.budgets if budget.included]
    for budget in chosen:
        if budget.problems:
            raise InputError(*budget.problems)
    return import_budgets(user=user, documents=[budget.draft.document for budget in chosen])
