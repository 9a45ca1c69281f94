"""Drafts from the budgets of an imported file."""

import math
from collections.abc import Sequence

from django.db import transaction

from budgets.metrology.engine.result_data import ResultData
from budgets.models import Revision
from budgets.services.budgets.evaluating import evaluate_draft
from budgets.services.budgets.workflow import create_budget
from budgets.services.common.permissions import require_editor
from emclab.accounts.models import User
from emclab.errors import BadInput


@transaction.atomic
def import_budgets(*, user: User, documents: Sequence[object]) -> list[Revision]:
    """All of them, or none."""
    require_editor(user)
    if not documents:
        raise BadInput("Choose at least one budget to import.")
    return [create_budget(user=user, document=document) for document in documents]


def changes_on_storing(document: object, result: ResultData) -> list[str]:
    """A draft follows this lab's equipment, catalogue and rounding, where a file has its own."""
    stored, changes = evaluate_draft(document).result_data, []
    if stored is None:
        return [
            "A linked row cannot be worked out from this lab’s equipment, so the draft will "
            "have no result yet."
        ]
    if not math.isclose(stored["miu"]["U"], result["miu"]["U"], rel_tol=1e-9):
        changes.append(
            "Linked rows follow this lab’s equipment and budgets as they are today, so the "
            "draft’s U will be "
            f"{stored['miu']['reported']} {stored['unit']}, where the file gives {result['miu']['reported']}."
        )
    elif stored["miu"]["reported"] != result["miu"]["reported"]:
        changes.append(f"With this lab’s rounding the draft will state U as {stored['miu']['reported']}.")
    if stored["u_cispr"] != result["u_cispr"]:
        changes.append(
            "The draft will take U_cispr from this lab’s catalogue, which differs from the file’s."
        )
    return changes
