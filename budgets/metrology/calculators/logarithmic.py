"""Calculators for positive quantities whose spread is too wide to be stated in per cent."""

import math

import numpy as np

from budgets.metrology.calculators.calculator import CAROBBI, TR, Calculated, Calculator, TrueShape, steps
from budgets.metrology.calculators.general import DECIBELS_PER_DECADE, QUANTITY
from budgets.metrology.notation import format_limit
from budgets.metrology.schema.inputs import Input
from budgets.metrology.stating import state_beside

COVERAGE_FACTOR = Input("k", "Coverage factor k of the interval", default=2, above=0, maximum=10)
DB_PER_LN = 10 / math.log(10)


def geometric_interval(median: float, deviation: float, k: float) -> tuple[float, float]:
    """Return x_g/u_g^k and x_g u_g^k."""
    return median / deviation**k, median * deviation**k


def _log_normal(
    *, quantity: str, given_as: str, median: float, k: float, factor: float = 1, decibels: float = 0
) -> Calculated:
    per_decade = DECIBELS_PER_DECADE[quantity]
    u = decibels if given_as == "decibels" else per_decade * math.log10(factor)
    deviation = 10 ** (u / per_decade)
    low, high = geometric_interval(median, deviation, k)
    working = steps(
        ("Geometric standard deviation u_g", state_beside(deviation, deviation - 1)),
        (
            "Coverage interval of the quantity",
            " to ".join(state_beside(end, min(end, high - low)) for end in (low, high)),
        ),
    )
    return Calculated("normal", u, u, k=1, working=working)


LOG_NORMAL = Calculator(
    "log-normal",
    "Log-normal quantity",
    CAROBBI,
    "normal in dB with u = m lg u_g; the quantity lies within k factors u_g either side of x_g",
    (
        QUANTITY,
        Input(
            "given_as",
            "The spread is given as",
            kind="choice",
            choices={"factor": "A geometric standard deviation", "decibels": "A standard deviation in dB"},
            default="factor",
        ),
        Input(
            "factor",
            "Geometric standard deviation u_g",
            minimum=1,
            maximum=1e10,
            when={"given_as": ("factor",)},
        ),
        Input(
            "decibels", "Standard deviation", "dB", minimum=0, maximum=100, when={"given_as": ("decibels",)}
        ),
        Input("median", "Median x_g", default=1, above=0, help="It scales the interval, and not the row."),
        COVERAGE_FACTOR,
    ),
    _log_normal,
)


def _rayleigh() -> Calculated:
    u = DB_PER_LN * math.pi / math.sqrt(6)
    low, high = (format_limit(10 * math.log10(-math.log(above))) for above in (0.975, 0.025))
    working = steps(
        ("95 % interval about the mean power", f"{low} dB to +{high} dB"),
        ("Enters u_c", "with its mean and u"),
        ("Enters the exact interval and Monte Carlo", "with its true shape"),
    )
    shift = -DB_PER_LN * float(np.euler_gamma)
    return Calculated("normal", u, u, k=1, estimate_shift=shift, working=working, shape=TrueShape("rayleigh"))


RAYLEIGH = Calculator(
    "rayleigh",
    "One sample of a Rayleigh field",
    f"{TR}, 5.5",
    "in dB about the mean power: u = 10 lg(e) π/√6, and the mean is −10 lg(e) γ, with Euler’s constant γ",
    (),
    _rayleigh,
)
