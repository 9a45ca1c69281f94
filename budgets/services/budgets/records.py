"""The record: everything a report states. Approval freezes it; the PDF only presents it."""

from budgets.metrology import ENGINE_VERSION, Catalogue, Document
from budgets.metrology.engine.result_data import ResultData
from budgets.models.records import BudgetRecord, Confirmation, ReportParticulars
from emclab.accounts.models import LaboratoryIdentity


def build_record(
    document: Document,
    catalogue: Catalogue,
    *,
    result: ResultData | None,
    laboratory: LaboratoryIdentity | None = None,
    report: ReportParticulars | None = None,
    edition_confirmation: Confirmation | None = None,
) -> BudgetRecord:
    # A document exported by another lab may name a type that only that lab has.
    kind = catalogue.types.get(document.measurement_type)
    required = catalogue.required(kind.key, document.band_hz, document.reference_edition) if kind else ()
    edition = catalogue.editions.get(document.reference_edition or "")
    return {
        "document": document.as_dict(),
        "result": result,
        "engine_version": ENGINE_VERSION,
        "notes": catalogue.notes(document),
        "measurement_type_name": catalogue.name_of(document.measurement_type, document.parameter),
        "emission": kind.emission if kind else document.u_cispr is not None,
        "quantities": {key: catalogue.quantities.get(key, key) for key in required},
        "laboratory": laboratory,
        "report": report,
        "edition_confirmed": bool(edition and edition.confirmed),
        "edition_confirmation": edition_confirmation,
    }
