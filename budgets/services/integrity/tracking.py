"""What the history records of budgets, equipment, the catalogue and compliance."""

from typing import Any

import numpy as np

from budgets.models import (
    CalibrationTable,
    Certificate,
    Comparison,
    EditionConfirmation,
    Instrument,
    IssuedRecord,
    LabMeasurementType,
    LabQuantity,
    LabTypePlan,
    LabUCispr,
    LevelTable,
    LostReport,
    NamedLayout,
    Revision,
    Ruling,
    ScopeEntry,
    Setup,
    SetupPlace,
    Tolerance,
)
from budgets.models.compliance import LabLimit, LimitConfirmation, ScanAssessment, Statement
from budgets.services.budgets.revision_changes import DOCUMENT_FIELDS
from budgets.services.linking.resolving import FROM_LINK
from emclab.canonical import sha256
from emclab.history.recording import Snapshot, Tracking, track

POINTS_KEPT = 1000
# They repeat the document, the record, or what each entry of the log says of itself.
REVISION_REPEATS = (
    *("budget", "version", "document", "record", "title", "measurement_type", "low_hz", "high_hz", "setup"),
    *("distance_m", "polarisation", "reference_edition", "review_by", "unit", "k", "u_cispr", "excess"),
    *("parameter", "reported", "edited_by", "edited_at"),
)


def _document_fields(revision: Revision) -> Snapshot:
    """Field by field and row by row. What a link fills in has its history with the certificate."""
    document: dict[str, Any] = dict(revision.document)
    document.pop("traceability", None)
    rows = document.pop("contributions")
    fields = {DOCUMENT_FIELDS.get(name, name): value for name, value in document.items() if name != "format"}
    fields |= {"U_lab": revision.reported, "rows": ", ".join(row["symbol"] for row in rows)}
    for row in rows:
        left_out = ("symbol", "basis", *(FROM_LINK if "link" in row else ()))
        fields |= {
            f"row {row['symbol']}, {name}": value for name, value in row.items() if name not in left_out
        }
    return fields


def _table_fields(table: CalibrationTable) -> Snapshot:
    def kept(data: bytes | memoryview, width: int) -> Any:
        rows = np.frombuffer(data, "<f8").reshape(-1, width)
        return (
            f"{len(rows)} points, SHA-256 {sha256(bytes(data))}"
            if len(rows) > POINTS_KEPT
            else rows.tolist() or None
        )

    return {"points": kept(table.point_data, 2), "uncertainty": kept(table.uncertainty_data, 3)}


def _certificate(certificate: Certificate) -> str:
    return f"instrument/{certificate.instrument_id}/certificate/{certificate.pk}"


def _catalogue(title: str) -> Tracking:
    return Tracking(
        "catalogue",
        lambda entry: f"catalogue/{entry._meta.model_name}/{entry.pk}",
        lambda entry: f"{title} {entry}",
    )


def _compliance(kind: str, title: str, **options: Any) -> Tracking:
    return Tracking(
        "compliance", lambda each: f"{kind}/{each.pk}", lambda each: f"{title} {each}".strip(), **options
    )


def track_all() -> None:
    trackings: dict[Any, Tracking] = {
        Revision: Tracking(
            "budgets",
            lambda each: f"budget/{each.budget_id}/revision/{each.pk}",
            lambda each: f"Budget {each}",
            without=REVISION_REPEATS,
            more=_document_fields,
        ),
        Comparison: Tracking(
            "budgets",
            lambda each: f"budget/{each.budget_id}/comparison/{each.pk}",
            lambda each: f"Comparison “{each}” of {each.budget}",
            without=("budget", "results", "facts"),
        ),
        Instrument: Tracking(
            "instruments", lambda each: f"instrument/{each.pk}", lambda each: f"Instrument {each}"
        ),
        Tolerance: Tracking(
            "instruments",
            lambda each: f"{each.owner._meta.model_name}/{each.owner.pk}/tolerance/{each.pk}",
            lambda each: f"Tolerance “{each}” of {each.owner}",
            without=["instrument", "setup"],
        ),
        Certificate: Tracking(
            "certificates",
            _certificate,
            lambda each: f"Certificate {each} of {each.instrument}",
            without=["instrument"],
        ),
        CalibrationTable: Tracking(
            "certificates",
            lambda each: f"{_certificate(each.certificate)}/table/{each.pk}",
            lambda each: f"Table “{each}” of certificate {each.certificate}",
            without=("certificate", "point_data", "uncertainty_data"),
            more=_table_fields,
        ),
        LevelTable: Tracking(
            "certificates",
            lambda each: f"{_certificate(each.certificate)}/level-table/{each.pk}",
            lambda each: f"Table “{each}” of certificate {each.certificate}",
            without=["certificate"],
        ),
        ScopeEntry: Tracking(
            "budgets", lambda each: f"scope/{each.pk}", lambda each: f"Scope entry {each}", without=["stamp"]
        ),
        IssuedRecord: _compliance("record", "Record", without=["record"]),
        Ruling: Tracking(
            "compliance",
            lambda each: f"statement/{each.statement_id}/ruling/{each.pk}",
            lambda each: f"Ruling on {each}",
        ),
        LostReport: _compliance("lost", "Lost report"),
        NamedLayout: _catalogue("Layout"),
        LabTypePlan: _catalogue("Rows of"),
        Setup: Tracking("instruments", lambda each: f"setup/{each.pk}", lambda each: f"Set-up {each}"),
        SetupPlace: Tracking(
            "instruments", lambda each: f"setup/{each.setup_id}/place/{each.pk}", str, without=["setup"]
        ),
        LabMeasurementType: _catalogue("Measurement type"),
        LabUCispr: _catalogue("U_cispr of"),
        LabQuantity: _catalogue("Required quantity"),
        EditionConfirmation: _catalogue("Confirmation of"),
        LabLimit: _catalogue("Limit"),
        LimitConfirmation: _catalogue("Confirmation of the limit"),
        ScanAssessment: _compliance("assessment", "", without=["record"]),
        Statement: _compliance("statement", "Statement", without=["record"]),
    }
    for model, tracking in trackings.items():
        track(model, tracking)
