"""The field in an ideal reverberation chamber."""

import math

from budgets.metrology.calculators.calculator import TR
from budgets.metrology.schema.inputs import Input
from budgets.metrology.statistics.tool import PROBABILITY, Findings, Tool, ToolFigure, gamma_interval, tails

_GROUP = "Reverberation chambers"
_DB_PER_LN = 10 / math.log(10)


def _field(*, direct: float, probability: float) -> Findings:
    from scipy.special import chndtrix

    low, high = (math.sqrt(chndtrix(p, 2, direct**2)) for p in tails(probability))
    return Findings(
        [
            ToolFigure("low", "The magnitude lies above", low, "σ"),
            ToolFigure("high", "The magnitude lies below", high, "σ"),
            ToolFigure("width_db", "Width of that interval", 20 * math.log10(high / low), "dB"),
        ]
    )


CHAMBER_FIELD = Tool(
    "chamber-field",
    _GROUP,
    "One field component",
    "The interval for the magnitude at one stirrer position: Rayleigh, or Rice with a direct part.",
    f"{TR}, 5.2.3.4",
    (
        "g(a) = (a/σ²) exp(−(a² + a₀²)/(2σ²)) I₀(a a₀/σ²)",
        "σ is the standard deviation of the real or imaginary part",
    ),
    (
        Input(
            "direct",
            "Direct part a₀",
            "σ",
            default=0,
            minimum=0,
            maximum=100,
            help="0 for a fully stirred field.",
        ),
        PROBABILITY,
    ),
    _field,
    {"direct": 10.54},
)


def _mean(*, positions: int, axes: int, probability: float, imperfection: float | None = None) -> Findings:
    from scipy.special import digamma, polygamma

    def low_by(shape: int) -> float:
        return _DB_PER_LN * (math.log(shape) - digamma(shape))

    def spread(shape: int) -> float:
        return _DB_PER_LN * math.sqrt(polygamma(1, shape))

    shape = axes * positions
    low, high = gamma_interval(shape, probability)
    figures = [
        ToolFigure("power_low", "Mean power lies above", low, "× its expectation"),
        ToolFigure("power_high", "Mean power lies below", high, "× its expectation"),
        ToolFigure("field_low", "Its root lies above", math.sqrt(low), "× the r.m.s. field"),
        ToolFigure("field_high", "Its root lies below", math.sqrt(high), "× the r.m.s. field"),
        ToolFigure("low_db", "Lower end in dB", 10 * math.log10(low), "dB"),
        ToolFigure("high_db", "Upper end in dB", 10 * math.log10(high), "dB"),
        ToolFigure("u_intrinsic_db", "Intrinsic field uncertainty u of the mean power", spread(shape), "dB"),
        ToolFigure("u_sample_db", "u of one sample", spread(axes), "dB"),
        ToolFigure("db_average_low_by", "Averaging in dB instead reads low by", low_by(axes), "dB"),
    ]
    if imperfection is not None:
        figures.append(
            ToolFigure("u_site_db", "Site uncertainty u", math.hypot(spread(shape), imperfection), "dB")
        )
    return Findings(figures)


CHAMBER_MEAN = Tool(
    "chamber-mean",
    _GROUP,
    "Mean over stirrer positions",
    "The interval for the mean power, the error of averaging in dB, and the site uncertainty.",
    f"{TR}, 4.2, 5.4.5 and 5.5",
    (
        "the mean power is gamma-distributed with shape dN",
        "u = 10 lg(e) √ψ′(dN), where ψ is the digamma function and N = 1 for one sample",
        "an average in dB reads low by 10 lg(e) (ln d − ψ(d))",
        "u_site² = u_intrinsic² + u_imperfection²",
    ),
    (
        Input("positions", "Independent positions N", minimum=1, maximum=1_000_000, whole=True),
        Input("axes", "Axes of the antenna or probe d", default=1, minimum=1, maximum=3, whole=True),
        PROBABILITY,
        Input("imperfection", "Standard uncertainty of site imperfection", "dB", optional=True, minimum=0),
    ),
    _mean,
    {"positions": 12},
)
