"""Combining a budget's rows (IEC TR 61000-1-6 5.1, CISPR TR 16-4-1 8.2.4). Nothing is rounded on the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from budgets.metrology.document import CATEGORIES, SQUARED_DIVISORS, Coverage, Document, Row
from budgets.metrology.errors import BlankError, Problem
from budgets.metrology.notation import format_number
from budgets.metrology.result import CategoryTotal, Combined, Contribution, Result
from budgets.metrology.stating import DEFAULT_ROUNDING, Rounding, denoised, state

ENGINE_VERSION = "1"
# Our reading of "dominates" in IEC TR 61000-1-6 4.3: more variance than all other rows together.
DOMINANT_SHARE = 0.5


@dataclass(frozen=True)
class _Term:
    row: Row
    u: float
    divisor: float | None
    offset: float

    @property
    def size(self) -> float:
        return abs(self.row.sensitivity) * self.u


def blanks(document: Document) -> list[Problem]:
    """What is still to be filled in before there is a result."""
    if not document.contributions:
        return [Problem("contributions", "the budget has no rows")]
    return [
        Problem(
            field,
            "is blank, and a blank is not zero" if field in ("plus", "minus") else "is blank",
            index,
            row.symbol,
        )
        for index, row in enumerate(document.contributions)
        if (field := _blank_field(row))
    ]


def evaluate(document: Document) -> Result:
    """u_c² = Σ (c_i u_i)² and U = k u_c, over the instrumentation rows (MIU) and over all rows (SCU)."""
    if missing := blanks(document):
        raise BlankError(*missing)
    rounding = document.rounding or DEFAULT_ROUNDING
    terms = [_term(row) for row in document.contributions]
    own = [term for term in terms if not term.row.scu_only]
    miu = _combine(own, document.coverage, rounding)
    scu = _combine(terms, document.coverage, rounding) if len(own) < len(terms) else None
    return Result(
        estimate=miu.estimate,
        unit=document.unit,
        model=_model(document.measurand.symbol or "Y", own),
        u_cispr=document.u_cispr,
        excess=_excess(miu, document.u_cispr),
        miu=miu,
        scu=scu,
        contributions=tuple(_contribution(term, rounding, miu, scu) for term in terms),
        categories=_categories(terms, rounding, with_scu=scu is not None),
        warnings=_applicability(own, miu.u_c),
    )


def evaluate_rows(document: Document) -> list[dict[str, object] | None]:
    """Each row's own figures, even while others are blank."""
    rounding = document.rounding or DEFAULT_ROUNDING
    return [
        None if _blank_field(row) else _contribution(_term(row), rounding, None, None).as_dict()
        for row in document.contributions
    ]


def _blank_field(row: Row) -> str | None:
    if row.plus is None or row.minus is None:
        return "plus" if row.plus is None else "minus"
    if row.plus == row.minus == 0:
        return None
    if row.distribution is None:
        return "distribution"
    return "k" if row.distribution == "normal" and row.k is None else None


def _term(row: Row) -> _Term:
    assert row.plus is not None
    assert row.minus is not None
    squared = SQUARED_DIVISORS.get(row.distribution or "")
    divisor = math.sqrt(squared) if squared else row.k
    # A mismatch's limits are uneven, yet its mean in dB is zero.
    is_mismatch = row.distribution == "u-shaped" and (
        "mismatch" in row.covers or "mismatch" in row.name.lower()
    )
    offset = 0.0 if is_mismatch else float(denoised(row.plus) - denoised(row.minus)) / 2
    return _Term(row, (row.plus + row.minus) / 2 / divisor if divisor else 0.0, divisor, offset)


def _root_sum_of_squares(terms: Sequence[_Term]) -> float:
    return math.sqrt(math.fsum(term.size**2 for term in terms))


def _combine(terms: Sequence[_Term], coverage: Coverage, rounding: Rounding) -> Combined:
    u_c = _root_sum_of_squares(terms)
    # Welch-Satterthwaite; None stands for infinitely many degrees of freedom.
    inverse = math.fsum((term.size / u_c) ** 4 / term.row.dof for term in terms if term.row.dof and term.size)
    dof = 1 / inverse if inverse > 1e-15 else None
    k = _student_factor(coverage.probability, dof) if coverage.probability else float(coverage.k or 2)
    estimate = math.fsum(term.row.sensitivity * term.row.estimate for term in terms)
    return Combined(estimate, u_c, dof, k, k * u_c, state(k * u_c, rounding), state(u_c, rounding))


def _student_factor(probability: float, dof: float | None) -> float:
    from scipy import special  # slow to import, and emission budgets never need it

    quantile = (1 + probability) / 2
    return float(
        special.ndtri(quantile) if dof is None else special.stdtrit(math.floor(denoised(dof)), quantile)
    )


def _excess(miu: Combined, u_cispr: float | None) -> float | None:
    """From U_lab as stated, so that a reader of the report gets the same figure (CISPR 16-4-2 4.1)."""
    if u_cispr is None:
        return None
    return max(0.0, float(Decimal(miu.reported) - denoised(u_cispr))) if miu.U else 0.0


def _contribution(
    term: _Term, rounding: Rounding, miu: Combined | None, scu: Combined | None
) -> Contribution:
    row = term.row

    def share_of(total: Combined | None) -> float | None:
        return (term.size / total.u_c) ** 2 if total and total.u_c else None

    squared = SQUARED_DIVISORS.get(row.distribution or "")
    return Contribution(
        row=row,
        u=term.u,
        contribution=term.size,
        share=None if row.scu_only else share_of(miu),
        share_scu=share_of(scu),
        divisor=term.divisor,
        formula=f"a/√{squared}" if squared else "a/k" if row.distribution else None,
        offset=term.offset,
        reported_u=state(term.u, rounding),
        reported_contribution=state(term.size, rounding),
    )


def _categories(terms: Sequence[_Term], rounding: Rounding, *, with_scu: bool) -> tuple[CategoryTotal, ...]:
    totals = []
    for category in CATEGORIES:
        if members := [term for term in terms if term.row.category == category]:
            own = [term for term in members if not term.row.scu_only]
            miu = _root_sum_of_squares(own) if own else None
            scu = _root_sum_of_squares(members) if with_scu else None
            stated = [None if u is None else state(u, rounding) for u in (miu, scu)]
            totals.append(CategoryTotal(category, miu, scu, *stated))
    return tuple(totals)


def _model(measurand: str, terms: Sequence[_Term]) -> str:
    def written(row: Row) -> str:
        factor = "" if abs(row.sensitivity) == 1 else f"{format_number(abs(row.sensitivity))} × "
        return f"{'−' if row.sensitivity < 0 else '+'} {factor}{row.symbol}"

    return f"{measurand} = {' '.join(written(term.row) for term in terms).removeprefix('+ ') or '0'}"


def _applicability(terms: Sequence[_Term], u_c: float) -> tuple[str, ...]:
    """Where the sum may be far from normal (IEC TR 61000-1-6 4.3)."""
    doubt = "so the result may not be normally distributed, and k = 2 may not mean 95 %."
    active = [term for term in terms if term.size]
    warnings = [
        f"The {term.row.distribution} row {term.row.symbol} dominates the budget, {doubt}"
        for term in active
        if term.row.distribution != "normal" and (term.size / u_c) ** 2 > DOMINANT_SHARE
    ]
    if 0 < len(active) < 3:
        warnings.append(f"Fewer than three rows contribute, {doubt}")
    return tuple(warnings)
