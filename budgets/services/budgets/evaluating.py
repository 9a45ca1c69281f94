"""A document as this lab evaluates it: with its equipment, its catalogue and its rounding policy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from budgets.metrology import (
    BlankError,
    Catalogue,
    Document,
    InputError,
    Problem,
    Result,
    Rounding,
    Row,
    evaluate,
    obstacles,
    parse_document,
)
from budgets.metrology.engine.evaluation import evaluate_with_coverage_check
from budgets.metrology.engine.result_data import ResultData
from budgets.models import Instrument
from budgets.services.catalogue.current import current_catalogue
from budgets.services.integrity.attempts import once
from budgets.services.linking import Register, Resolution, resolve, unresolved
from budgets.services.linking.completeness import check_completeness
from budgets.services.linking.register import source_budget
from emclab.accounts.models import Laboratory


@dataclass(frozen=True)
class EvaluatedBudget:
    # What a draft stores. It follows the equipment, the catalogue and the settings, and copies none of them.
    typed: Document
    resolution: Resolution
    # With all of those filled in.
    document: Document
    # None while a row is blank.
    result: Result | None
    obstacles: list[Problem]
    notes: list[str]
    # The instruments of its set-up that no row takes into account.
    left_out: Sequence[Instrument] = ()

    @cached_property
    def result_data(self) -> ResultData | None:
        return self.result.as_dict() if self.result else None


def lab_rounding() -> Rounding:
    lab = Laboratory.current()
    return Rounding(digits=lab.rounding_digits, mode=lab.rounding_mode)


def evaluate_draft(
    given: Document | object,
    *,
    catalogue: Catalogue | None = None,
    rounding: Rounding | None = None,
    register: Register | None = None,
    monte_carlo: bool = False,
    exact: bool = True,
) -> EvaluatedBudget:
    """Follow the links of a document, or of its JSON, and evaluate it.

    Monte Carlo is slow, so it runs only on request: as the document says, or where nothing is exact.
    """
    parsed = given if isinstance(given, Document) else once(parse_document, given)
    catalogue, register = catalogue or current_catalogue(), register or Register.for_document(parsed)
    typed = replace(unresolved(parsed, register), u_cispr=None, states_u_cispr=False, rounding=None)
    resolution = resolve(typed, register)
    document = catalogue.complete(resolution.document, rounding=rounding or lab_rounding(), stored=True)
    try:
        if monte_carlo:
            checked = once(evaluate_with_coverage_check, document)
            document, result = checked.document, checked.result
            if checked.failure:
                resolution.notes.append(
                    f"The coverage interval could not be checked by Monte Carlo. {checked.failure}"
                )
        else:
            result = evaluate(document, monte_carlo=0, exact=exact)
    except BlankError:
        result = None
    # A link's own fault says more than that its row is blank.
    faulty = {problem.row for problem in resolution.obstacles}
    others = [
        problem
        for problem in obstacles(document, catalogue, result)
        if problem.row not in faulty or problem.field == "example"
    ]
    complete = check_completeness(document, catalogue, register)
    notes = [*catalogue.notes(document), *resolution.notes, *complete.notes]
    found = [*resolution.obstacles, *others, *complete.obstacles]
    return EvaluatedBudget(typed, resolution, document, result, found, notes, complete.left_out)


def evaluate_document(data: object, **options: Any) -> ResultData:
    """Evaluate a document that is not stored, so that its own U_cispr, rounding and resolved rows stand."""
    catalogue, document, warnings = current_catalogue(), parse_document(data), list[str]()
    if any(row.link or source_budget(row.calculator) for row in document.contributions):
        document, warnings = _with_links_followed(document)
    document = catalogue.complete(document)
    result = evaluate(document, **options).as_dict()
    return result | {"warnings": [*result["warnings"], *catalogue.notes(document), *warnings]}


def _with_links_followed(document: Document) -> tuple[Document, list[str]]:
    register = Register.for_document(document)
    resolution = resolve(unresolved(document, register), register)
    now = resolution.document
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
    notes = resolution.notes if any(_is_resolved(rows[index or 0]) for index in followed) else []
    return replace(document, contributions=tuple(rows)), [*warnings, *map(str, faults), *notes]


def _is_resolved(row: Row) -> bool:
    """Limits that were merely typed beside a link have no basis, and give way to it as in a draft."""
    return bool(row.basis) if row.link else "u_c" in (row.calculator or {})
