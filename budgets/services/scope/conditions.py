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
    return fits_way(revision, way) and _fits_entry(revision, entry)


def _fits(its: object, ours: object) -> bool:
    return its == ours or not (its and ours)


def fits_way(revision: Revision, way: Way) -> bool:
    return (
        revision.parameter == way.parameter
        and _fits(revision.distance_m, way.distance_m)
        and _fits(revision.polarisation, way.polarisation)
    )


def _fits_entry(revision: Revision, entry: ScopeEntry) -> bool:
    if revision.measurement_type != entry.measurement_type or not _fits(revision.setup, entry.setup_slug):
        return False
    band, own = entry.band_hz, revision.band_hz
    return not (band and own and (own[1] <= band[0] or own[0] >= band[1]))


def serving(revisions: Iterable[Revision], entry: ScopeEntry) -> list[Revision]:
    ways, slug = ways_of(entry), entry.setup_slug
    # The set-up rules out most, and is the quickest to compare.
    near = (each for each in revisions if (each.setup or slug) == (slug or each.setup))
    return [each for each in near if _fits_entry(each, entry) and any(fits_way(each, way) for way in ways)]


def gaps_in(band: Span, revisions: Iterable[Revision]) -> list[Span]:
    return uncovered([band], [each.band_hz or band for each in revisions])
