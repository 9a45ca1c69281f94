"""How pages and the statement set verdicts and levels. Nothing here decides anything."""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import TypedDict

from budgets.metrology import format_frequency
from budgets.metrology.conformity.decision import RULES
from budgets.metrology.conformity.result_data import LevelTerm, Peak, Verdicts
from budgets.models.records import StatedBudget

_TONES = {"pass": "good", "fail": "bad", "conditional-fail": "bad"}
_NAMES = {"needs-final": "Needs final measurement"}


def verdict_name(verdict: str) -> str:
    return _NAMES.get(verdict) or verdict.replace("-", " ").capitalize()


def verdict_tone(verdict: str) -> str:
    return _TONES.get(verdict, "warn")


def decibels(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def margin(value: float) -> str:
    """With the digits needed to show its sign: a level just over the limit never reads as 0.00."""
    places = 2 if value == 0 or abs(value) >= 0.01 else -math.floor(math.log10(abs(value)))
    return f"{value:.{places}f}".replace("-", "−")


def frequency(hertz: float) -> str:
    return format_frequency(float(f"{hertz:.7g}"))


def risk(probability: float | None) -> str:
    if probability is None:
        return "–"
    text = "<0.1" if probability < 0.001 else ">99.9" if probability > 0.999 else f"{probability * 100:.1f}"
    return f"{text}\u00a0%"


def rule_name(key: str) -> str:
    return RULES[key].partition(":")[0]


def with_scu(budgets: Sequence[StatedBudget]) -> bool:
    return any(budget["scu"] for budget in budgets)


def peak_columns(budgets: Sequence[StatedBudget]) -> int:
    return 8 + with_scu(budgets) + (len(budgets) > 1)


def closest_peak(result: Verdicts) -> Peak | None:
    return min(
        (peak for part in result["parts"] for peak in part["peaks"]), key=itemgetter("margin"), default=None
    )


class LevelSums(TypedDict):
    """The peaks that share their corrections, and so one table."""

    title: str
    terms: list[LevelTerm]
    peaks: list[Peak]


def level_sums(result: Verdicts) -> list[LevelSums]:
    """Group the peaks whose level is more than their reading."""
    groups: dict[tuple[object, ...], LevelSums] = {}
    for part in result["parts"]:
        for peak in part["peaks"]:
            if terms := peak.get("corrections"):
                key = part["polarisation"], *((each["name"], each["certificate_id"]) for each in terms)
                group = groups.setdefault(
                    key, {"title": part["polarisation"] or "", "terms": terms, "peaks": []}
                )
                if not any(
                    (each["trace"], each["frequency_hz"]) == (peak["trace"], peak["frequency_hz"])
                    for each in group["peaks"]
                ):
                    group["peaks"].append(peak)
    return list(groups.values())
