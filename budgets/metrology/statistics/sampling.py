"""What a few readings can and cannot show."""

import math
from statistics import NormalDist

import numpy as np

from budgets.metrology.calculators.calculator import TR
from budgets.metrology.calculators.normality import SIGNIFICANCE, normality_of
from budgets.metrology.calculators.type_a import eta, mean_and_deviation
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.statistics.tool import (
    PROBABILITY,
    SLACK,
    Findings,
    Tool,
    ToolFigure,
    Verdict,
    gamma_interval,
    root_gamma_moments,
    tails,
)

_GROUP = "Readings"


def variation_deviation(variation: float, count: int) -> float:
    """Return the standard deviation of a coefficient of variation found from normal readings."""
    return variation * math.sqrt((1 + 2 * variation**2) / (2 * count))


def _small_sample(
    *, count: int, probability: float, deviation: float | None = None, variation: float | None = None
) -> Findings:
    low, high = map(math.sqrt, gamma_interval((count - 1) / 2, probability))
    p = tails(probability)[1]
    limit = NormalDist().inv_cdf(p)
    limit_error = math.sqrt(p * (1 - p) / count) / NormalDist().pdf(limit)
    mean, spread = root_gamma_moments((count - 1) / 2)
    figures = [
        ToolFigure("spread_percent", "Relative spread of s", 100 / math.sqrt(2 * (count - 1)), "%"),
        ToolFigure("exact_spread_percent", "The same, exactly", 100 * spread / mean, "%"),
        ToolFigure("s_mean", "s is on average", mean, "σ"),
        ToolFigure("s_low", "s lies above", low, "σ"),
        ToolFigure("s_high", "s lies below", high, "σ"),
        ToolFigure("eta", "η(ν)", eta(count - 1)),
        ToolFigure(
            "limit_error_percent", "Standard error of an empirical limit", 100 * limit_error / limit, "%"
        ),
    ]
    if deviation is not None:
        figures += [
            ToolFigure("sigma_low", "Given your s, σ lies above", deviation / high),
            ToolFigure("sigma_high", "Given your s, σ lies below", deviation / low),
        ]
    if variation is not None:
        own = variation_deviation(variation, count)
        figures.append(ToolFigure("variation_deviation", "Standard deviation of your v", own))
    return Findings(figures)


SMALL_SAMPLE = Tool(
    "small-sample",
    _GROUP,
    "Small samples",
    "How far a standard deviation, or a limit read from the data, can be trusted after N normal readings.",
    f"{TR}, 5.3.2 and 5.4",
    (
        "relative spread of s ≈ 1/√(2(N − 1))",
        "exactly, s has the mean c σ and the relative spread √(1 − c²)/c, with c = √(2/ν) Γ(N/2)/Γ(ν/2)",
        "the standard deviation of v = s/mean is v √((1 + 2v²)/(2N))",
        "s/σ = √(χ²/ν), with ν = N − 1",
        "standard error of the quantile ξ_p = √(p(1 − p)/N)/g(ξ_p), given as a share of ξ_p",
    ),
    (
        Input("count", "Number of readings N", minimum=2, maximum=1_000_000, whole=True),
        PROBABILITY,
        Input("deviation", "Standard deviation s found", optional=True, above=0),
        Input(
            "variation",
            "Coefficient of variation v found",
            optional=True,
            above=0,
            maximum=100,
            help="As a fraction, and only of a linear quantity: not of levels in dB.",
        ),
    ),
    _small_sample,
    {"count": 10},
)


def _repeatability(*, first: float, second: float, u: float) -> Findings:
    difference, critical = abs(first - second), 1.96 * math.sqrt(2) * u
    verdict = (
        Verdict("agree", True, "The two readings agree.")
        if difference <= critical * (1 + SLACK)
        else Verdict("disagree", False, "The two readings disagree: the conditions have probably changed.")
    )
    figures = [
        ToolFigure("difference", "Difference", difference),
        ToolFigure("critical", "Largest allowed", critical),
    ]
    return Findings(figures, verdict)


REPEATABILITY = Tool(
    "repeatability",
    _GROUP,
    "Repeatability check",
    "Whether two fresh readings agree with the repeatability evaluated earlier.",
    f"{TR}, 5.3.2, Example 1",
    ("the readings agree if |Q₁ − Q₂| ≤ 1.96 √2 u",),
    (
        Input("first", "First reading Q₁"),
        Input("second", "Second reading Q₂"),
        Input("u", "Standard uncertainty u", above=0, help="Of a single reading, in the readings’ unit."),
    ),
    _repeatability,
    {"first": 45.2, "second": 45.9, "u": 0.382},
)


def _normality(*, readings: list[float]) -> Findings:
    mean_and_deviation(readings)
    if (found := normality_of(np.array(readings))) is None:
        raise refuse("readings", "must be at least three, and not all equal")
    verdict = (
        Verdict("not-normal", False, "The readings do not look normally distributed.")
        if found.is_doubtful
        else Verdict(
            "normal", True, "Nothing speaks against a normal distribution. Few readings can show little."
        )
    )
    figures = [
        ToolFigure("count", "Readings tested", found.tested),
        ToolFigure("w", "W", found.w),
        ToolFigure("p", "Probability p", found.p, text="below 0.0001" if found.p < 1e-4 else ""),
    ]
    return Findings(figures, verdict)


NORMALITY = Tool(
    "normality",
    _GROUP,
    "Normality test",
    "Whether readings look normally distributed, as the factor η and Student’s t assume.",
    f"{TR}, 5.2.3.3.1",
    (f"Shapiro-Wilk; the readings are in doubt where p < {SIGNIFICANCE}",),
    (Input("readings", "Readings", kind="numbers"),),
    _normality,
    {"readings": [45.2, 45.6, 44.9, 45.4, 45.1]},
)
