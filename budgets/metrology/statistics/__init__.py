"""Statistics that stand alone, outside any budget."""

from collections.abc import Mapping

from budgets.metrology.statistics import (
    decibels,
    interlaboratory,
    production,
    reverberation,
    sampling,
    tolerance,
)
from budgets.metrology.statistics.tolerance import TOLERANCE_VERDICTS, against_tolerance
from budgets.metrology.statistics.tool import Tool

__all__ = ["TOLERANCE_VERDICTS", "TOOLS", "Tool", "against_tolerance"]

TOOLS: Mapping[str, Tool] = {
    tool.key: tool
    for tool in (
        decibels.DB_TO_PERCENT,
        decibels.PERCENT_TO_DB,
        decibels.GEOMETRIC,
        sampling.SMALL_SAMPLE,
        sampling.NORMALITY,
        sampling.REPEATABILITY,
        reverberation.CHAMBER_FIELD,
        reverberation.CHAMBER_MEAN,
        reverberation.CHAMBER_DEVIATION,
        production.SERIES_PRODUCTION,
        tolerance.TOLERANCE,
        interlaboratory.SPREAD,
        interlaboratory.NORMALISED_ERROR,
    )
}
