"""A document with its links followed, so that it evaluates with no database."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils import timezone

from budgets.metrology import InputError, Problem
from budgets.metrology.document.row_sources import MAX_DOCUMENT_POINTS
from budgets.models import Certificate, Instrument, Revision, Tolerance
from budgets.services.budgets.examples import EXAMPLE_MARKS
from budgets.services.equipment.corrections import traceability_line
from budgets.services.linking import rows
from budgets.services.linking.mismatch import from_mismatch
from budgets.services.linking.register import Register, RowSources, instrument_keys, source_budget, unusable

RESOLVERS: dict[str, Callable[[rows.Link, RowSources], rows.Resolved]] = {
    "certificate": rows.from_certificate,
    "tolerance": rows.from_tolerance,
    "interpolation": rows.from_interpolation,
    "drift": rows.from_drift,
    "mismatch": from_mismatch,
}
FROM_LINK = ("distribution", "plus", "minus", "k", "by_frequency", "uncorrected", *EXAMPLE_MARKS)
FROM_BUDGET = ("revision", "u_c", "unit", "dof")


@dataclass
class Resolution:
    # As JSON, but that a linked table is an array.
    document: dict[str, Any]
    obstacles: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each with the symbols of the rows that use it.
    equipment: dict[tuple[Instrument, Certificate | None], list[str]] = field(default_factory=dict)
    current_certificates: list[Certificate] = field(default_factory=list)
    tolerances: list[Tolerance] = field(default_factory=list)
    source_revisions: list[Revision] = field(default_factory=list)
    # Where the budget's set-up has another instrument in the place of a linked one.
    swaps: list[str] = field(default_factory=list)


def unresolved(document: Mapping[str, Any], register: Register) -> dict[str, Any]:
    """The document without what its links fill in. A row that came from another lab keeps its values."""

    def typed(row: Mapping[str, Any]) -> dict[str, Any]:
        row = _without(row, "basis")
        if "link" in row and all(key in register.instruments for key in instrument_keys(row["link"])):
            return _without(row, *FROM_LINK) | {"plus": None, "minus": None}
        if source_budget(row) in register.budgets:
            return row | {"calculator": _without(row["calculator"], *FROM_BUDGET)}
        return row

    return _without(document, "traceability") | {
        "contributions": [typed(row) for row in document["contributions"]]
    }


def resolve(typed: Mapping[str, Any], register: Register) -> Resolution:
    resolution = Resolution(dict(typed) | {"contributions": []})
    for index, row in enumerate(typed["contributions"]):
        filled, faults = row, list[str]()
        if "link" in row:
            filled, faults = _follow_link(row, register, resolution)
        elif reference := source_budget(row):
            filled, faults = _follow_budget(row, reference, register, resolution)
        where = "link" if "link" in row else "calculator.budget"
        resolution.obstacles += [
            Problem(where, fault, index, row["symbol"]) for fault in dict.fromkeys(faults)
        ]
        resolution.document["contributions"].append(filled)
    if resolution.equipment:
        resolution.document["traceability"] = [
            traceability_line(*used) | {"rows": symbols} for used, symbols in resolution.equipment.items()
        ]
        resolution.swaps = _swaps(typed.get("setup"), register, [each for each, _ in resolution.equipment])
        resolution.notes += resolution.swaps
    return resolution


def _swaps(setup: str | None, register: Register, linked: list[Instrument]) -> list[str]:
    chain = register.chains.get(setup or "", [])
    return [
        f"The set-up {setup} has {other}, but the budget is linked to {each}, which is not in it."
        for each in dict.fromkeys(linked)
        if each not in chain
        for other in chain
        if other.kind == each.kind and other not in linked
    ]


def _follow_link(
    row: dict[str, Any], register: Register, resolution: Resolution
) -> tuple[dict[str, Any], list[str]]:
    document = resolution.document
    sources = RowSources(register, document.get("band_hz"), document.get("polarisation"))
    try:
        values, unit = RESOLVERS[row["link"]["kind"]](row["link"], sources)
        # A model or a sensitivity may well convert it; nothing else does.
        if unit != document["unit"] and not document.get("model") and abs(row.get("sensitivity", 1)) == 1:
            raise unusable(
                f"its values are in {unit}, but the budget is in {document['unit']}; "
                "give the row a sensitivity"
            )
        if (
            sum(len(each.get("by_frequency", ())) for each in (values, *document["contributions"]))
            > MAX_DOCUMENT_POINTS
        ):
            raise unusable(
                f"the budget’s tables would have over {MAX_DOCUMENT_POINTS} points; split its band"
            )
    except InputError as error:
        return row, [problem.message for problem in error.problems]
    sources.take_calibration_status()
    _note_use(row["symbol"], sources, resolution)
    today = timezone.localdate()
    faults = [
        f"{each} is {each.get_status_display().lower()}" for each in sources.instruments if not each.is_usable
    ]
    faults += [
        f"certificate {each} of {each.instrument} expired on {each.due_on}"
        for each in sources.certificates
        if each.due_on < today
    ]
    return _without(row, "plus", "minus") | values, faults


def _note_use(symbol: str, sources: RowSources, resolution: Resolution) -> None:
    certificates = [*sources.certificates, *sources.earlier_certificates]
    certified = {each.instrument for each in certificates}
    used: list[tuple[Instrument, Certificate | None]] = [(each.instrument, each) for each in certificates]
    for each in dict.fromkeys(
        [*used, *((each, None) for each in sources.instruments if each not in certified)]
    ):
        resolution.equipment.setdefault(each, []).append(symbol)
    resolution.current_certificates += sources.certificates
    resolution.tolerances += sources.tolerances
    resolution.notes = list(dict.fromkeys([*resolution.notes, *sources.notes]))


def _follow_budget(
    row: dict[str, Any], reference: str, register: Register, resolution: Resolution
) -> tuple[dict[str, Any], list[str]]:
    if not (revision := register.budgets.get(reference)):
        return row, [f"“{reference[:40]}” is not a budget in force"]
    total = revision.frozen["result"]["miu"]
    resolution.source_revisions.append(revision)
    taken = {"revision": revision.number, "u_c": total["u_c"], "unit": revision.unit, "dof": total["dof"]}
    calculator = row["calculator"] | {name: value for name, value in taken.items() if value is not None}
    document, faults = resolution.document, []
    if (
        revision.unit != document["unit"]
        and not document.get("model")
        and abs(row.get("sensitivity", 1)) == 1
    ):
        faults.append(
            f"{revision} is in {revision.unit}, but this budget is in {document['unit']}; "
            "give the row a sensitivity"
        )
    band, covered = document.get("band_hz"), revision.band_hz
    if band and covered and not (covered[0] <= band[0] and band[1] <= covered[1]):
        faults.append(f"{revision} does not span this budget’s band")
    # By its title too, since a document from another lab may mean another budget by the same reference.
    return row | {"calculator": calculator, "basis": f"u_c of {revision}, “{revision.title}”."}, faults


def _without(mapping: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in mapping.items() if name not in names}
