"""Decision rules: from a level, a limit and U_lab to a verdict (CISPR 16-4-2 4.1; ILAC G8)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import format_number
from budgets.metrology.stating import denoised

Floats = NDArray[np.float64]

SLACK_DB = 1e-9
RULES = {
    "cispr": "CISPR: add the excess of U_lab over U_cispr",
    "simple": "Simple acceptance: U_lab is only stated",
    "maximum": "Maximum uncertainty: add the excess of U_lab over U_max",
    "guard-band": "Guard band: add a multiple of U_lab",
    "four-outcome": "Four outcomes: conditional within the guard band",
}
GUARDED_RULES = ("guard-band", "four-outcome")
# In rising precedence. A level shown to be over the limit stays so whatever else is measured.
VERDICTS = ("pass", "conditional-pass", "incomplete", "needs-final", "conditional-fail", "fail")
PASS, CONDITIONAL_PASS, INCOMPLETE, NEEDS_FINAL, CONDITIONAL_FAIL, FAIL = range(len(VERDICTS))
# Each reads no lower than those before it.
DETECTORS = ("average", "rms-average", "quasi-peak", "peak")
NO_BUDGET = -1


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """A budget's figures as its report states them, in dB, so that a reader can redo any decision."""

    name: str
    u_lab: float
    k: float = 2
    u_cispr: float | None = None
    scu: float | None = None
    scu_k: float = 2
    band_hz: tuple[float, float] | None = None
    polarisation: str | None = None

    def risk(self, excess: float) -> float:
        """The probability that the true level is over the limit, Φ((level − limit)/u_c)."""
        return _normal_probability(excess * self.k / self.u_lab)

    def risk_scu(self, excess: float) -> float | None:
        return _normal_probability(excess * self.scu_k / self.scu) if self.scu else None


def _normal_probability(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


@dataclass(frozen=True)
class Rule:
    name: str
    u_max: float | None = None
    guard_factor: float | None = None

    def __post_init__(self) -> None:
        if self.name not in RULES:
            raise InputError(Problem("rule", f"must be one of: {', '.join(RULES)}"))
        if self.name == "maximum" and self.u_max is None:
            raise InputError(Problem("u_max", "is needed for the rule “maximum”"))
        if self.u_max is not None and self.name != "maximum":
            raise InputError(Problem("u_max", "belongs to the rule “maximum” only"))
        if self.guard_factor is not None and self.name not in GUARDED_RULES:
            raise InputError(Problem("guard_factor", "belongs to “guard-band” and “four-outcome” only"))
        if self.u_max is not None and not 0 <= self.u_max <= 100:
            raise InputError(Problem("u_max", "must lie between 0 and 100 dB"))
        if not 0 <= self.factor <= 10:
            raise InputError(Problem("guard_factor", "must lie between 0 and 10"))

    @property
    def factor(self) -> float:
        return 1.0 if self.guard_factor is None else self.guard_factor

    def can_use(self, budget: Uncertainty) -> bool:
        return self.name != "cispr" or budget.u_cispr is not None

    def added(self, budget: Uncertainty) -> float:
        """What joins the level before it is compared with the limit. NaN where the rule cannot be used."""
        if self.name == "simple":
            return 0.0
        if self.name in GUARDED_RULES:
            return float(denoised(self.factor * budget.u_lab))
        allowed = budget.u_cispr if self.name == "cispr" else self.u_max
        return math.nan if allowed is None else max(0.0, float(denoised(budget.u_lab) - denoised(allowed)))

    def describe(self) -> str:
        """The rule in words, for a statement (ISO/IEC 17025 7.8.6.2)."""
        guard = f"The guard band is w = {format_number(self.factor)} × U_lab."
        return {
            "cispr": "CISPR 16-4-2, 4.1. Where U_lab exceeds U_cispr, the excess is added to the level. "
            "The level passes if it is then not above the limit.",
            "simple": "Simple acceptance (shared risk). A level passes if it is not above the limit; "
            "U_lab is stated and nothing is added.",
            "maximum": f"Maximum uncertainty. Where U_lab exceeds U_max = {format_number(self.u_max or 0)} "
            "dB, the excess is added to the level. The level passes if it is then not above the limit.",
            "guard-band": f"Guarded acceptance (ILAC G8). {guard} "
            "A level passes if level + w is not above the limit.",
            "four-outcome": f"Four outcomes (ILAC G8). {guard} A level passes up to limit − w, passes "
            "conditionally up to the limit, fails conditionally up to limit + w, and fails above that.",
        }[self.name]


def between(frequency_hz: Floats, low: float, high: float) -> slice:
    """The rising frequencies from `low` to `high`, both included."""
    return slice(int(frequency_hz.searchsorted(low, "left")), int(frequency_hz.searchsorted(high, "right")))


def choose_budgets(
    frequency_hz: Floats, budgets: Sequence[Uncertainty], rule: Rule, polarisation: str | None = None
) -> NDArray[np.int16]:
    """For each rising frequency, the index of the budget that adds most there, or NO_BUDGET.

    On a tie the largest U_lab is taken, and then the first.
    """

    def precedence(index: int) -> tuple[float, float, int]:
        budget = budgets[index]
        return rule.added(budget) if rule.can_use(budget) else -1, budget.u_lab, -index

    chosen = np.full(len(frequency_hz), NO_BUDGET, dtype=np.int16)
    for index in sorted(range(len(budgets)), key=precedence):
        if not polarisation or budgets[index].polarisation in (None, polarisation):
            chosen[between(frequency_hz, *(budgets[index].band_hz or (0, math.inf)))] = index
    return chosen


def by_budget(values: Iterable[float], chosen: NDArray[np.int16]) -> Floats:
    """Each point's value from one for each budget; NaN where it has none."""
    return np.array([*values, math.nan]).take(chosen)


def judge(margin: Floats, added: Floats, rule: Rule, detector_above: ArrayLike = 0) -> NDArray[np.int8]:
    """Indices into VERDICTS, for margin = limit − level − added.

    `detector_above` is positive where the level's detector reads higher than the limit's, and so can prove
    only a pass, and negative where it reads lower, and so can prove only a fail.
    """
    over = margin < -SLACK_DB
    verdicts = over.astype(np.int8) * np.int8(FAIL)
    if rule.name == "four-outcome":
        verdicts[over & (margin + 2 * added >= -SLACK_DB)] = CONDITIONAL_FAIL
        verdicts[over & (margin + added >= -SLACK_DB)] = CONDITIONAL_PASS
    above = np.asarray(detector_above)
    if above.any():
        failing = verdicts >= CONDITIONAL_FAIL
        verdicts[failing & (above > 0)] = NEEDS_FINAL
        verdicts[~failing & (above < 0)] = INCOMPLETE
    return verdicts


def detector_above(detector: str, limit_detector: str) -> int:
    return DETECTORS.index(detector) - DETECTORS.index(limit_detector)


def settled(margin: float) -> float:
    """A margin without binary noise, so that its sign agrees with the verdict."""
    return 0.0 if abs(margin) <= SLACK_DB else round(float(margin), 12)
