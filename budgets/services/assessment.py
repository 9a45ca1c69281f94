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
    evaluate,
    obstacles,
    parse_document,
)
from budgets.metrology.document import MonteCarlo
from budgets.services.catalogue import current_catalogue
from budgets.services.linking import Register, Resolution, resolve, unresolved
from emclab.accounts.models import Laboratory

LAB_FIELDS = ("u_cispr", "rounding")


@dataclass(frozen=True)
class Assessment:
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


def assess(
    data: object,
    *,
    catalogue: Catalogue | None = None,
    rounding: Rounding | None = None,
    register: Register | None = None,
    monte_carlo: bool = False,
    exact: bool = True,
) -> Assessment:
    """Monte Carlo is slow, so it runs only on request: as the document says, or where nothing is exact."""
    catalogue, parsed = catalogue or current_catalogue(), parse_document(data)
    given = parsed.as_dict()
    register = register or Register.for_documents([given])
    typed = {name: value for name, value in unresolved(given, register).items() if name not in LAB_FIELDS}
    resolution = resolve(typed, register)
    parsed = parsed if resolution.document == given else parse_document(resolution.document)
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
    return Assessment(
        document,
        result.as_dict() if result else None,
        [*resolution.obstacles, *others],
        notes,
        typed,
        resolution,
    )


def evaluate_document(data: object, **options: Any) -> dict[str, Any]:
    """The result of a document that is not stored, so its own U_cispr, rounding and resolved rows stand."""
    catalogue, document, warnings = current_catalogue(), parse_document(data), []
    if any(row.link and row.distribution is None for row in document.contributions):
        register = Register.for_documents([given := document.as_dict()])
        resolution = resolve(unresolved(given, register), register)
        document = parse_document(resolution.document)
        rows = document.contributions
        if blank := [each for each in resolution.obstacles if rows[each.row or 0].distribution is None]:
            raise InputError(*blank)
        warnings = [*map(str, resolution.obstacles), *resolution.notes]
    document = catalogue.complete(document)
    result = evaluate(document, **options).as_dict()
    return result | {"warnings": [*result["warnings"], *catalogue.notes(document), *warnings]}
