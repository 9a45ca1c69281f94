from budgets.models import compliance
from budgets.models.budgets import OPEN, Budget, Revision, Status
from budgets.models.catalogue import EditionConfirmation, LabMeasurementType, LabQuantity, LabUCispr
from budgets.models.files import StoredFile

__all__ = [
    "OPEN",
    "Budget",
    "EditionConfirmation",
    "LabMeasurementType",
    "LabQuantity",
    "LabUCispr",
    "Revision",
    "Status",
    "StoredFile",
    "compliance",
]
