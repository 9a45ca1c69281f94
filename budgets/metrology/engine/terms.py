"""A row as a term of the budget: plain limits and a standard uncertainty, wherever they come from."""

import math
from dataclasses import dataclass, replace
from typing import Any

from budgets.metrology.calculators import calculate
from budgets.metrology.calculators.calculator import TrueShape, Working
from budgets.metrology.calculators.type_a import type_a
from budgets.metrology.document.budget import Document
from budgets.metrology.document.rows import SQUARED_DIVISORS, Row
from budgets.metrology.errors import BlankError, InputError, Problem
from budgets.metrology.notation import format_band, format_frequency
from budgets.metrology.stating import DEFAULT_ROUNDING, denoised

DIVISORS = {name: math.sqrt(squared) for name, squared in SQUARED_DIVISORS.items()}


@dataclass(slots=True)
class Term:
    """`row` has its limits filled in. With a table, they and `u` hold at one frequency, once it is chosen."""

    row: Row
    divisor: float | None
    u: float
    working: Working | None = None
    warnings: tuple[str, ...] = ()
    # Where the row's distribution only stands in for its true shape.
    shape: TrueShape | None = None

    @property
    def size(self) -> float:
        """c u, with its sign."""
        return self.row.sensitivity * self.u

    @property
    def shift(self) -> float:
        """How far the middle of the limits lies from the estimate (IEC TR 61000-1-6 5.1, step 4)."""
        row = self.row
        if row.plus == row.minus or row.already_corrected or _is_mismatch(row):
            return 0.0
        return float(denoised(row.plus or 0) - denoised(row.minus or 0)) / 2

    @property
    def offset(self) -> float:
        """What that shift does to the measurand."""
        return self.row.sensitivity * self.shift + 0.0

    def u_for(self, span: Any) -> Any:
        """The standard uncertainty where plus + minus is `span`, a number or an array."""
        u = span / 2 / self.divisor if self.divisor else span * 0.0
        return (u * u + self.row.uncorrected**2 / 3) ** 0.5 if self.row.uncorrected else u

    def with_limits(self, plus: float, minus: float) -> "Term":
        return replace(self, row=replace(self.row, plus=plus, minus=minus), u=self.u_for(plus + minus))


def terms_of(document: Document) -> list[Term]:
    """Raises InputError for what is wrong, and only then BlankError for what is missing."""
    if not document.contributions:
        raise BlankError(Problem("contributions", "the budget has no rows"))
    terms, errors = [], []
    for index, row in enumerate(document.contributions):
        try:
            terms.append(term_of(row, document))
        except InputError as error:
            errors.append((error, [replace(each, row=index, symbol=row.symbol) for each in error.problems]))
    if errors:
        errors = [each for each in errors if not isinstance(each[0], BlankError)] or errors
        raise type(errors[0][0])(*(problem for _, problems in errors for problem in problems))
    return terms


def blanks(document: Document) -> list[Problem]:
    """What is still to be filled in before there is a result."""
    try:
        terms_of(document)
    except BlankError as error:
        return list(error.problems)
    return []


def term_of(row: Row, document: Document) -> Term:
    if row.readings is not None or row.calculator is not None:
        return _worked_out(row, document)
    if row.by_frequency is not None:
        _check_span(row.by_frequency, document.band_hz)
        return Term(row, _divisor(row, needed=bool(row.by_frequency[:, 1:].any())), 0.0)
    if row.plus is None or row.minus is None:
        field = "plus" if row.plus is None else "minus"
        raise BlankError(Problem(field, "is blank, and a blank is not zero"))
    span = row.plus + row.minus
    term = Term(row, _divisor(row, needed=span > 0), 0.0)
    term.u = term.u_for(span)
    return term


def _divisor(row: Row, *, needed: bool) -> float | None:
    divisor = DIVISORS.get(row.distribution or "", row.k)
    if needed and not (divisor and row.distribution):
        raise BlankError(Problem("k" if row.distribution else "distribution", "is blank"))
    return divisor


def _check_span(table: Any, band_hz: tuple[float, float] | None) -> None:
    if not len(table):
        raise BlankError(Problem("by_frequency", "is blank, and a blank is not zero"))
    if band_hz is None:
        raise InputError(Problem("by_frequency", "needs the budget to have a frequency band"))
    low, high, first, last = map(float, (*band_hz, table[0, 0], table[-1, 0]))
    gaps = [(low, min(first, high))] * (first > low) + [(max(last, low), high)] * (last < high)
    if gaps:
        named = " and ".join(format_band(gap) if low < high else format_frequency(low) for gap in gaps)
        message = f"has no values for {named}: it covers {format_band((first, last))}"
        raise InputError(Problem("by_frequency", f"{message}, and a table is never extrapolated"))


def _worked_out(row: Row, document: Document) -> Term:
    rounding = document.rounding or DEFAULT_ROUNDING
    if row.calculator is not None:
        # A model or a sensitivity may convert the row's unit; otherwise it must be the budget's.
        unit = None if document.model or abs(row.sensitivity) != 1 else document.unit
        found = calculate(row.calculator, band_hz=document.band_hz, unit=unit, rounding=rounding)
    elif not row.readings:
        raise BlankError(Problem("readings", "is blank, and a blank is not zero"))
    elif row.of is None:
        raise BlankError(Problem("of", "is blank: say whether a test takes a single reading or the mean"))
    else:
        found = type_a(
            row.readings,
            of=row.of,
            small_sample=row.small_sample,
            reference_value=row.reference_value,
            rounding=rounding,
        )
    filled = replace(
        row,
        distribution=found.distribution,
        k=found.k,
        estimate=row.estimate + found.estimate_shift,
        dof=min((dof for dof in (row.dof, found.dof) if dof), default=None),
        evaluation="A" if found.evaluation == "A" else row.evaluation,
    )
    term = Term(
        filled, _divisor(filled, needed=False), 0.0, found.working, tuple(found.warnings), found.shape
    )
    return term.with_limits(found.plus, found.minus)


def _is_mismatch(row: Row) -> bool:
    """A mismatch's limits are uneven, yet its mean in dB is zero."""
    origins = ((row.calculator or {}).get("name"), row.link and row.link["kind"], *row.covers)
    return row.distribution == "u-shaped" and ("mismatch" in origins or "mismatch" in row.name.lower())
