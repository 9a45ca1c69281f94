"""Series production: with 80 % confidence, 80 % of the units are within the limit."""

import math
from statistics import NormalDist

from budgets.metrology.calculators.calculator import CISPR_16_4_1
from budgets.metrology.calculators.type_a import mean_and_deviation, mean_text
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.statistics.tool import SLACK, Findings, Tool, ToolFigure, Verdict

_SHARE = _CONFIDENCE = 0.8


def tolerance_factor(count: int) -> float:
    """Return k from the non-central t distribution."""
    from scipy.special import nctdtrit

    root = math.sqrt(count)
    return float(nctdtrit(count - 1, NormalDist().inv_cdf(_SHARE) * root, _CONFIDENCE)) / root


def _series(*, levels: list[float], limit: float, k: float | None = None) -> Findings:
    if len(levels) < 3:
        raise refuse("levels", "must be those of at least three units")
    mean, s = mean_and_deviation(levels, "levels")
    factor = tolerance_factor(len(levels)) if k is None else k
    upper = mean + factor * s
    margin = 0.0 if abs(limit - upper) <= SLACK else limit - upper
    verdict = (
        Verdict("complies", True, "The series complies: mean + k s is not above the limit.")
        if margin >= 0
        else Verdict("does-not-comply", False, "The series does not comply: mean + k s is above the limit.")
    )
    figures = [
        ToolFigure("count", "Number of units n", len(levels)),
        ToolFigure("mean", "Mean level", mean, "dB", text=mean_text(mean, s)),
        ToolFigure("deviation", "Standard deviation s", s, "dB"),
        ToolFigure("k", "k, as computed" if k is None else "k, as entered", factor),
        ToolFigure("upper", "mean + k s", upper, "dB", text=mean_text(upper, s)),
        ToolFigure("margin", "Margin to the limit", margin, "dB"),
    ]
    caution = (
        "k is computed from the non-central t distribution. The table in your product standard may differ "
        "in the second decimal; if so, enter its k."
    )
    return Findings(figures, verdict, (caution,) * (k is None))


SERIES_PRODUCTION = Tool(
    "series-production",
    "Series production",
    "The 80 %/80 % rule",
    "Whether, with 80 % confidence, at least 80 % of the units of a series are within a limit.",
    f"The rule is named in {CISPR_16_4_1}; k is computed, and not taken from a standard’s table",
    ("the series complies if mean + k s ≤ limit, in dB", "k = t′(0.8; n − 1, z₀.₈ √n)/√n"),
    (
        Input(
            "levels",
            "Level of each unit",
            "dB",
            kind="numbers",
            help="All at one frequency, in the limit’s unit.",
        ),
        Input("limit", "Limit", "dB"),
        Input("k", "k from your standard’s table", optional=True, above=0, maximum=100),
    ),
    _series,
    {"levels": [36.1, 37.4, 35.2, 38.0, 36.8], "limit": 40},
)
