"""What a plot of an assessment shows: thinned traces, and each limit line with what the rule makes of it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from budgets.metrology.conformity.decision import (
    Floats,
    Rule,
    Uncertainty,
    between,
    by_budget,
    choose_budgets,
)
from budgets.metrology.conformity.limit_lines import Limit, LimitLine
from budgets.metrology.conformity.peaks import Span
from budgets.metrology.conformity.result_data import LimitCurves, TraceCurve
from budgets.metrology.conformity.traces import Measured
from budgets.metrology.thinning import thinned

# A step is drawn between two frequencies this far apart, relatively.
_BESIDE = 1e-9


def trace_curve(trace: Measured, band: Span, columns: int, keep_hz: Sequence[float] = ()) -> TraceCurve:
    """Every column's highest and lowest level, and the points at `keep_hz`. A hole in a sweep stays open."""
    inside = between(trace.frequency_hz, *band)
    part = slice(max(inside.start - 1, 0), inside.stop + 1)
    x, y = trace.frequency_hz[part], trace.levels[part]
    kept = np.union1d(thinned(np.log10(x), y, columns), np.flatnonzero(np.isin(x, keep_hz))).astype(int)
    x, y = x[kept], y[kept]
    middles = ((before[1] + after[0]) / 2 for before, after in pairwise(trace.swept or ()))
    holes = np.array([middle for middle in middles if x[0] < middle < x[-1]][:columns])
    places = x.searchsorted(holes)
    return {
        "name": trace.name,
        "detector": trace.detector,
        "polarisation": trace.polarisation,
        "conductor": trace.conductor,
        "dots": trace.swept is None,
        "x": np.insert(x, places, holes).tolist(),
        "y": _plain(np.insert(y, places, np.nan)),
    }


def limit_curves(limit: Limit, budgets: Sequence[Uncertainty], rule: Rule, band: Span) -> list[LimitCurves]:
    """For each line: the limit, the limit less what the rule adds, and the limit ± U_lab."""
    curves: list[LimitCurves] = []
    apart = any(budget.polarisation for budget in budgets) and limit.polarisations
    for line in limit.lines:
        x = _vertices(line, budgets, band)
        levels = line.at(x)
        for polarisation in apart or (None,):
            chosen = choose_budgets(x, budgets, rule, polarisation)
            added, u_lab = (
                by_budget(map(rule.added, budgets), chosen),
                by_budget((budget.u_lab for budget in budgets), chosen),
            )
            curves.append(
                {
                    "detector": line.detector,
                    "polarisation": polarisation,
                    "x": x.tolist(),
                    "limit": _plain(levels),
                    "adjusted": _plain(levels - added) if (added > 0).any() else None,
                    "lower": _plain(levels - u_lab),
                    "upper": _plain(levels + u_lab),
                }
            )
    return curves


def _vertices(line: LimitLine, budgets: Sequence[Uncertainty], band: Span) -> Floats:
    ends = [end for segment in line.segments for end in segment[:2]]
    ends += [end for budget in budgets for end in budget.band_hz or ()]
    x = np.union1d(np.outer(ends, [1 - _BESIDE, 1, 1 + _BESIDE]), np.geomspace(*band, 100))
    return x[between(x, *band)]


def _plain(values: Floats) -> list[float | None]:
    return np.where(np.isfinite(values), values.round(3), np.array(None)).tolist()
