"""Judging every point of some traces against one limit line, with final measurements settling prescans."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.conformity import decision
from budgets.metrology.conformity.decision import DETECTORS, Floats, Rule, Uncertainty, detector_above
from budgets.metrology.conformity.limit_lines import LimitLine
from budgets.metrology.conformity.peaks import nearest, remeasured
from budgets.metrology.conformity.traces import Measured


@dataclass
class JudgedTrace:
    """Each array has a value for each point. A final may take the limit and budget of one it settles."""

    trace: Measured
    limit: Floats
    added: Floats
    budget: NDArray[np.int16]
    # By point, the frequency of such a limit.
    limit_at_hz: Floats | None = None

    @property
    def margin(self) -> Floats:
        margin = self.limit - self.trace.levels
        margin -= self.added
        return margin


@dataclass(frozen=True)
class PointVerdicts:
    judged: JudgedTrace
    margin: Floats
    codes: NDArray[np.int8]
    # The points that bear on the verdict: they have a limit, and nothing has settled them.
    counted: NDArray[np.bool_]


def can_settle(final: Measured, prescan: Measured) -> bool:
    """A prescan that names no conductor is the maximum over all, so a final on any of them is one of it."""
    return (
        detector_above(prescan.detector, final.detector) > 0
        and final.polarisation == prescan.polarisation
        and prescan.conductor in (None, final.conductor)
    )


def judge_traces(
    line: LimitLine,
    traces: Sequence[Measured],
    chosen: Sequence[NDArray[np.int16]],
    budgets: Sequence[Uncertainty],
    rule: Rule,
) -> list[PointVerdicts]:
    """Return the verdicts of each trace. `chosen` has the index of each point's budget."""
    judged = [
        JudgedTrace(
            trace, line.at(trace.frequency_hz), decision.by_budget(map(rule.added, budgets), own), own
        )
        for trace, own in zip(traces, chosen, strict=True)
    ]
    finals = [each for each in judged if detector_above(each.trace.detector, line.detector) >= 0]
    swept_conductors = {each.conductor for each in traces if each.conductor and each.swept is not None}
    found = {}
    # The highest detector first, so that a limit is handed on from peak to quasi-peak to average.
    for place in sorted(range(len(traces)), key=lambda each: -DETECTORS.index(traces[each].detector)):
        own, trace = judged[place], traces[place]
        margin = own.margin
        codes = decision.judge(margin, own.added, rule, detector_above(trace.detector, line.detector))
        counted = np.isfinite(own.limit) & (codes != decision.INCOMPLETE)
        needing = counted & (codes != decision.PASS)
        settled_on: dict[str | None, NDArray[np.bool_]] = {}
        for final in finals:
            if can_settle(final.trace, trace):
                sweep, conductor = trace.swept is not None, final.trace.conductor
                settled = remeasured(
                    trace.frequency_hz,
                    trace.levels,
                    final.trace.frequency_hz,
                    sweep=sweep,
                    named=trace.bandwidths,
                )
                _hand_on_limits(own, np.flatnonzero(settled & needing), final)
                settled_on[conductor] = settled | settled_on.get(conductor, False)
        if settled_on:
            counted &= ~_settled(settled_on, () if trace.conductor else swept_conductors)
        found[place] = PointVerdicts(own, margin, codes, counted)
    return [found[place] for place in range(len(traces))]


def _settled(
    settled_on: Mapping[str | None, NDArray[np.bool_]], each_of: Collection[str]
) -> NDArray[np.bool_]:
    """Where conductors were swept one by one, a point that names none must be settled on each of them."""
    settled = np.logical_or.reduce(list(settled_on.values()))
    for conductor in each_of:
        settled &= settled_on.get(conductor, False) | settled_on.get(None, False)
    return settled


def _hand_on_limits(prescan: JudgedTrace, points: NDArray[np.intp], final: JudgedTrace) -> None:
    """Give each final the lowest limit among the prescan's `points` that it settles, if its own is higher."""
    if not len(points):
        return
    hertz = final.trace.frequency_hz
    allowed = prescan.limit[points] - prescan.added[points]
    # The first of the finals at the nearest frequency stands for all of them.
    first = hertz.searchsorted(hertz[nearest(hertz, prescan.trace.frequency_hz[points])])
    order = np.lexsort((allowed, first))
    starts, leading = np.unique(first[order], return_index=True)
    strictest = np.full(len(hertz), -1)
    strictest[starts] = points[order[leading]]
    strictest = strictest[hertz.searchsorted(hertz)]
    taking = np.flatnonzero(strictest >= 0)
    given = strictest[taking]
    lower = prescan.limit[given] - prescan.added[given] < final.limit[taking] - final.added[taking]
    if not lower.any():
        return
    taking, given = taking[lower], given[lower]
    if final.limit_at_hz is None:
        final.limit_at_hz, final.budget = hertz.copy(), final.budget.copy()
    origin = prescan.trace.frequency_hz if prescan.limit_at_hz is None else prescan.limit_at_hz
    final.limit[taking], final.added[taking] = prescan.limit[given], prescan.added[given]
    final.budget[taking], final.limit_at_hz[taking] = prescan.budget[given], origin[given]
