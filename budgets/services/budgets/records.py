"""The record: everything a report states. Approval freezes it; the PDF only presents it."""

from typing import Any

from budgets.metrology import ENGINE_VERSION, Catalogue, Document


def build_record(
    document: Document,
    catalogue: Catalogue,
    *,
    result: dict[str, Any] | None,
    laboratory: dict[str, Any] | None = None,
    report: dict[str, Any] | None = None,
    edition_confirmation: dict[str, str] | None = None,
) -> dict[str, Any]:
    # A document exported by another lab may name a type that only that lab has.
    kind = catalogue.types.get(document.measurement_type)
    required = catalogue.required(kind.key, document.band_hz, document.reference_edition) if kind else ()
    edition = catalogue.editions.get(document.reference_edition or "")
    return {
        "document": document.as_dict(),
        "result": result,
        "engine_version": ENGINE_VERSION,
        "notes": catalogue.notes(document),
        "measurement_type_name": kind.name if kind else document.measurement_type,
        "emission": kind.emission if kind else document.u_cispr is not None,
        "quantities": {key: catalogue.quantities.get(key, key) for key in required},
        "laboratory": laboratory,
        "report": report,
        "edition_confirmed": bool(edition and edition.confirmed),
        "edition_confirmation": edition_confirmation,
    }
