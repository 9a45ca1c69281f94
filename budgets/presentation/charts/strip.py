"""A strip over frequency that shows which parts of a band are covered."""

import math
from collections.abc import Iterable, Sequence
from typing import TypedDict

# In per cent, so that a narrow gap can still be seen.
_NARROWEST = 1


class StripPart(TypedDict):
    x: str
    width: str
    state: str


def strip_parts(
    band: Sequence[float] | None, parts: Iterable[tuple[Sequence[float] | None, str]]
) -> list[StripPart]:
    """Place each band with its state on a logarithmic axis, in per cent. No band fills the whole strip."""
    low, high = (math.log(max(end, 1e-3)) for end in band or (1, 10))
    placed: list[StripPart] = []
    for own, state in parts:
        ends = (
            [100 * (math.log(max(end, 1e-3)) - low) / (high - low or 1) for end in own]
            if band and own
            else [0, 100]
        )
        start, end = max(ends[0], 0), min(ends[1], 100)
        x, width = min(start, 100 - _NARROWEST), max(end - start, _NARROWEST)
        placed.append({"x": f"{x:.2f}", "width": f"{width:.2f}", "state": state})
    return placed
