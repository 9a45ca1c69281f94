"""A document as this lab reads it: with its equipment, its catalogue and its rounding policy."""

from dataclasses import dataclass, replace
from typing import Any

from budgets.metrology import (
    BlankError,
    Catalogue,
    Document,
    InputError,
    Problem,
    Rounding,
    Row,
    evaluate,
    obstacles,
    parse_document,
)
from budgets.metrology.document.budget import MonteCarlo
from budgets.services.catalogue.entries import current_catalogue
from budgets.services.linking import Register, Resolution, resolve, unresolved
from emclab.accounts.models import Laboratory

LAB_FIELDS = ("u_cispr", "rounding")


@dataclass(frozen=True)
class EvaluatedBudget:
    document: Document
    result: dict[str, Any] | None
    obstacles: list[Problem]
    notes: list[str]
    # What a draft stores. It follows the equipment, the catalogue and the settings, so it copies none of
    # them.
    typed: dict[str, Any]
    resolution: Resolution


def lab_rounding() -> Rounding:
    lab = Laboratory.current()
    return Rounding(digits=lab.rounding_digits, mode=lab.rounding_mode)


def evaluate_draft(
    data: object,
    *,
    catalogue: Catalogue | None = None,
    rounding: Rounding | None = None,
    register: Register | None = None,
    monte_carlo: bool = False,
    exact: bool = True,
) -> EvaluatedBudget:
    """Monte Carlo is slow, so it runs only on request: as the document says, or where nothing is exact."""
    catalogue, parsed = catalogue or current_catalogue(), parse_document(data)
    given = parsed.as_dict()
    register = register or Register.for_documents([given])
    typed = {name: value for name, value in unresolved(given, register).items() if name not in LAB_FIELDS}
    resolution = resolve(typed, register)
    if resolution.equipment or resolution.document != given:
        parsed = parse_document(resolution.document)
    document = catalogue.complete(parsed, rounding=rounding or lab_rounding(), stored=True)
    try:
        result = evaluate(document, monte_carlo=None if monte_carlo else 0, exact=exact)
    except BlankError:
        result = None
    if monte_carlo and result and result.exact is None and document.monte_carlo is None:
        try:
            result = evaluate(checked := replace(document, monte_carlo=MonteCarlo()))
            document = checked
        except InputError as error:
            resolution.notes.append(f"The coverage interval could not be checked by Monte Carlo. {error}")
    # A link's own fault says more than that its row is blank.
    faulty = {problem.row for problem in resolution.obstacles}
    others = [
        problem
        for problem in obstacles(document, catalogue, result)
        if problem.row not in faulty or problem.field in ("rationale", "example")
    ]
    notes = [*catalogue.notes(document), *resolution.notes]
    return EvaluatedBudget(
        document,
        result.as_dict() if result else None,
        [*resolution.obstacles, *others],
        notes,
        typed,
        resolution,
    )


def evaluate_document(data: object, **options: Any) -> dict[str, Any]:
    """The result of a document that is not stored, so its own U_cispr, rounding and resolved rows stand."""
    catalogue, document, warnings = current_catalogue(), parse_document(data), list[str]()
    if any(row.link or (row.calculator or {}).get("name") == "budget" for row in document.contributions):
        document, warnings = _with_links_followed(document)
    document = catalogue.complete(document)
    result = evaluate(document, **options).as_dict()
    return result | {"warnings": [*result["warnings"], *catalogue.notes(document), *warnings]}


def _with_links_followed(document: Document) -> tuple[Document, list[str]]:
    register = Register.for_documents([given := document.as_dict()])
    resolution = resolve(unresolved(given, register), register)
    now = parse_document(resolution.document)
    rows, warnings, followed = list(document.contributions), [], set[int | None]()
    for index, (row, fresh) in enumerate(zip(document.contributions, now.contributions, strict=True)):
        if not _is_resolved(row):
            rows[index] = fresh
            followed.add(index)
        elif _is_resolved(fresh) and replace(fresh, basis="") != replace(row, basis=""):
            warnings.append(f"{row.symbol} keeps the values in this document, but its link now gives others.")
    faults = [each for each in resolution.obstacles if each.row in followed]
    if blank := [each for each in faults if not _is_resolved(rows[each.row or 0])]:
        raise InputError(*blank)
    notes = resolution.notes if any(rows[index or 0].link for index in followed) else []
    return replace(document, contributions=tuple(rows)), [*warnings, *map(str, faults), *notes]


def _is_resolved(row: Row) -> bool:
    """Limits that were merely typed beside a link have no basis, and give way to it as in a draft."""
    return bool(row.basis) if row.link else "u_c" in (row.calculator or {})
