"""The field in an ideal reverberation chamber."""

import math
from dataclasses import replace

from budgets.metrology.calculators.calculator import TR
from budgets.metrology.calculators.logarithmic import DB_PER_LN
from budgets.metrology.schema.inputs import Input
from budgets.metrology.statistics.tool import (
    PROBABILITY,
    Findings,
    Tool,
    ToolFigure,
    gamma_interval,
    root_gamma_moments,
    tails,
)

_GROUP = "Reverberation chambers"
_POSITIONS = Input("positions", "Independent positions N", minimum=1, maximum=1_000_000, whole=True)
_AXES = Input("axes", "Axes of the antenna or probe d", default=1, minimum=1, maximum=3, whole=True)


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
        return DB_PER_LN * (math.log(shape) - digamma(shape))

    def spread(shape: int) -> float:
        return DB_PER_LN * math.sqrt(polygamma(1, shape))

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
        _POSITIONS,
        _AXES,
        PROBABILITY,
        Input("imperfection", "Standard uncertainty of site imperfection", "dB", optional=True, minimum=0),
    ),
    _mean,
    {"positions": 12},
)


def _spread_from_readings(kurtosis: float, count: int) -> float:
    """Return the relative spread of s to first order, from the exact variance of s²."""
    return math.sqrt((kurtosis - (count - 3) / (count - 1)) / count) / 2


def _amplitude_kurtosis(axes: int) -> float:
    # The moments of the root of a gamma variable of shape d.
    m1, m2, m3, m4 = (math.gamma(axes + order / 2) / math.gamma(axes) for order in (1, 2, 3, 4))
    return (m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4) / (m2 - m1**2) ** 2


def _deviation(*, positions: int, axes: int, probability: float) -> Findings:
    shape = axes * positions - 0.5
    low, high = gamma_interval(shape, probability)
    mean, spread = root_gamma_moments(shape)
    of_powers = _spread_from_readings(3 + 6 / axes, positions)
    of_amplitudes = _spread_from_readings(_amplitude_kurtosis(axes), positions)
    figures = [
        ToolFigure("power_spread_percent", "Relative spread of s of the power", 100 / math.sqrt(shape), "%"),
        ToolFigure("power_low", "It lies above", low, "σ"),
        ToolFigure("power_high", "It lies below", high, "σ"),
        ToolFigure("amplitude_mean", "s of the amplitude is on average", mean, "σ"),
        ToolFigure("amplitude_spread_percent", "Its relative spread", 100 * spread / mean, "%"),
        ToolFigure("amplitude_low", "It lies above", math.sqrt(low), "σ"),
        ToolFigure("amplitude_high", "It lies below", math.sqrt(high), "σ"),
        ToolFigure(
            "power_readings_percent", "From readings of power alone, s spreads by about", 100 * of_powers, "%"
        ),
        ToolFigure(
            "amplitude_readings_percent",
            "From readings of amplitude alone, by about",
            100 * of_amplitudes,
            "%",
        ),
    ]
    caution = (
        "The intervals hold where s is found from the real and imaginary parts of the field. If it is the "
        "plain standard deviation of power or amplitude readings, use the last two figures."
    )
    return Findings(figures, warnings=(caution,))


CHAMBER_DEVIATION = Tool(
    "chamber-deviation",
    _GROUP,
    "Spread of s in a chamber",
    "How far a standard deviation of the power or the amplitude can be trusted after N stirrer positions.",
    f"{TR}, 5.4.6",
    (
        "for the power, s/σ is gamma-distributed with shape dN − ½ and mean 1",
        "for the amplitude, s/σ is the root of that",
        "from the readings alone, the spread is about ½ √((β − (N − 3)/(N − 1))/N), with their kurtosis β",
    ),
    (replace(_POSITIONS, minimum=2), _AXES, PROBABILITY),
    _deviation,
    {"positions": 12},
)
