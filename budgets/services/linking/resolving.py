"""A document with its links followed, so that it evaluates with no database."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from django.utils import timezone

from budgets.metrology import Document, InputError, Problem, Row
from budgets.metrology.document.links import Link, TraceabilityLine
from budgets.metrology.document.parsing import checked_traceability, with_checked_values
from budgets.metrology.document.row_sources import MAX_DOCUMENT_POINTS
from budgets.metrology.document.rows import FieldRole, row_fields
from budgets.models import Certificate, Instrument, Revision, Tolerance
from budgets.services.common.names import name_of_setup
from budgets.services.equipment.corrections import traceability_line
from budgets.services.linking import rows
from budgets.services.linking.impedance import from_impedance
from budgets.services.linking.levels import from_levels
from budgets.services.linking.mismatch import from_mismatch
from budgets.services.linking.register import Register, RowSources, instrument_keys, source_budget, unusable
from budgets.services.linking.source_budgets import other_conditions, shared_through_budgets

RESOLVERS: dict[str, Callable[[Link, RowSources], rows.Resolved]] = {
    "certificate": rows.from_certificate,
    "tolerance": rows.from_tolerance,
    "interpolation": rows.from_interpolation,
    "drift": rows.from_drift,
    "mismatch": from_mismatch,
    "setup": rows.from_setup,
    "impedance": from_impedance,
    "levels": from_levels,
}
FROM_LINK = (*row_fields(FieldRole.LIMITS, FieldRole.MARK), "by_frequency")
FROM_BUDGET = ("revision", "u_c", "unit", "dof")


@dataclass
class Resolution:
    document: Document
    obstacles: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each with the symbols of the rows that take values from it.
    equipment: dict[tuple[Instrument, Certificate | None], list[str]] = field(default_factory=dict)
    current_certificates: list[Certificate] = field(default_factory=list)
    tolerances: list[Tolerance] = field(default_factory=list)
    source_revisions: list[Revision] = field(default_factory=list)
    # Where the budget's set-up has another instrument in the place of a linked one.
    swaps: list[str] = field(default_factory=list)
    data_sheet_rows: dict[Instrument, list[str]] = field(default_factory=dict)
    # As in RowSources.
    awaited: list[Certificate] = field(default_factory=list)
    older_tables: list[str] = field(default_factory=list)


def unresolved(document: Document, register: Register) -> Document:
    """Return the document without what its links fill in. A row from another lab keeps its values."""

    def typed(row: Row) -> Row:
        is_known = all(key in register.instruments for key in instrument_keys(row.link))
        if row.link and (document.setup in register.stated if row.link["kind"] == "setup" else is_known):
            return row.without("basis", *FROM_LINK)
        if row.calculator and source_budget(row.calculator) in register.budgets:
            asked = {name: value for name, value in row.calculator.items() if name not in FROM_BUDGET}
            return replace(row, calculator=asked, basis="")
        return row.without("basis") if row.basis else row

    return replace(document, contributions=tuple(map(typed, document.contributions)), traceability=())


def resolve(typed: Document, register: Register) -> Resolution:
    resolution, filled = Resolution(typed), list[Row]()
    for index, row in enumerate(typed.contributions):
        values: Mapping[str, object] = {}
        faults: list[str] = []
        if row.link:
            room = MAX_DOCUMENT_POINTS - sum(
                len(each.by_frequency) for each in filled if each.by_frequency is not None
            )
            values, faults = _follow_link(row, row.link, room, register, resolution)
        elif reference := source_budget(row.calculator):
            values, faults = _follow_budget(row, reference, register, resolution)
        where = "link" if row.link else "calculator.budget"
        resolution.obstacles += [Problem(where, fault, index, row.symbol) for fault in dict.fromkeys(faults)]
        filled.append(with_checked_values(row, index, values) if values else row)
    lines = _traceability(resolution)
    resolution.document = replace(
        typed, contributions=tuple(filled), traceability=checked_traceability(lines)
    )
    resolution.swaps = _swaps(typed.setup, register, [each for each, _ in resolution.equipment])
    own = [
        certificate for (_, certificate), symbols in resolution.equipment.items() if certificate and symbols
    ]
    resolution.notes += [*resolution.swaps, *shared_through_budgets(resolution.source_revisions, own)]
    return resolution


def _traceability(resolution: Resolution) -> list[TraceabilityLine]:
    lines, from_data_sheets = [], dict(resolution.data_sheet_rows)
    for (instrument, certificate), symbols in resolution.equipment.items():
        line = traceability_line(instrument, certificate)
        lines.append(line | {"rows": symbols, "data_sheet_rows": from_data_sheets.pop(instrument, [])})
    return lines


def _swaps(setup: str | None, register: Register, linked: list[Instrument]) -> list[str]:
    chain = register.chains.get(setup or "", [])
    return [
        f"The set-up {name_of_setup(setup or '')} has {other}, "
        f"but the budget is linked to {each}, which is not in it."
        for each in dict.fromkeys(linked)
        if each not in chain
        for other in chain
        if other.kind == each.kind and other not in linked
    ]


def _needs_sensitivity(row: Row, unit: str, document: Document) -> bool:
    """A model or a sensitivity may well convert a unit; nothing else does."""
    return unit != document.unit and not document.model and abs(row.sensitivity) == 1


def _follow_link(
    row: Row, link: Link, room: int, register: Register, resolution: Resolution
) -> tuple[rows.LinkedValues, list[str]]:
    """Return the row's values and what is wrong with them. Its table may have `room` points."""
    document = resolution.document
    sources = RowSources(register, document)
    try:
        values, unit = RESOLVERS[link["kind"]](link, sources)
        if _needs_sensitivity(row, unit, document):
            raise unusable(
                f"its values are in {unit}, but the budget is in {document.unit}; give the row a sensitivity"
            )
        if len(values.get("by_frequency", ())) > room:
            raise unusable(
                f"the budget’s tables would have over {MAX_DOCUMENT_POINTS} points; split its band"
            )
    except InputError as error:
        return {}, [problem.message for problem in error.problems]
    sources.take_calibration_status()
    _note_use(row.symbol, sources, resolution)
    today = timezone.localdate()
    faults = [
        f"{each} is {each.get_status_display().lower()}" for each in sources.instruments if not each.is_usable
    ]
    faults += [
        f"certificate {each} of {each.instrument} expired on {each.due_on}"
        for each in (*sources.certificates, *sources.status_certificates)
        if each.due_on < today
    ]
    return values, faults


def _note_use(symbol: str, sources: RowSources, resolution: Resolution) -> None:
    for certificate in dict.fromkeys([*sources.certificates, *sources.earlier_certificates]):
        resolution.equipment.setdefault((certificate.instrument, certificate), []).append(symbol)
    for certificate in sources.status_certificates:
        resolution.equipment.setdefault((certificate.instrument, certificate), [])
    certified = {instrument for instrument, _ in resolution.equipment}
    resolution.equipment |= {(each, None): [] for each in sources.instruments if each not in certified}
    for instrument in dict.fromkeys(each.instrument for each in sources.tolerances if each.instrument):
        resolution.data_sheet_rows.setdefault(instrument, []).append(symbol)
    resolution.current_certificates += [*sources.certificates, *sources.status_certificates]
    resolution.tolerances += sources.tolerances
    resolution.awaited += sources.awaited
    resolution.older_tables += sources.older_tables
    resolution.notes = list(dict.fromkeys([*resolution.notes, *sources.notes]))


def _follow_budget(
    row: Row, reference: str, register: Register, resolution: Resolution
) -> tuple[Mapping[str, object], list[str]]:
    if not (revision := register.budgets.get(reference)):
        return {}, [f"“{reference[:40]}” is not a budget in force"]
    total = revision.approved_result["miu"]
    resolution.source_revisions.append(revision)
    taken = {"revision": revision.number, "u_c": total["u_c"], "unit": revision.unit, "dof": total["dof"]}
    calculator = (row.calculator or {}) | {name: value for name, value in taken.items() if value is not None}
    document, faults = resolution.document, []
    if _needs_sensitivity(row, revision.unit, document):
        faults.append(
            f"{revision} is in {revision.unit}, but this budget is in {document.unit}; "
            "give the row a sensitivity"
        )
    band, covered = document.band_hz, revision.band_hz
    if band and covered and not (covered[0] <= band[0] and band[1] <= covered[1]):
        faults.append(f"{revision} does not span this budget’s band")
    resolution.notes += other_conditions(row, revision, document)
    # By its title too, since a document from another lab may mean another budget by the same reference.
    return {"calculator": calculator, "basis": f"u_c of {revision}, “{revision.title}”."}, faults
