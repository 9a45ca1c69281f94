"""What a few readings can and cannot show."""

import math
from statistics import NormalDist

from budgets.metrology.calculators.calculator import TR
from budgets.metrology.calculators.type_a import eta
from budgets.metrology.schema.inputs import Input
from budgets.metrology.statistics.tool import (
    PROBABILITY,
    SLACK,
    Findings,
    Tool,
    ToolFigure,
    Verdict,
    gamma_interval,
    tails,
)

_GROUP = "Readings"


def _small_sample(*, count: int, probability: float, deviation: float | None = None) -> Findings:
    low, high = map(math.sqrt, gamma_interval((count - 1) / 2, probability))
    p = tails(probability)[1]
    limit = NormalDist().inv_cdf(p)
    limit_error = math.sqrt(p * (1 - p) / count) / NormalDist().pdf(limit)
    figures = [
        ToolFigure("spread_percent", "Relative spread of s", 100 / math.sqrt(2 * (count - 1)), "%"),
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
    return Findings(figures)


SMALL_SAMPLE = Tool(
    "small-sample",
    _GROUP,
    "Small samples",
    "How far a standard deviation, or a limit read from the data, can be trusted after N normal readings.",
    f"{TR}, 5.3.2 and 5.4",
    (
        "relative spread of s ≈ 1/√(2(N − 1))",
        "s/σ = √(χ²/ν), with ν = N − 1",
        "standard error of the quantile ξ_p = √(p(1 − p)/N)/g(ξ_p), given as a share of ξ_p",
    ),
    (
        Input("count", "Number of readings N", minimum=2, maximum=1_000_000, whole=True),
        PROBABILITY,
        Input("deviation", "Standard deviation s found", optional=True, above=0),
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
