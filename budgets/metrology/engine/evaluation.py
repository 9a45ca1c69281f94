"""Evaluating a budget (IEC TR 61000-1-6 5.1, CISPR TR 16-4-1 8.2.4). Nothing is rounded on the way."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import cast

from budgets.metrology.document.budget import Document, MonteCarlo
from budgets.metrology.document.rows import CATEGORIES
from budgets.metrology.engine.combining import Combination, degrees_of_freedom, student_factor
from budgets.metrology.engine.exact import exact_interval
from budgets.metrology.engine.frequency import Curve, check_in_band, limits_in
from budgets.metrology.engine.monte_carlo import sampling_for, simulate
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.result import CategoryTotal, Combined, Contribution, Covariance, Result
from budgets.metrology.engine.result_data import ContributionData, Split
from budgets.metrology.engine.terms import Term, term_of
from budgets.metrology.engine.warnings import (
    applicability_warnings,
    left_out_rows,
    model_warnings,
    row_warnings,
)
from budgets.metrology.errors import InputError
from budgets.metrology.notation import format_number
from budgets.metrology.stating import DEFAULT_ROUNDING, NEGLIGIBLE, Rounding, denoised, state

ENGINE_VERSION = "2"
_SIGNS = {1.0: "+ ", -1.0: "− "}


def evaluate(
    document: Document,
    *,
    at: float | None = None,
    monte_carlo: int | None = None,
    seed: int | None = None,
    exact: bool = True,
) -> Result:
    """u_c and U over the instrumentation rows (MIU) and over all rows (SCU).

    Where rows vary with frequency, each is taken where its U is largest, or else at `at` hertz. `monte_carlo`
    (trials; 0 for none) and `seed` override the document's own. `exact=False` leaves out the exact interval.
    """
    sampling = sampling_for(document, monte_carlo, seed)
    return _evaluate(PreparedBudget(document, simulated=sampling is not None), at, sampling, exact)


@dataclass(frozen=True)
class CheckedResult:
    """`document` names the Monte Carlo run, if one was added. `failure` says why none could be."""

    document: Document
    result: Result
    failure: InputError | None = None


def evaluate_with_coverage_check(document: Document) -> CheckedResult:
    """Evaluate a document, and add a Monte Carlo run where nothing else would check its coverage interval."""
    budget = PreparedBudget(document)
    result = _evaluate(budget, None, document.monte_carlo, exact=True)
    if result.exact or result.monte_carlo:
        return CheckedResult(document, result)
    try:
        run = simulate(budget, [row.term for row in result.contributions], result.miu, MonteCarlo())
    except InputError as error:
        return CheckedResult(document, result, error)
    return CheckedResult(replace(document, monte_carlo=MonteCarlo()), replace(result, monte_carlo=run))


def _evaluate(budget: PreparedBudget, at: float | None, sampling: MonteCarlo | None, exact: bool) -> Result:
    document = budget.document
    rounding = document.rounding or DEFAULT_ROUNDING
    if at is not None:
        check_in_band(at, document.band_hz or (0, math.inf))
    terms = scu_terms = budget.terms
    worst = scu_worst = None
    if curve := budget.curve():
        worst = curve.largest()
        terms = scu_terms = budget.terms_in(worst.cell if at is None else (at, at))
        if curve.scu is not None:
            scu_worst = curve.largest(scu=True)
            scu_terms = budget.terms_in(scu_worst.cell if at is None else (at, at), scu=True)
    own = budget.combination(terms)
    every = budget.combination(scu_terms, scu=True) if budget.has_scu else None
    miu, scu = _combined(budget, own, rounding), _combined(budget, every, rounding) if every else None
    left_out = left_out_rows(budget, terms)
    return Result(
        estimate=miu.estimate,
        unit=document.unit,
        model=f"{document.measurand.symbol or 'Y'} = {document.model or _written_sum(own.terms)}",
        u_cispr=document.u_cispr,
        excess=excess_over(miu.reported, document.u_cispr),
        miu=miu,
        scu=scu,
        contributions=_contributions(terms, own, miu, every, scu, rounding),
        categories=_categories(budget, own, miu, every, rounding),
        warnings=(
            *row_warnings(budget, terms, left_out),
            *model_warnings(budget, terms, scu_terms, miu, scu),
            *applicability_warnings(own, miu.u_c),
        ),
        correlations=_covariances(budget, terms, scu_terms),
        left_out=left_out,
        differentiable=not budget.kinks,
        curve=curve,
        at_hz=at,
        worst_band_hz=worst.band if worst else None,
        scu_worst_band_hz=scu_worst.band if scu_worst else None,
        flat_to_hz=worst.flat_to_hz if worst else None,
        scu_flat_to_hz=scu_worst.flat_to_hz if scu_worst else None,
        exact=exact_interval(budget, terms, miu) if exact else None,
        monte_carlo=simulate(budget, terms, miu, sampling) if sampling else None,
        rounding=rounding,
    )


def sweep(document: Document) -> Curve | None:
    """U against frequency, or None where no row has a table."""
    return PreparedBudget(document).curve()


def suggest_split(document: Document) -> Split | None:
    """Where a split of the band would lower U noticeably: `frequency_hz`, and U `below` and `above` it."""
    return evaluate(document, monte_carlo=0, exact=False).split


def evaluate_rows(document: Document) -> list[ContributionData | None]:
    """Each row's own figures, even while others are blank or faulty.

    Until the budget has a worst frequency, a table is shown at its own. Under a model equation, a row has no
    sensitivity or contribution until all rows have their estimates.
    """
    with suppress(InputError):
        rows = evaluate(document, monte_carlo=0, exact=False).contributions
        return [replace(row, share=None, share_scu=None).as_dict() for row in rows]
    unknown = dict.fromkeys(
        ("sensitivity", "contribution", "reported_contribution", "offset") if document.model else ()
    )
    figures: list[ContributionData | None] = []
    for row in document.contributions:
        try:
            term = term_of(row, document)
        except InputError:
            figures.append(None)
            continue
        if row.by_frequency is not None:
            alone = replace(row, sensitivity=1, scu_only=False)
            curve = sweep(replace(document, contributions=(alone,), model=None, correlations=()))
            assert curve is not None
            term = term.with_limits(*limits_in(row.by_frequency, curve.largest().cell))
        own = Contribution(term, document.rounding or DEFAULT_ROUNDING).as_dict()
        figures.append(cast(ContributionData, {**own, **unknown}))
    return figures


def _combined(budget: PreparedBudget, rows: Combination, rounding: Rounding) -> Combined:
    coverage, u_c = budget.document.coverage, rows.u_c()
    inverse = rows.inverse_dof(rows.size, u_c)
    k = student_factor(coverage.probability, inverse) if coverage.probability else float(coverage.k or 2)
    estimate = budget.value
    if estimate is None:
        estimate = math.fsum([term.row.sensitivity * term.row.estimate for term in rows.terms])
    stated = state(k * u_c, rounding), state(u_c, rounding)
    return Combined(estimate, u_c, degrees_of_freedom(inverse), k, k * u_c, *stated)


def excess_over(reported: str, u_cispr: float | None) -> float | None:
    """Return the excess of U_lab as stated, which a reader of the report can redo (CISPR 16-4-2 4.1)."""
    if u_cispr is None:
        return None
    return 0.0 if reported == NEGLIGIBLE else max(0.0, float(Decimal(reported) - denoised(u_cispr)))


def _contributions(
    terms: Sequence[Term],
    own: Combination,
    miu: Combined,
    every: Combination | None,
    scu: Combined | None,
    rounding: Rounding,
) -> tuple[Contribution, ...]:
    shares = iter(own.shares(miu.u_c))
    rows = tuple(
        [Contribution(term, rounding, None if term.row.scu_only else next(shares)) for term in terms]
    )
    if every and scu:
        for row, there, share in zip(rows, every.terms, every.shares(scu.u_c), strict=True):
            row.share_scu, row.at_scu_worst = share, there if there.u != row.u else None
    return rows


def _categories(
    budget: PreparedBudget, own: Combination, miu: Combined, every: Combination | None, rounding: Rounding
) -> tuple[CategoryTotal, ...]:
    present = {term.row.category for term in budget.terms}
    if len(present) == 1 and not every:
        return (CategoryTotal(present.pop(), miu.u_c, None, miu.reported_u_c, None),)

    def u_of(rows: Combination | None, category: str) -> float | None:
        if not (members := [term for term in rows.terms if term.row.category == category] if rows else []):
            return None
        part = budget.combination(members, scu=True)
        return part.u_c()

    totals = []
    for category in CATEGORIES:
        if category in present:
            in_miu, in_scu = u_of(own, category), u_of(every, category)
            stated = [None if u is None else state(u, rounding) for u in (in_miu, in_scu)]
            totals.append(CategoryTotal(category, in_miu, in_scu, *stated))
    return tuple(totals)


def _covariances(
    budget: PreparedBudget, terms: Sequence[Term], scu_terms: Sequence[Term]
) -> tuple[Covariance, ...]:
    if not budget.correlations:
        return ()
    place, found = {term.row.symbol: index for index, term in enumerate(terms)}, []
    for index, (first, second, r) in enumerate(budget.correlations):
        scu_only = terms[place[first]].row.scu_only or terms[place[second]].row.scu_only
        there = scu_terms if scu_only else terms
        term = 2 * r * there[place[first]].size * there[place[second]].size
        found.append(
            Covariance((first, second), r, term + 0.0, scu_only, index >= len(budget.document.correlations))
        )
    return tuple(found)


def _written_sum(terms: Sequence[Term]) -> str:
    parts = [
        (_SIGNS.get(c := term.row.sensitivity) or _written_factor(c)) + term.row.symbol for term in terms
    ]
    return " ".join(parts).removeprefix("+ ") or "0"


def _written_factor(c: float) -> str:
    return f"{'−' if c < 0 else '+'} {format_number(abs(c))} × "
