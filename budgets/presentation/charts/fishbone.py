"""The cause-and-effect diagram of a budget: a bone for each cause, and a rib for each row."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypedDict

from budgets.metrology.notation import symbol_parts
from budgets.presentation.causes import OTHER, Cause, ranked_rows
from budgets.presentation.charts.labels import wrap

SPINE_END, SLANT, LINE, RIB_GAP = 594, 20, 12, 3
# So many lines on each side keep the drawing on one page.
MOST_BONES, MOST_LINES = 8, 24
_NAME_SIZE, _RIB_SIZE, _EFFECT_SIZE, _EFFECT_ROOM = 11.5, 10, 12, 56


class Label(NamedTuple):
    """One line of text, with the start of its baseline."""

    x: int
    y: int
    text: str


class Bone(TypedDict):
    cause: Cause
    path: str
    name: list[Label]
    ribs: list[Label]


class Fishbone(TypedDict):
    """Context for presentation/charts/fishbone.svg."""

    bones: list[Bone]
    spine: int
    height: int
    effect: list[Label]
    subscript: str
    box_top: int
    box_height: int


class _Wrapped(NamedTuple):
    cause: Cause
    name: list[str]
    ribs: list[list[str]]

    @property
    def height(self) -> int:
        return LINE * len(self.name) + sum(LINE * len(lines) + RIB_GAP for lines in self.ribs) + 16


def fishbone(causes: Sequence[Cause], measurand: str) -> Fishbone | None:
    """Lay the causes out above and below the spine. A single cause is worth no drawing."""
    if len(causes) < 2:
        return None
    if len(causes) > MOST_BONES:
        rest = [row for cause in causes[MOST_BONES - 1 :] for row in cause.rows]
        causes = [*causes[: MOST_BONES - 1], Cause(OTHER, ranked_rows(rest))]
    columns = math.ceil(len(causes) / 2)
    room = SPINE_END // columns
    # With the long bones on one side, the drawing is lowest.
    wrapped = sorted((_wrapped(cause, room) for cause in causes), key=lambda each: -each.height)
    base, subscript = symbol_parts(measurand)
    if len(wrap(base + subscript, _EFFECT_ROOM, _EFFECT_SIZE)) > 1:
        base, subscript = measurand, ""
    effect = wrap(base, _EFFECT_ROOM, _EFFECT_SIZE)
    half_box = 8 + LINE * len(effect) // 2
    spine, below = (max(half_box + 1, wrapped[first].height) for first in (0, columns))
    return {
        "bones": [
            _bone(each, 4 + room * (place % columns), spine, is_below=place >= columns)
            for place, each in enumerate(wrapped)
        ],
        "spine": spine,
        "height": spine + below,
        "effect": [Label(634, spine - half_box + 18 + LINE * at, text) for at, text in enumerate(effect)],
        "subscript": subscript,
        "box_top": spine - half_box,
        "box_height": 2 * half_box,
    }


def _wrapped(cause: Cause, room: int) -> _Wrapped:
    ribs, lines = list[list[str]](), 0
    for place, row in enumerate(cause.rows):
        own = wrap(row["name"] + "*" * row["scu_only"], room - SLANT - 14, _RIB_SIZE)
        lines += len(own)
        if ribs and lines > MOST_LINES:
            left = len(cause.rows) - place
            ribs.append([f"{left} smaller row{'s' * (left > 1)}"])
            break
        ribs.append(own)
    return _Wrapped(cause, wrap(cause.name, room - 8, _NAME_SIZE), ribs)


def _bone(wrapped: _Wrapped, left: int, spine: int, *, is_below: bool) -> Bone:
    name_height = LINE * len(wrapped.name) + 4
    length = wrapped.height - name_height
    tip = spine + length if is_below else spine - length
    path, ribs, y = f"M{left + 2} {tip}L{left + 2 + SLANT} {spine}", [], min(tip, spine) + 13
    for lines in wrapped.ribs:
        x = round(left + 2 + SLANT * (y - tip) / (spine - tip))
        path += f"M{x} {y}h6"
        # Above the spine the bone leans towards the later lines of a label.
        indent = 0 if is_below else round(SLANT * LINE * (len(lines) - 1) / length)
        ribs += [Label(x + 9 + indent, y + 3 + LINE * at, text) for at, text in enumerate(lines)]
        y += LINE * len(lines) + RIB_GAP
    top = tip + LINE if is_below else tip - name_height + LINE
    name = [Label(left, top + LINE * at, text) for at, text in enumerate(wrapped.name)]
    return {"cause": wrapped.cause, "path": path, "name": name, "ribs": ribs}
