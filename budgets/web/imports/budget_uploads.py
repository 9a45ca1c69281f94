"""An import's request, which the page and the REST route share."""

import json
from collections.abc import Mapping
from typing import Any

from budgets.metrology import InputError, Problem
from budgets.models import Revision
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.files.grids import MAX_BYTES
from budgets.services.budgets.import_preview import Preview, preview_file
from budgets.services.budgets.importing import changes_on_storing, import_budgets
from budgets.services.catalogue.current import current_catalogue
from emclab.accounts.models import Laboratory, User


def preview_upload(data: Mapping[str, Any], *, strict: bool) -> Preview:
    """From `file` or `text`, and `corrections`. `strict` refuses a correction that fits nothing."""
    file, text = data.get("file"), data.get("text") or ""
    if bool(file) == bool(text.strip()):
        raise InputError(Problem("file", "Give either a file or pasted cells."))
    try:
        corrections = Corrections(json.loads(data.get("corrections") or "{}"))
    except (json.JSONDecodeError, RecursionError):
        raise InputError(Problem("corrections", "is not valid JSON")) from None
    preview = preview_file(
        file.read(MAX_BYTES + 1) if file else text.encode(errors="replace"),
        name=file.name if file else "",
        catalogue=current_catalogue(),
        edition=Laboratory.current().default_edition,
        corrections=corrections,
    )
    if strict and corrections.unused:
        raise InputError(Problem("corrections", f"{corrections.unused[0][:80]!a} names nothing in this file"))
    for budget in preview.budgets:
        if budget.result and not budget.problems and budget.draft.hints is None:
            budget.draft.notes += changes_on_storing(budget.draft.document, budget.result)
    return preview


def store(user: User, preview: Preview) -> list[Revision]:
    chosen = [budget for budget in preview.budgets if budget.included]
    for budget in chosen:
        if budget.problems:
            raise InputError(*budget.problems)
    return import_budgets(user=user, documents=[budget.draft.document for budget in chosen])
