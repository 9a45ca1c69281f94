"""Whether an instrument may be used under a tolerance (IEC TR 61000-1-6 Clause 6, Figure 17)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from budgets.metrology.calculators.calculator import TR
from budgets.metrology.calibration.levels import LevelPoint, deviation
from budgets.metrology.notation import format_number
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.statistics.tool import SLACK, Findings, Tool, ToolFigure, Verdict

# From best to worst.
TOLERANCE_VERDICTS = {
    "usable": "Inside the tolerance: usable as it is.",
    "usable-with-correction": "Inside the tolerance only after correction: usable with the correction.",
    "grey-zone": "Grey zone: outside the tolerance, though its uncertainty reaches into it. Not to be used.",
    "not-usable": "Outside the tolerance: not to be used.",
}


def against_tolerance(
    deviation: ArrayLike, tolerance: ArrayLike, uncertainty: ArrayLike, correction: ArrayLike = 0
) -> Any:
    """An array of keys of TOLERANCE_VERDICTS, for deviations from the middle of a band of ±tolerance.

    `correction` is added to the deviation. The corrected value is the best estimate, so one outside the
    band rules the instrument out even where the indication is inside.
    """
    allowed = np.multiply(tolerance, 1 + SLACK)
    corrected = np.abs(np.add(deviation, correction))
    inside = corrected <= allowed
    cases = [inside & (np.abs(deviation) <= allowed), inside, np.subtract(corrected, uncertainty) <= allowed]
    *better, worst = TOLERANCE_VERDICTS
    return np.select(cases, better, worst)


def _run(*, lower: float, upper: float, indication: float, correction: float, uncertainty: float) -> Findings:
    if upper <= lower:
        raise refuse("upper", "must be above the lower limit")
    key = str(
        against_tolerance(indication - (upper + lower) / 2, (upper - lower) / 2, uncertainty, correction)
    )
    corrected = indication + correction
    margin = min(upper - corrected, corrected - lower)
    if abs(margin) <= SLACK * (upper - lower) / 2:
        margin = 0.0
    figures = [
        ToolFigure("corrected", "Corrected value", corrected, text=format_number(corrected)),
        ToolFigure("margin", "Margin to the nearer limit, negative outside", margin),
    ]
    return Findings(figures, Verdict(key, key.startswith("usable"), TOLERANCE_VERDICTS[key]))


TOLERANCE = Tool(
    "tolerance",
    "Instruments and laboratories",
    "Instrument against a tolerance",
    "Whether an instrument may be used as it is, only with its correction, or not at all.",
    f"{TR}, Clause 6, Figure 17",
    (
        "q_c = q + correction",
        "usable if T_L ≤ q_c ≤ T_U, and without the correction if q is inside too",
        "grey zone if q_c is outside, but q_c ± U reaches into the tolerance",
    ),
    (
        Input("lower", "Lower tolerance limit T_L", help="All five values in one unit."),
        Input("upper", "Upper tolerance limit T_U"),
        Input("indication", "Indication q"),
        Input("correction", "Correction", default=0, help="From the certificate; it is added."),
        Input("uncertainty", "Expanded uncertainty U", minimum=0),
    ),
    _run,
    {"lower": -2, "upper": 2, "indication": 2.3, "correction": -0.6, "uncertainty": 0.5},
)


def judge_point(point: LevelPoint) -> str | None:
    """Return a key of TOLERANCE_VERDICTS, or None for a point that has no nominal value or tolerance."""
    above, plus, minus = deviation(point), point["plus"], point["minus"]
    if above is None or plus is None or minus is None:
        return None
    return str(against_tolerance(above - (plus - minus) / 2, (plus + minus) / 2, point["uncertainty"]))
