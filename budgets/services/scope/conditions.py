"""The ways to measure that an entry of the scope names, and the budgets that serve each."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

from budgets.metrology import format_number
from budgets.metrology.conformity.peaks import Span, uncovered
from budgets.models import Revision, ScopeEntry


@dataclass(frozen=True)
class Way:
    distance_m: float | None = None
    polarisation: str = ""
    parameter: str = ""

    @classmethod
    def of(cls, revision: Revision) -> "Way":
        return cls(revision.distance_m, revision.polarisation, revision.parameter)

    @property
    def geometry(self) -> str:
        distance = self.distance_m and f"{format_number(self.distance_m)} m"
        return ", ".join(each for each in (distance, self.polarisation) if each)


def ways_of(entry: ScopeEntry) -> list[Way]:
    axes = entry.distances_m or [None], entry.polarisations or [""], entry.parameters or [""]
    return [Way(*each) for each in product(*axes)]


def serves(revision: Revision, entry: ScopeEntry, way: Way) -> bool:
    """Match as u-lab/ does: what either side leaves out fits anything, but a parameter must be the same."""
    band, own = entry.band_hz, revision.band_hz
    pairs = (
        (revision.setup, entry.setup_slug),
        (revision.distance_m, way.distance_m),
        (revision.polarisation, way.polarisation),
    )
    return (
        (revision.measurement_type, revision.parameter) == (entry.measurement_type, way.parameter)
        and all(not (its and ours) or its == ours for its, ours in pairs)
        and not (band and own and (own[1] <= band[0] or own[0] >= band[1]))
    )


def serving(revisions: Iterable[Revision], entry: ScopeEntry) -> list[Revision]:
    ways = ways_of(entry)
    return [each for each in revisions if any(serves(each, entry, way) for way in ways)]


def gaps_in(band: Span, revisions: Iterable[Revision]) -> list[Span]:
    return uncovered([band], [each.band_hz or band for each in revisions])
