"""A trace as it is held against a limit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.conformity import decision
from budgets.metrology.conformity.decision import Floats
from budgets.metrology.conformity.limit_lines import Limit
from budgets.metrology.conformity.peaks import Bandwidths, Span, covered_spans, holes, is_sweep, uncovered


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
    bandwidths: Bandwidths = ()

    @cached_property
    def spans(self) -> list[Span]:
        return (
            covered_spans(self.frequency_hz, sweep=False, named=self.bandwidths)
            if self.swept is None
            else self.swept
        )


def within_limit(
    frequency_hz: Floats, limit: Limit, *, finals: bool, left_out_hz: Floats | None = None
) -> tuple[slice | NDArray[np.intp], list[Span] | None]:
    """Which of a trace's points have a limit, and what it swept of the limit's range."""
    parts = [decision.between(frequency_hz, *span) for span in limit.spans]
    inside = parts[0] if len(parts) == 1 else np.r_[tuple(parts)]
    swept = None
    if not finals and is_sweep(frequency_hz):
        gaps = uncovered(limit.spans, covered_spans(frequency_hz, sweep=True, named=limit.bandwidths))
        swept = uncovered(
            limit.spans,
            gaps + ([] if left_out_hz is None else holes(frequency_hz, left_out_hz, limit.bandwidths)),
        )
    return inside, swept
