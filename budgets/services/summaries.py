"""The columns of a revision that repeat its document and result, for lists and look-ups."""

from collections.abc import Iterable

from budgets.metrology import Catalogue
from budgets.models import Revision, Status
from budgets.services.assessment import Assessment, assess, lab_rounding
from budgets.services.linking import Register


def copy_summary(revision: Revision, assessment: Assessment) -> None:
    document, result = assessment.document, assessment.result
    revision.title, revision.unit = document.title, document.unit
    revision.measurement_type = document.measurement_type
    revision.low_hz, revision.high_hz = document.band_hz or (None, None)
    revision.setup, revision.polarisation = document.setup or "", document.polarisation or ""
    revision.distance_m, revision.review_by = document.distance_m, document.review_by
    revision.reference_edition, revision.u_cispr = document.reference_edition or "", document.u_cispr
    revision.reported = result["miu"]["reported"] if result else ""
    revision.k = result["miu"]["k"] if result else None
    revision.excess = result["excess"] if result else None


def with_current_drafts(revisions: Iterable[Revision], catalogue: Catalogue) -> list[Revision]:
    """A draft follows equipment, catalogue and rounding, which may have changed since it was saved."""
    listed, rounding = list(revisions), lab_rounding()
    drafts = [revision for revision in listed if revision.status == Status.DRAFT]
    register = Register.for_documents(draft.document for draft in drafts)
    for draft in drafts:
        copy_summary(
            draft,
            assess(draft.document, catalogue=catalogue, rounding=rounding, register=register, exact=False),
        )
    return listed
