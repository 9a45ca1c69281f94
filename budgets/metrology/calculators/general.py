"""Calculators that suit any kind of measurement."""

import math

from budgets.metrology.calculators.calculator import CAROBBI, TR, Calculated, Calculator, TrueShape, steps
from budgets.metrology.errors import BlankError, Problem
from budgets.metrology.notation import format_limit
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.stating import Rounding, state

DECIBELS_PER_DECADE = {"power": 10, "field": 20}
QUANTITY = Input(
    "quantity",
    "Kind of quantity",
    kind="choice",
    choices={"field": "Field, voltage or current (m = 20)", "power": "Power (m = 10)"},
)
_IN_THE_ROWS_UNIT = "In the row’s unit."
_LINEAR_UP_TO_PERCENT = 30


def _resolution(*, digit: float) -> Calculated:
    return Calculated("rectangular", digit / 2, digit / 2, unit=None)


RESOLUTION = Calculator(
    "resolution",
    "Resolution",
    "JCGM 100:2008, F.2.2.1",
    "a = half of one digit",
    (Input("digit", "Last digit shown", above=0, help=_IN_THE_ROWS_UNIT),),
    _resolution,
    fits=("receiver-reading",),
)


def _temperature(*, coefficient: float, excursion: float) -> Calculated:
    a = abs(coefficient) * excursion
    return Calculated("rectangular", a, a, unit=None)


TEMPERATURE = Calculator(
    "temperature",
    "Temperature",
    f"{TR}, 5.3.3",
    "a = |coefficient| × excursion",
    (
        Input("coefficient", "Temperature coefficient", "per K", help=_IN_THE_ROWS_UNIT),
        Input("excursion", "Largest excursion", "K", minimum=0, help="From the temperature at calibration."),
    ),
    _temperature,
    fits=("environment",),
)


def _skewed_triangle(*, lower: float, upper: float, mode: float) -> Calculated:
    if upper <= lower:
        raise refuse("upper", "must be above the lower limit")
    if not lower <= mode <= upper:
        raise refuse("mode", "must lie between the limits")
    # The same sum as in the formula, but of differences, so that a large common offset loses no digits.
    u = math.hypot(upper - lower, mode - lower, upper - mode) / 6
    half_width = u * math.sqrt(6)
    working = steps(
        ("Enters u_c as", "the symmetric triangle with the same mean and u"),
        ("Enters the exact interval and Monte Carlo", "with its skew"),
    )
    mean, above_lower = (lower + upper + mode) / 3, (upper - lower + (mode - lower)) / 3
    corners = tuple(corner - lower - above_lower for corner in (lower, mode, upper))
    return Calculated(
        "triangular",
        half_width,
        half_width,
        estimate_shift=mean,
        working=working,
        unit=None,
        shape=TrueShape("skewed", corners),
    )


SKEWED_TRIANGLE = Calculator(
    "skewed-triangle",
    "Skewed triangle",
    f"{TR}, 5.2.2",
    "mean = (a + b + c)/3; u² = (a² + b² + c² − ab − ac − bc)/18",
    (
        Input("lower", "Lower limit a", help="With its sign, in the row’s unit."),
        Input("upper", "Upper limit b"),
        Input("mode", "Most likely value c"),
    ),
    _skewed_triangle,
)


def _linear_to_db(*, quantity: str, relative: float) -> Calculated:
    slope, fraction = DECIBELS_PER_DECADE[quantity] / math.log(10), relative / 100
    u = slope * fraction
    rough = (
        f"Above {_LINEAR_UP_TO_PERCENT} % this conversion is only rough: "
        "convert the readings to dB and evaluate those instead."
    )
    warnings = (rough,) if relative > _LINEAR_UP_TO_PERCENT else ()
    return Calculated("normal", u, u, k=1, estimate_shift=-u * fraction / 2, warnings=warnings)


LINEAR_TO_DB = Calculator(
    "linear-to-db",
    "Per cent to dB",
    CAROBBI,
    "u = m lg(e) u(x)/x; the estimate shifts by −½ m lg(e) (u(x)/x)²",
    (QUANTITY, Input("relative", "Relative standard uncertainty u(x)/x", "%", minimum=0, maximum=1000)),
    _linear_to_db,
)


def _another_budget(
    *,
    budget: str,
    rounding: Rounding,
    revision: int | None = None,
    u_c: float | None = None,
    unit: str | None = None,
    dof: float | None = None,
) -> Calculated:
    if revision is None or u_c is None:
        raise BlankError(Problem("budget", f"no approved revision of {budget} has been taken over"))
    working = steps(
        ("Revision", f"{budget}-R{revision}"),
        ("Its u_c", f"{state(u_c, rounding)} {unit or ''}".strip() if u_c else state(u_c)),
        ("Its degrees of freedom", "infinite" if dof is None else format_limit(dof)),
    )
    return Calculated("normal", u_c, u_c, k=1, dof=dof, working=working, unit=unit)


ANOTHER_BUDGET = Calculator(
    "budget",
    "Another budget",
    "JCGM 100:2008, 4.1.2",
    "u = u_c of the revision in force",
    (Input("budget", "Budget", kind="budget"),),
    _another_budget,
    states_u=True,
    resolved=(
        Input("revision", "Revision", optional=True, minimum=1, whole=True),
        Input("u_c", "Combined standard uncertainty", optional=True, minimum=0),
        Input("unit", "Unit", kind="text", optional=True),
        Input("dof", "Degrees of freedom", optional=True, minimum=1),
    ),
)
