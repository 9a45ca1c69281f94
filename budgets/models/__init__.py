from budgets.models import compliance
from budgets.models.budgets import OPEN, Budget, Revision, Status
from budgets.models.catalogue import (
    EditionConfirmation,
    LabMeasurementType,
    LabQuantity,
    LabTypePlan,
    LabUCispr,
)
from budgets.models.equipment import (
    CalibrationTable,
    Certificate,
    Instrument,
    InstrumentKind,
    InstrumentStatus,
    LevelTable,
    Setup,
    SetupPlace,
    Tolerance,
)
from budgets.models.evidence import Comparison
from budgets.models.files import StoredFile
from budgets.models.issued_records import IssuedRecord, RecordCertificate, RecordKind
from budgets.models.layouts import NamedLayout
from budgets.models.ledger import LedgerEntry, LostReport
from budgets.models.rechecks import Recheck, RecheckState, Ruling, RulingAction
from budgets.models.scope import EntryBasis, ScopeEntry
from budgets.models.staleness import Reliance, Standing

__all__ = [
    "OPEN",
    "Budget",
    "CalibrationTable",
    "Certificate",
    "Comparison",
    "EditionConfirmation",
    "EntryBasis",
    "Instrument",
    "InstrumentKind",
    "InstrumentStatus",
    "IssuedRecord",
    "LabMeasurementType",
    "LabQuantity",
    "LabTypePlan",
    "LabUCispr",
    "LedgerEntry",
    "LevelTable",
    "LostReport",
    "NamedLayout",
    "Recheck",
    "RecheckState",
    "RecordCertificate",
    "RecordKind",
    "Reliance",
    "Revision",
    "Ruling",
    "RulingAction",
    "ScopeEntry",
    "Setup",
    "SetupPlace",
    "Standing",
    "Status",
    "StoredFile",
    "Tolerance",
    "compliance",
]
