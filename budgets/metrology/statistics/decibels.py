"""Between logarithmic and linear units."""

import math

import numpy as np

from budgets.metrology.calculators import calculate
from budgets.metrology.calculators.calculator import CAROBBI, TR
from budgets.metrology.calculators.general import DECIBELS_PER_DECADE, QUANTITY
from budgets.metrology.calculators.logarithmic import COVERAGE_FACTOR, geometric_interval
from budgets.metrology.calculators.type_a import mean_and_deviation, mean_text
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.statistics.sampling import variation_deviation
from budgets.metrology.statistics.tool import Findings, Tool, ToolFigure

_GROUP = "Decibels and linear units"


def _to_percent(*, quantity: str, decibels: float) -> Findings:
    nepers = decibels / DECIBELS_PER_DECADE[quantity] * math.log(10)
    return Findings(
        [
            ToolFigure("factor", "Factor", math.exp(nepers)),
            ToolFigure("plus_percent", "Above the value by", 100 * math.expm1(nepers), "%"),
            ToolFigure("minus_percent", "Below the value by", -100 * math.expm1(-nepers), "%"),
        ]
    )


DB_TO_PERCENT = Tool(
    "db-to-percent",
    _GROUP,
    "dB to per cent",
    "An interval that is symmetric in dB reaches further up than down in linear units.",
    CAROBBI,
    ("factor = 10^(U/m)", "above: 10^(U/m) − 1", "below: 1 − 10^(−U/m)"),
    (QUANTITY, Input("decibels", "Uncertainty ±U", "dB", minimum=0)),
    _to_percent,
    {"quantity": "field", "decibels": 3.99},
)


def _to_decibels(*, quantity: str, meaning: str, percent: float) -> Findings:
    if meaning == "standard":
        found = calculate({"name": "linear-to-db", "quantity": quantity, "relative": percent})
        u = ToolFigure("u_db", "Standard uncertainty", found.plus, "dB")
        shift = ToolFigure("shift_db", "Shift of the estimate", found.estimate_shift, "dB")
        return Findings([u, shift], warnings=found.warnings)
    slope = DECIBELS_PER_DECADE[quantity] / math.log(10)
    plus = ToolFigure("plus_db", "Above the value by", slope * math.log1p(percent / 100), "dB")
    if percent >= 100:
        return Findings([plus], warnings=("The lower limit reaches zero, which has no value in dB.",))
    return Findings(
        [plus, ToolFigure("minus_db", "Below the value by", -slope * math.log1p(-percent / 100), "dB")]
    )


PERCENT_TO_DB = Tool(
    "percent-to-db",
    _GROUP,
    "Per cent to dB",
    "Limits, or a relative standard uncertainty, in dB.",
    CAROBBI,
    (
        "limits: m lg(1 ± p)",
        "standard uncertainty: u = m lg(e) p",
        "its shift of the estimate: −½ m lg(e) p²",
    ),
    (
        QUANTITY,
        Input(
            "meaning",
            "The percentage is",
            kind="choice",
            choices={"limits": "A pair of limits ±p", "standard": "A relative standard uncertainty"},
        ),
        Input("percent", "Percentage p", "%", minimum=0, maximum=1000),
    ),
    _to_decibels,
    {"quantity": "power", "meaning": "standard", "percent": 20},
)


def _geometric(*, quantity: str, readings: list[float], k: float) -> Findings:
    mean, s = mean_and_deviation(readings)
    log_mean, log_s = mean_and_deviation(np.log10(readings))
    count, centre, variation = len(readings), 10**log_mean, s / mean
    if k * log_s > 100:
        raise refuse("readings", "are too widely spread for an interval to be given")
    low, high = geometric_interval(centre, 10**log_s, k)
    return Findings(
        [
            ToolFigure("count", "Number of readings N", count),
            ToolFigure(
                "geometric_mean", "Geometric mean x_g", centre, text=mean_text(centre, min(s, centre))
            ),
            ToolFigure("geometric_deviation", "Geometric standard deviation s_g, a factor", 10**log_s),
            ToolFigure(
                "geometric_deviation_of_mean", "That of the geometric mean", 10 ** (log_s / math.sqrt(count))
            ),
            ToolFigure("low", "A reading lies above", low),
            ToolFigure("high", "A reading lies below", high),
            ToolFigure(
                "deviation_db", "Standard deviation in dB", DECIBELS_PER_DECADE[quantity] * log_s, "dB"
            ),
            ToolFigure("mean", "Arithmetic mean", mean, text=mean_text(mean, s)),
            ToolFigure("deviation", "Standard deviation s", s),
            ToolFigure("variation_percent", "Coefficient of variation", 100 * variation, "%"),
            ToolFigure(
                "variation_deviation_percent",
                "Its own standard deviation",
                100 * variation_deviation(variation, count),
                "%",
            ),
        ]
    )


GEOMETRIC = Tool(
    "geometric",
    _GROUP,
    "Geometric statistics",
    "The geometric mean and standard deviation of widely spread positive readings, beside their "
    "coefficient of variation.",
    f"{CAROBBI}; {TR}, 5.4.3",
    (
        "x_g = 10^(mean of lg x)",
        "s_g = 10^s(lg x), and for the mean s_g^(1/√N)",
        "a reading lies within k factors s_g either side of x_g",
        "in dB: m s(lg x)",
        "coefficient of variation v = s/mean, with the standard deviation v √((1 + 2v²)/(2N))",
    ),
    (
        QUANTITY,
        Input("readings", "Readings", kind="numbers", above=0, help="In a linear unit, never in dB."),
        COVERAGE_FACTOR,
    ),
    _geometric,
    {"quantity": "field", "readings": [1, 10, 100]},
)
