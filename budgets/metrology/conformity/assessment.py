"""Scans against every line of a limit: the verdict, what is missing, and the worst peaks."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.conformity import decision
from budgets.metrology.conformity.decision import VERDICTS, Floats, Rule, Uncertainty, detector_above
from budgets.metrology.conformity.judging import PointVerdicts, can_settle, judge_traces
from budgets.metrology.conformity.limit_lines import Limit, LimitLine
from budgets.metrology.conformity.peaks import (
    Span,
    bandwidth,
    distinct_peaks,
    uncovered,
)
from budgets.metrology.conformity.result_data import Peak, VerdictPart, Verdicts
from budgets.metrology.conformity.traces import Measured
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
    parts: list[VerdictPart] = []
    for line in limit.lines:
        judged = judge_traces(line, traces, chosen, budgets, rule)
        parts += filter(None, (_part(line, each, judged, budgets) for each in sorted(positions, key=str)))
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
        if (
            (one.polarisation, one.conductor, one.detector)
            == (other.polarisation, other.conductor, other.detector)
            and one.frequency_hz[0] < other.frequency_hz[-1]
            and other.frequency_hz[0] < one.frequency_hz[-1]
            and any(can_settle(each, one) for each in traces)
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
    judged: Sequence[PointVerdicts],
    budgets: Sequence[Uncertainty],
) -> VerdictPart | None:
    """Return the outcome at one position, or None if the named conductors' outcomes say all."""
    polarisation, conductor = position
    counts, peaks, spans = np.zeros(len(VERDICTS), dtype=int), list[Peak](), list[Span]()
    for place, each in enumerate(judged):
        trace = each.judged.trace
        is_own = (trace.polarisation, trace.conductor) == position
        over_all = trace.polarisation == polarisation and trace.conductor is None and trace.swept is not None
        if (is_own or over_all) and detector_above(trace.detector, line.detector) >= 0:
            spans += trace.spans
        if is_own:
            counts += [np.count_nonzero(each.counted & (each.codes == code)) for code in range(len(VERDICTS))]
            worst = _worst(trace, np.where(each.counted, -each.margin, -np.inf), each.codes)
            peaks += [_peak(each, place, index, budgets) for index in worst]
    found = {VERDICTS[code]: int(count) for code, count in enumerate(counts) if count}
    gaps = uncovered(line.spans, spans)
    if conductor is None and any(each.judged.trace.conductor for each in judged):
        if not found:
            return None
        gaps = []
    return {
        "detector": line.detector,
        "polarisation": polarisation,
        "conductor": conductor,
        "verdict": overall(["pass", *found]),
        "counts": found,
        "gaps": [list(gap) for gap in gaps[:_GAPS_KEPT]],
        "peaks": _distinct(peaks),
    }


def _peak(verdicts: PointVerdicts, place: int, index: int, budgets: Sequence[Uncertainty]) -> Peak:
    judged, trace = verdicts.judged, verdicts.judged.trace
    budget, level, limit = (
        budgets[judged.budget[index]],
        float(trace.levels[index]),
        float(judged.limit[index]),
    )
    peak: Peak = {
        "frequency_hz": float(trace.frequency_hz[index]),
        "trace": place,
        "detector": trace.detector,
        "level": level,
        "limit": limit,
        "added": float(judged.added[index]),
        "margin": decision.settled(verdicts.margin[index]),
        "verdict": VERDICTS[verdicts.codes[index]],
        "risk": budget.risk(level - limit),
        "risk_scu": budget.risk_scu(level - limit),
        "budget": budget.name,
    }
    if judged.limit_at_hz is not None and judged.limit_at_hz[index] != peak["frequency_hz"]:
        peak["limit_at_hz"] = float(judged.limit_at_hz[index])
    return peak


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
    for peak in sorted(
        peaks,
        key=lambda each: (
            -VERDICTS.index(each["verdict"]),
            each["margin"],
            each["frequency_hz"],
            each["detector"],
        ),
    ):
        reach = float(bandwidth(np.array([peak["frequency_hz"]]))[0]) / 2
        if all(abs(peak["frequency_hz"] - other["frequency_hz"]) > reach for other in listed):
            listed.append(peak)
    further = [peak for peak in listed[PEAKS_LISTED:MOST_PEAKS] if peak["verdict"] != "pass"]
    return listed[:PEAKS_LISTED] + further
