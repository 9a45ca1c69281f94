"""Scans against every line of a limit: the verdict, what is missing, and the worst peaks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.conformity import decision
from budgets.metrology.conformity.decision import VERDICTS, Floats, Rule, Uncertainty, detector_above
from budgets.metrology.conformity.limit_lines import Limit, LimitLine
from budgets.metrology.conformity.peaks import (
    Span,
    bandwidth,
    covered_spans,
    distinct_peaks,
    holes,
    is_sweep,
    remeasured,
    uncovered,
)
from budgets.metrology.conformity.result_data import Peak, VerdictPart, Verdicts
from budgets.metrology.notation import format_band, format_frequency

# Beyond the first few, only peaks that do not pass are listed: they are the ones to measure or to mend.
PEAKS_LISTED, MOST_PEAKS = 10, 50
_GAPS_KEPT = 50
_SUMMARIES = {
    "pass": "The item conforms to the limit under the decision rule stated.",
    "conditional-pass": "No level is above the limit, but at least one lies within the guard band below it.",
    "incomplete": "The measurements do not cover all that the limit requires, so conformity is not shown.",
    "needs-final": "A level that was measured with a higher detector than the limit’s does not pass. "
    "Conformity is open until it has been measured with the limit’s own.",
    "conditional-fail": "At least one level is above the limit, by no more than the guard band.",
    "fail": "The item does not conform to the limit under the decision rule stated.",
}


class NoBudgetError(ValueError):
    """Some points have no budget, or (`without_u_cispr`) only budgets that the rule cannot use."""

    def __init__(self, where: str, *, without_u_cispr: bool) -> None:
        super().__init__(where)
        self.where, self.without_u_cispr = where, without_u_cispr


@dataclass(frozen=True, kw_only=True)
class Measured:
    """One trace's levels in the limit's unit, at those of its rising frequencies where a limit applies.

    `swept` is what the whole trace covered; it is None for measurements at single frequencies.
    `conductor` tells apart what must be measured separately on one port, such as L and N.
    """

    name: str
    detector: str
    polarisation: str | None
    frequency_hz: Floats
    levels: Floats
    swept: list[Span] | None
    conductor: str | None = None

    @cached_property
    def spans(self) -> list[Span]:
        return covered_spans(self.frequency_hz, sweep=False) if self.swept is None else self.swept


def within_limit(
    frequency_hz: Floats, limit: Limit, *, finals: bool, left_out_hz: Floats | None = None
) -> tuple[slice | NDArray[np.intp], list[Span] | None]:
    """Which of a trace's points have a limit, and what it swept of the limit's range."""
    parts = [decision.between(frequency_hz, *span) for span in limit.spans]
    inside = parts[0] if len(parts) == 1 else np.r_[tuple(parts)]
    swept = None
    if not finals and is_sweep(frequency_hz):
        gaps = uncovered(limit.spans, covered_spans(frequency_hz, sweep=True))
        swept = uncovered(
            limit.spans, gaps + ([] if left_out_hz is None else holes(frequency_hz, left_out_hz))
        )
    return inside, swept


def listed_spans(spans: Sequence[Sequence[float]], most: int = 4) -> str:
    names = [format_band(span) if span[0] < span[1] else format_frequency(span[0]) for span in spans[:most]]
    return ", ".join(names) + (" and further ranges" if len(spans) > most else "")


def budgets_at(
    frequency_hz: Floats, budgets: Sequence[Uncertainty], rule: Rule, polarisation: str | None = None
) -> NDArray[np.int16]:
    """As `choose_budgets`, but a point that cannot be decided is an error, and is never passed over."""
    chosen = decision.choose_budgets(frequency_hz, budgets, rule, polarisation)
    lacking = chosen == decision.NO_BUDGET
    without_u_cispr = not lacking.any()
    for index, budget in enumerate(budgets):
        if without_u_cispr and not rule.can_use(budget):
            lacking |= chosen == index
    if lacking.any():
        ends = np.flatnonzero(np.diff(lacking, prepend=False, append=False)).reshape(-1, 2) - [0, 1]
        where = listed_spans(frequency_hz[ends[:_GAPS_KEPT]].tolist())
        raise NoBudgetError(
            where + (f", {polarisation}" if polarisation else ""), without_u_cispr=without_u_cispr
        )
    return chosen


def assess_traces(
    traces: Sequence[Measured], limit: Limit, budgets: Sequence[Uncertainty], rule: Rule
) -> Verdicts:
    """Judge the traces. The result has a part for each limit line, polarisation and conductor."""
    chosen = [budgets_at(trace.frequency_hz, budgets, rule, trace.polarisation) for trace in traces]
    positions = {(trace.polarisation, trace.conductor) for trace in traces}
    positions |= {(polarisation, None) for polarisation in limit.polarisations}
    parts = [
        _part(line, position, traces, chosen, budgets, rule)
        for line in limit.lines
        for position in sorted(positions, key=str)
    ]
    for part in parts:
        # A polarisation that the limit does not ask for can fail, but is never missed.
        if limit.polarisations and part["polarisation"] not in limit.polarisations:
            part["gaps"] = []
        if part["gaps"]:
            part["verdict"] = overall([part["verdict"], "incomplete"])
    verdict = overall([part["verdict"] for part in parts])
    return {
        "verdict": verdict,
        "summary": _SUMMARIES[verdict],
        "missing": [_missing(part) for part in parts if part["gaps"]],
        "parts": parts,
        "sharing_finals": list(dict.fromkeys(_sharing_finals(traces))),
        "budgets_used": [index for index in range(len(budgets)) if any((c == index).any() for c in chosen)],
    }


def _sharing_finals(traces: Sequence[Measured]) -> list[str]:
    """Overlapping prescans that one set of final measurements settles, though they may be of L and N."""
    names = []
    for one, other in combinations((trace for trace in traces if trace.swept), 2):
        alike = [
            each
            for each in traces
            if (each.polarisation, each.conductor) == (one.polarisation, one.conductor)
        ]
        if (
            any(each is other for each in alike)
            and one.detector == other.detector
            and one.frequency_hz[0] < other.frequency_hz[-1]
            and other.frequency_hz[0] < one.frequency_hz[-1]
            and any(detector_above(one.detector, each.detector) > 0 for each in alike)
        ):
            names += [one.name, other.name]
    return names


def overall(verdicts: Sequence[str]) -> str:
    return max(verdicts, key=VERDICTS.index)


def _missing(part: VerdictPart) -> str:
    position = part["polarisation"] or part["conductor"]
    where = f", {position}" if position else ""
    return f"Not measured for the {part['detector']} limit{where}: {listed_spans(part['gaps'])}."


def _part(
    line: LimitLine,
    position: tuple[str | None, str | None],
    traces: Sequence[Measured],
    chosen: Sequence[NDArray[np.int16]],
    budgets: Sequence[Uncertainty],
    rule: Rule,
) -> VerdictPart:
    own = [
        (place, trace)
        for place, trace in enumerate(traces)
        if (trace.polarisation, trace.conductor) == position
    ]
    able = [trace for _, trace in own if detector_above(trace.detector, line.detector) >= 0]
    counts, peaks = np.zeros(len(VERDICTS), dtype=int), list[Peak]()
    for place, trace in own:
        above = detector_above(trace.detector, line.detector)
        limit = line.at(trace.frequency_hz)
        added = decision.by_budget(map(rule.added, budgets), chosen[place])
        margin = limit - trace.levels
        margin -= added
        verdicts = decision.judge(margin, added, rule, above)
        counted = np.isfinite(limit) & (verdicts != decision.INCOMPLETE)
        for other in able:
            if detector_above(trace.detector, other.detector) > 0:
                sweep = trace.swept is not None
                counted &= ~remeasured(trace.frequency_hz, trace.levels, other.frequency_hz, sweep=sweep)
        counts += [np.count_nonzero(counted & (verdicts == code)) for code in range(len(VERDICTS))]
        for index in _worst(trace, np.where(counted, -margin, -np.inf), verdicts):
            budget, level = budgets[chosen[place][index]], float(trace.levels[index])
            peaks.append(
                {
                    "frequency_hz": float(trace.frequency_hz[index]),
                    "trace": place,
                    "detector": trace.detector,
                    "level": level,
                    "limit": float(limit[index]),
                    "added": float(added[index]),
                    "margin": decision.settled(margin[index]),
                    "verdict": VERDICTS[verdicts[index]],
                    "risk": budget.risk(level - limit[index]),
                    "risk_scu": budget.risk_scu(level - limit[index]),
                    "budget": budget.name,
                }
            )
    found = {VERDICTS[code]: int(count) for code, count in enumerate(counts) if count}
    gaps = uncovered(line.spans, (span for trace in able for span in trace.spans))
    return {
        "detector": line.detector,
        "polarisation": position[0],
        "conductor": position[1],
        "verdict": overall(["pass", *found]),
        "counts": found,
        "gaps": [list(gap) for gap in gaps[:_GAPS_KEPT]],
        "peaks": _distinct(peaks),
    }


def _worst(trace: Measured, excess: Floats, verdicts: NDArray[np.int8]) -> list[int]:
    if trace.swept is None:
        found = np.argsort(-excess, kind="stable")[:MOST_PEAKS]
    else:
        found = distinct_peaks(trace.frequency_hz, excess, MOST_PEAKS)
    # Where the guard band changes with the budget, the point that decides need not have the least margin.
    counted = np.isfinite(excess)
    gravest = verdicts.max(where=counted, initial=0)
    if gravest > verdicts[found].max(initial=0):
        found = np.append(found, np.where(verdicts == gravest, excess, -np.inf).argmax())
    return found[counted[found]].tolist()


def _distinct(peaks: list[Peak]) -> list[Peak]:
    """An emission that several traces show is listed once, at its worst."""
    listed: list[Peak] = []
    for peak in sorted(peaks, key=lambda each: (-VERDICTS.index(each["verdict"]), each["margin"])):
        reach = float(bandwidth(np.array([peak["frequency_hz"]]))[0]) / 2
        if all(abs(peak["frequency_hz"] - other["frequency_hz"]) > reach for other in listed):
            listed.append(peak)
    further = [peak for peak in listed[PEAKS_LISTED:MOST_PEAKS] if peak["verdict"] != "pass"]
    return listed[:PEAKS_LISTED] + further
