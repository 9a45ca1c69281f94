from budgets.models import compliance
from budgets.models.budgets import OPEN, Budget, Revision, Status
from budgets.models.catalogue import EditionConfirmation, LabMeasurementType, LabQuantity, LabUCispr
from budgets.models.equipment import (
    CalibrationTable,
    Certificate,
    Instrument,
    InstrumentKind,
    InstrumentStatus,
    Setup,
    SetupPlace,
    Tolerance,
)
from budgets.models.evidence import Comparison
from budgets.models.files import StoredFile
from budgets.models.ledger import LedgerEntry
from budgets.models.staleness import Reliance, Standing

__all__ = [
    "OPEN",
    "Budget",
    "CalibrationTable",
    "Certificate",
    "Comparison",
    "EditionConfirmation",
    "Instrument",
    "InstrumentKind",
    "InstrumentStatus",
    "LabMeasurementType",
    "LabQuantity",
    "LabUCispr",
    "LedgerEntry",
    "Reliance",
    "Revision",
    "Setup",
    "SetupPlace",
    "Standing",
    "Status",
    "StoredFile",
    "Tolerance",
    "compliance",
]
