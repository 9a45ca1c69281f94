"""The columns of a revision that repeat its document and result, for lists and look-ups."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from budgets.metrology import Catalogue
from budgets.models import Revision, Status
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft, lab_rounding
from budgets.services.linking import Register


def summary_of(document: Mapping[str, Any], result: Mapping[str, Any] | None) -> dict[str, Any]:
    texts = ("title", "unit", "measurement_type", "setup", "polarisation", "reference_edition")
    low_hz, high_hz = document.get("band_hz") or (None, None)
    return {name: document.get(name) or "" for name in texts} | {
        "low_hz": low_hz,
        "high_hz": high_hz,
        "distance_m": document.get("distance_m"),
        "review_by": date.fromisoformat(document["review_by"]) if "review_by" in document else None,
        "u_cispr": document.get("u_cispr"),
        "reported": result["miu"]["reported"] if result else "",
        "k": result["miu"]["k"] if result else None,
        "excess": result["excess"] if result else None,
    }


def copy_summary(revision: Revision, evaluated: EvaluatedBudget) -> None:
    document = evaluated.typed | {"u_cispr": evaluated.document.u_cispr}
    for column, value in summary_of(document, evaluated.result).items():
        setattr(revision, column, value)


def with_current_drafts(revisions: Iterable[Revision], catalogue: Catalogue) -> list[Revision]:
    """A draft follows equipment, catalogue and rounding, which may have changed since it was saved."""
    listed, rounding = list(revisions), lab_rounding()
    drafts = [revision for revision in listed if revision.status == Status.DRAFT]
    register = Register.for_documents(draft.document for draft in drafts)
    for draft in drafts:
        copy_summary(
            draft,
            evaluate_draft(
                draft.document, catalogue=catalogue, rounding=rounding, register=register, exact=False
            ),
        )
    return listed
