"""The cause-and-effect diagram of a budget: a bone for each category of rows."""

import math

from budgets.metrology.engine.result_data import ContributionData, ResultData
from budgets.presentation.charts.labels import shorten

SPINE_END, RIB, SLANT = 594, 15, 26
MOST_BONES, MOST_RIBS = 6, 14
# The ribs' font size against the one that labels are measured in.
_SCALE = 10 / 12
CATEGORY_NAMES = {
    "eut": "EUT",
    "setup": "Set-up",
    "procedure": "Procedure",
    "environment": "Environment",
    "instrumentation": "Instrumentation",
}


def fishbone(result: ResultData, measurand: str) -> dict[str, object]:
    """Context for presentation/charts/fishbone.svg."""
    bones = _bones(result["contributions"])
    columns = math.ceil(len(bones) / 2)
    room = SPINE_END // columns
    above, below = (
        max((min(len(rows), MOST_RIBS) for _, rows in bones[side::2]), default=0) for side in (0, 1)
    )
    spine = 30 + RIB * above
    height = spine + (30 + RIB * below if below else 20)
    drawn = []
    for place, (name, rows) in enumerate(bones):
        left, down = 4 + room * (place // 2), place % 2
        tip = height - 18 if down else 18
        ribs = []
        for step, text in enumerate(_ribs(rows, (room - SLANT - 10) / _SCALE)):
            y = spine + 14 + RIB * step if down else tip + 10 + RIB * step
            x = round(left + 4 + SLANT * (y - tip) / (spine - tip))
            ribs.append({"x": x, "y": y, "text": text})
        drawn.append(
            {
                "name": name,
                "x": left,
                "label_y": height - 4 if down else 12,
                "path": f"M{left + 4} {tip}L{left + 4 + SLANT} {spine}",
                "ribs": ribs,
            }
        )
    return {"bones": drawn, "spine": spine, "height": height, "effect": shorten(measurand, 56)}


def _bones(rows: list[ContributionData]) -> list[tuple[str, list[ContributionData]]]:
    ranked = sorted(rows, key=lambda row: -row["contribution"])
    members = {
        key: own for key in CATEGORY_NAMES if (own := [row for row in ranked if row["category"] == key])
    }
    counts = dict.fromkeys(members, 1)
    # A long category spreads over more bones: to balance the drawing, or so that no row is left off.
    while (total := sum(counts.values())) < MOST_BONES:
        longest = max(members, key=lambda key: len(members[key]) / counts[key])
        if len(members[longest]) / counts[longest] <= (3 if total % 2 else 6 if total < 4 else MOST_RIBS):
            break
        counts[longest] += 1
    bones = []
    for key, own in members.items():
        each = math.ceil(len(own) / counts[key])
        for start in range(0, len(own), each):
            bones.append((CATEGORY_NAMES[key] + (", continued" if start else ""), own[start : start + each]))
    return bones


def _ribs(rows: list[ContributionData], room: float) -> list[str]:
    shown = rows if len(rows) <= MOST_RIBS else rows[: MOST_RIBS - 1]
    ribs = [shorten(row["name"], room) + "*" * row["scu_only"] for row in shown]
    return ribs + [f"{len(rows) - len(shown)} smaller rows"] * (len(shown) < len(rows))
