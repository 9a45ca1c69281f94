"""What a reader of a result should know before relying on its U."""

import math
from collections.abc import Sequence

from budgets.metrology.engine.combining import Combination
from budgets.metrology.engine.prepared import PreparedBudget
from budgets.metrology.engine.result import Combined
from budgets.metrology.engine.second_order import second_order_variance
from budgets.metrology.engine.terms import Term
from budgets.metrology.stating import state

# Our reading of "dominates" in IEC TR 61000-1-6 4.3: more variance than all other rows together.
DOMINANT_SHARE = 0.5
SECOND_ORDER_RISE = 0.05


def left_out_rows(budget: PreparedBudget, terms: Sequence[Term]) -> tuple[str, ...]:
    if budget.model is None:
        return ()
    used = budget.model.rows
    return tuple(
        term.row.symbol
        for index, term in enumerate(terms)
        if index not in used and (term.u or term.row.by_frequency is not None)
    )


def row_warnings(budget: PreparedBudget, terms: Sequence[Term], left_out: Sequence[str]) -> list[str]:
    warnings = [f"{term.row.symbol}: {warning}" for term in terms for warning in term.warnings]
    if left_out:
        warnings.append(f"The model equation leaves out {', '.join(left_out)}, which adds nothing to U.")
    return [*warnings, *budget.shared.warnings]


def model_warnings(
    budget: PreparedBudget,
    terms: Sequence[Term],
    scu_terms: Sequence[Term],
    miu: Combined,
    scu: Combined | None,
) -> list[str]:
    """Say where first order falls short of the model equation."""
    if budget.model is None:
        return []
    if budget.kinks:
        return [
            f"In the model equation, {budget.kinks[0]}. u_c and U leave that part out and must not be used: "
            "only the Monte Carlo result holds."
        ]
    used = budget.model.rows
    if flat := [
        term.row.symbol for index, term in enumerate(terms) if index in used and term.u and not term.size
    ]:
        return [
            f"The sensitivity to {', '.join(flat)} is zero at the estimates, so first order counts "
            "nothing for it and u_c may be too small. Check the result by Monte Carlo."
        ]
    for name, total, there in (("u_c", miu, terms), ("the SCU’s u_c", scu, scu_terms)):
        if total is None:
            continue
        variance = total.u_c**2 + second_order_variance(budget.model, there, scu=total is scu)
        if not variance >= 0:
            return [
                "The model equation is too far from linear within the rows’ uncertainties for u_c to be "
                "relied on. Check the result by Monte Carlo."
            ]
        if math.sqrt(variance) > (1 + SECOND_ORDER_RISE) * total.u_c:
            return [
                "The model equation is not linear enough: its second-order terms (JCGM 100 5.1.2) would "
                f"raise {name} from {state(total.u_c)} to {state(math.sqrt(variance))}. "
                "Check the result by Monte Carlo."
            ]
    return []


def applicability_warnings(rows: Combination, u_c: float) -> list[str]:
    """Where the sum may be far from normal (IEC TR 61000-1-6 4.3)."""
    doubt = "so the result may not be normally distributed, and k = 2 may not mean 95 %."
    active = [(term, size) for term, size in zip(rows.terms, rows.sizes, strict=True) if size]
    if active and not u_c:
        return ["The correlated rows cancel, so first order gives u_c = 0. Check the result by Monte Carlo."]
    warnings = []
    for term, size in active:
        if (size / u_c) ** 2 > DOMINANT_SHARE:
            row, is_rayleigh = term.row, term.shape and term.shape.name == "rayleigh"
            unapplied = (row.sensitivity * row.uncorrected / u_c) ** 2 / 3 > DOMINANT_SHARE
            shape = "rectangular" if unapplied else "Rayleigh" if is_rayleigh else row.distribution
            if shape not in ("normal", None):
                warnings.append(f"The {shape} row {row.symbol} dominates the budget, {doubt}")
    if 0 < len(active) < 3:
        warnings.append(f"Fewer than three rows contribute, {doubt}")
    return warnings
