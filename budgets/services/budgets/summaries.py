"""The columns of a revision that repeat its document and result, for lists and look-ups."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from budgets.metrology import Catalogue
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.engine.result_data import ResultData
from budgets.models import Revision, Status
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft, lab_rounding
from budgets.services.linking import Register


def summary_of(document: DocumentData, result: ResultData | None) -> dict[str, object]:
    """Return the value of each column, by its name."""
    texts = ("title", "unit", "measurement_type", "parameter", "setup", "polarisation", "reference_edition")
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
    # Without the rows, whose tables are slow to write out and fill no column.
    document = replace(evaluated.document, contributions=()).as_dict()
    for column, value in summary_of(document, evaluated.result_data).items():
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
