"""Where a stored result and a recomputed one differ."""

import math
from collections.abc import Mapping
from typing import Any

from budgets.metrology.calculators.radiated import DISTANCE
from budgets.metrology.engine.result_data import ResultData

# Wording and drawing, which a later version may improve without changing a figure.
PRESENTATION = {
    "warnings",
    "sentence",
    "working",
    "formula",
    "model",
    "curve",
    "histogram",
    "density",
    "split",
    "notes",
    "summary",
    "missing",
}


def result_differences(stored: Any, recomputed: Any, path: str = "") -> list[str]:
    """Where the figures of two results differ. A field that either lacks is passed over."""
    if isinstance(stored, Mapping) and isinstance(recomputed, Mapping):
        pairs = [
            (name, stored[name], recomputed[name])
            for name in stored
            if name in recomputed and name not in PRESENTATION
        ]
    elif (
        isinstance(stored, list | tuple)
        and isinstance(recomputed, list | tuple)
        and len(stored) == len(recomputed)
    ):
        pairs = [(str(index), *pair) for index, pair in enumerate(zip(stored, recomputed, strict=True))]
    elif _same(stored, recomputed) or (stored is None and path in ("exact", "monte_carlo")):
        return []
    else:
        return [f"{path or 'the result'} is recorded as {stored!s:.60}, and computed as {recomputed!s:.60}"]
    return [
        each
        for name, was, now in pairs
        for each in result_differences(was, now, f"{path}.{name}".lstrip("."))
    ]


def _same(stored: Any, recomputed: Any) -> bool:
    try:
        return stored == recomputed or math.isclose(stored, recomputed, rel_tol=1e-6, abs_tol=1e-12)
    except (TypeError, OverflowError):
        return False


def budget_differences(stored: Any, recomputed: ResultData, engine: object) -> list[str]:
    """Compare a budget's results. Of one by engine 1, pass over what was corrected without changing U."""
    if changed := _stated_differences(stored, recomputed):
        return changed
    if engine != "1":
        return result_differences(stored, recomputed)
    now, rows = dict(recomputed), [dict(row) for row in recomputed["contributions"]]
    if recomputed["worst_band_hz"]:
        # It named only the first interval of a flat stretch.
        del now["worst_band_hz"], now["scu_worst_band_hz"]
    if any(row["offset"] for row in rows):
        # It checked the coverage as if each row were centred on its estimate.
        del now["exact"], now["monte_carlo"]
    for row, figures in zip(rows, recomputed["contributions"], strict=True):
        if figures["plus"] != figures["minus"]:
            # It left the sensitivity out of an offset, and had the limits of a distance the other way round.
            del row["offset"]
            if figures["working"] and figures["working"]["title"] == DISTANCE.title:
                row["plus"], row["minus"] = figures["minus"], figures["plus"]
    return result_differences(stored, now | {"contributions": rows})


def _stated_differences(stored: Any, recomputed: ResultData) -> list[str]:
    """Where a stated U differs, every share does too, and only the U is worth saying."""
    found = []
    for name, key, now in (("U_lab", "miu", recomputed["miu"]), ("the SCU", "scu", recomputed["scu"])):
        was = stored.get(key) if isinstance(stored, Mapping) else None
        if now and isinstance(was, Mapping) and was.get("reported", now["reported"]) != now["reported"]:
            found.append(f"{name} is recorded as {was['reported']!s:.60}, and computed as {now['reported']}")
    return found
