"""What is frozen when a report is issued. Each record is stored as canonical JSON and hashed."""

from typing import NotRequired, TypedDict

from budgets.metrology.calibration.levels import LevelPoint
from budgets.metrology.conformity.limit_lines import LimitData
from budgets.metrology.conformity.result_data import ScanPlot, TraceIdentity, Verdicts
from budgets.metrology.document.budget import DocumentData
from budgets.metrology.document.links import TraceabilityLine
from budgets.metrology.engine.result_data import ResultData
from emclab.accounts.models import LaboratoryIdentity


class Issued(TypedDict, total=False):
    # The chain hash of the ledger before this report. The first release had no ledger.
    previous_hash: str
    # Given only to whatever renders the record, since a record cannot hold its own hash.
    content_hash: str | None


class Confirmation(TypedDict):
    by: str
    on: str


class ReportParticulars(TypedDict):
    number: str
    reference: str
    revision: int
    replaces: str | None
    reason: str
    status: str
    prepared_by: str | None
    prepared_at: str | None
    approved_by: str | None
    approved_at: str | None
    # Only where the approver had prepared it too.
    no_second_person: NotRequired[bool]


class GeneralChange(TypedDict):
    what: str
    before: str
    after: str
    effect: str | None


class RowChange(TypedDict):
    symbol: str
    name: str
    change: str
    # Label, before and after.
    details: list[list[str]]
    u_before: str | None
    u_after: str | None
    effect: str | None


class RevisionChanges(TypedDict):
    against: str
    before: str
    after: str
    difference: str | None
    unit: str
    general: list[GeneralChange]
    rows: list[RowChange]


class ComparisonSummary(TypedDict):
    title: str
    date: str
    facts: list[list[str]]
    verdict: str
    favourable: bool


class Ceiling(TypedDict):
    """The largest U that an entry of the scope allows."""

    u_max: float
    source: str
    is_exceeded: bool


class BudgetRecord(Issued):
    """A stand-alone evaluation, and a record of the first release, lack the fields that are not required."""

    document: DocumentData
    # Only a draft can have none.
    result: ResultData | None
    engine_version: str
    notes: list[str]
    measurement_type_name: str
    emission: bool
    quantities: dict[str, str]
    laboratory: LaboratoryIdentity | None
    report: ReportParticulars | None
    edition_confirmation: Confirmation | None
    edition_confirmed: NotRequired[bool]
    setup_name: NotRequired[str | None]
    # Key, number and hash of each certificate that was used.
    certificate_hashes: NotRequired[list[tuple[int, str, str]]]
    changes: NotRequired[RevisionChanges | None]
    comparisons: NotRequired[list[ComparisonSummary]]
    ceiling: NotRequired[Ceiling | None]


class NumberedRecord(Issued, total=False):
    """What every IssuedRecord holds."""

    format: str
    number: str
    title: str
    replaces: str | None
    laboratory: LaboratoryIdentity
    authorised_by: str
    issued_at: str
    certificate_hashes: list[tuple[int, str, str]]
    traceability: list[TraceabilityLine]


class JudgedPoint(LevelPoint):
    # A key of TOLERANCE_VERDICTS.
    verdict: str | None


class JudgedParameter(TypedDict):
    parameter: str
    name: str
    certificate: str
    unit: str
    level_unit: str
    k: float
    points: list[JudgedPoint]
    # The largest U of the calibration, as stated in the parameter's own unit.
    reported: str
    reported_unit: str


class ToleranceRecord(NumberedRecord):
    measurement_type: str
    standards: list[str]
    setup: str
    levels: list[float]
    parameters: list[JudgedParameter]


class LimitEntryData(TypedDict):
    key: str
    name: str
    shipped: bool
    confirmed: bool
    confirmation: Confirmation | None
    definition: LimitData


class StatedBudget(TypedDict):
    """What a decision takes from an approved revision."""

    id: int
    reference: str
    revision: int
    name: str
    title: str
    content_hash: str
    reported: str
    u_lab: float
    k: float
    u_cispr: float | None
    reference_edition: str | None
    scu: float | None
    reported_scu: str | None
    scu_k: float
    band_hz: list[float] | None
    polarisation: str | None


class ConditionsData(TypedDict):
    limit: str
    test_date: str
    item: str
    setup: str | None
    apply_corrections: bool
    rule: str | None
    u_max: float | None
    guard_factor: float | None
    measurement_type: str | None
    reference_edition: str | None
    distance_m: float | None
    convert_distance: bool
    distance_factor_db: NotRequired[float | None]
    highest_frequency: float | None
    later_budgets_reason: NotRequired[str | None]


class RuleData(TypedDict):
    name: str
    u_max: float | None
    guard_factor: float | None
    text: str


class SetupData(TypedDict):
    name: str
    instruments: list[str]


class StoredScan(TypedDict):
    name: str
    sha256: str
    options: dict[str, object]


class DescribedTrace(TraceIdentity):
    """What one trace of one file was taken to be."""

    file: int
    trace: int
    unit: str
    finals: bool


class AppliedCorrection(TypedDict):
    polarisation: str | None
    name: str
    quantity: str
    unit: str
    sign: int
    logarithmic: bool
    of_clamp: bool
    # Of the table's points, which are stored as a file.
    sha256: str
    # A short name, and the certificate's number and key.
    label: NotRequired[str]
    certificate: NotRequired[str]
    certificate_id: NotRequired[int]


class AssessedTrace(TraceIdentity):
    unit: str
    points: int
    outside: int
    band_hz: list[float]
    sweep: bool
    conversions: list[list[str | float]]


class AssessmentResult(Verdicts):
    traces: list[AssessedTrace]
    unused_traces: list[str]


class AssessmentSettings(TypedDict):
    """What follows from the conditions that were chosen."""

    conditions: ConditionsData
    limit: LimitEntryData
    highest_frequency_hz: float | None
    rule: RuleData
    measurement_type: str
    measurement_type_name: str
    setup: SetupData | None
    distance_m: float | None
    distance_conversion: float
    # The day whose budgets were used, where that is not the test date.
    budgets_of: str | None


class AssessmentBasis(AssessmentSettings):
    """All that a verdict rests on."""

    traces: list[DescribedTrace]
    scan_warnings: list[str]
    scans: list[StoredScan]
    corrections: list[AppliedCorrection]
    # For a scan that came corrected: an earlier table taken out again, and a later one put in its place.
    shifts: NotRequired[list[AppliedCorrection]]
    budgets: list[StatedBudget]


class AssessmentRecord(AssessmentBasis):
    result: AssessmentResult
    warnings: list[str]
    engine_version: str


class ParticularsData(TypedDict):
    customer: str
    item: str
    customer_address: str
    item_identification: str
    received_on: str | None
    location: str
    remarks: str


class Replaced(TypedDict):
    number: str
    content_hash: str
    reason: str


class StatementRecord(Issued):
    format: str
    number: str
    laboratory: LaboratoryIdentity
    particulars: ParticularsData
    assessment: AssessmentRecord
    plot: ScanPlot
    notes: list[str]
    replaces: Replaced | None
    instruments: list[TraceabilityLine]
    assessed_by: str
    authorised_by: str
    issued_at: str


class ComparedTable(TypedDict):
    """A table beside its forerunner. The figures are those where |E_n|, or else the change, is largest."""

    table: str
    unit: str
    earlier_certificate: str | None
    change: float | None
    e_n: float | None
    frequency_hz: float | None
    level: float | None
    largest_change: float | None
    # Whether it has moved by more than the calibrations explain, and whether it keeps its tolerance.
    moved: bool | None
    within_tolerance: bool | None
    sentence: str
    notes: list[str]


class AffectedBudget(TypedDict):
    id: int
    reference: str
    title: str
    unit: str
    u_lab: float
    reported: str
    u_lab_now: float | None
    reported_now: str | None
    # The lower of U_cispr and the scope's largest allowed U.
    ceiling: float | None
    crosses_ceiling: bool
    # stale, draft, submitted, approved or unchanged
    state: str
    report: str


class RulingData(TypedDict):
    action: str
    reason: str
    customer_told_on: str | None
    by: str
    on: str


class AffectedStatement(TypedDict):
    id: int
    number: str
    test_date: str
    verdict: str
    margin: float | None
    verdict_now: str | None
    margin_now: float | None
    state: str
    in_doubt: bool
    # Whether it waits for a manager.
    is_open: bool
    note: str
    replaced_by: str | None
    ruling: RulingData | None


class CaseRecord(NumberedRecord):
    """It names no customer and no item."""

    certificate: str
    drift: list[ComparedTable]
    budgets: list[AffectedBudget]
    statements: list[AffectedStatement]
