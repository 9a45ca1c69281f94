"""Which frequencies the budgets of one measurement type cover."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from budgets.metrology import format_number
from budgets.metrology.notation import POLARISATIONS
from budgets.models import LabMeasurementType, LabUCispr, Revision
from budgets.presentation.charts.strip import StripPart, strip_parts
from budgets.services.catalogue.shipped import shipped_catalogue
from budgets.services.common.names import name_of_setup
from emclab.history.models import Change

Span = tuple[float, float]
# The edition, the measurement type, and a band for which the edition gives U_cispr.
Range = tuple[str, str, Span]


@dataclass(frozen=True, kw_only=True)
class BandCoverage:
    """The bands covered for one way to measure. None stands for every value that no budget names."""

    setup: str | None
    distance_m: float | None
    polarisation: str | None
    label: str
    range_hz: Span
    gaps_hz: list[Span]

    @property
    def bars(self) -> list[StripPart]:
        return strip_parts(self.range_hz, ((gap, "gap") for gap in self.gaps_hz))


def catalogue_at(moment: datetime) -> tuple[dict[str, str], list[Range]]:
    """The types' names by key, and the U_cispr ranges, with the lab's later changes undone."""
    later = Change.objects.filter(topic="catalogue", at__gt=moment)
    added = {change.subject for change in later if change.action == Change.Action.ADDED}
    shipped = shipped_catalogue()
    names = {key: kind.name for key, kind in shipped.types.items()} | {
        kind.key: kind.name
        for kind in LabMeasurementType.objects.order_by("pk")
        if f"catalogue/labmeasurementtype/{kind.pk}/" not in added
    }
    ranges = [
        (name, key, (float(low), float(high)))
        for name, edition in shipped.editions.items()
        for key, spans in edition.u_cispr.items()
        for low, high, _ in spans
    ]
    ranges += [
        (span.edition, span.measurement_type, (span.low_hz, span.high_hz))
        for span in LabUCispr.objects.all()
        if f"catalogue/labucispr/{span.pk}/" not in added
    ]
    for change in later:
        is_removal = change.action == Change.Action.DELETED and "/labucispr/" in change.subject
        if is_removal and change.subject not in added:
            was = {name: before for name, before, _ in change.fields}
            ranges.append((was["edition"], was["measurement type"], (was["low hz"], was["high hz"])))
    return names, ranges


def coverage_of(revisions: Sequence[Revision], ranges: Sequence[Range]) -> Iterator[BandCoverage]:
    """As u-lab/ answers: a budget that leaves out a selector serves every value of it."""
    tabulated = _tabulated_ranges(revisions, ranges)
    ways = sorted({(each.setup, each.distance_m or 0) for each in revisions})
    for setup, distance in ways:
        own = [
            each for each in revisions if each.setup in ("", setup) and each.distance_m in (None, distance)
        ]
        if not (bands := [each.band_hz for each in own if each.band_hz]):
            continue
        wanted = [*tabulated, *bands]
        whole = min(low for low, _ in wanted), max(high for _, high in wanted)
        gaps: dict[str | None, list[Span]] = {
            polarisation: _uncovered(
                whole, (each.band_hz or whole for each in own if each.polarisation in ("", polarisation))
            )
            for polarisation in POLARISATIONS
        }
        if len({tuple(each) for each in gaps.values()}) == 1:
            gaps = {None: gaps.popitem()[1]}
        for polarisation, spans in gaps.items():
            parts = (
                name_of_setup(setup)
                if setup
                else ("any other set-up" if any(way[0] for way in ways) else ""),
                f"{format_number(distance)} m"
                if distance
                else ("any other distance" if any(way[1] for way in ways) else ""),
                polarisation or ("both polarisations" if any(each.polarisation for each in own) else ""),
            )
            yield BandCoverage(
                setup=setup or None,
                distance_m=distance or None,
                polarisation=polarisation,
                label=", ".join(filter(None, parts)) or "any set-up",
                range_hz=whole,
                gaps_hz=spans,
            )


def _tabulated_ranges(revisions: Sequence[Revision], ranges: Sequence[Range]) -> list[Span]:
    """Where the budgets' editions give U_cispr for their type, or else where any edition does."""
    key, named = revisions[0].measurement_type, {each.reference_edition for each in revisions}
    of_type = [(edition, span) for edition, kind, span in ranges if kind == key]
    return [span for edition, span in of_type if edition in named] or [span for _, span in of_type]


def _uncovered(whole: Span, bands: Iterable[Span]) -> list[Span]:
    gaps, reached = [], whole[0]
    for low, high in [*sorted(bands), (whole[1], whole[1])]:
        if low > reached:
            gaps.append((reached, low))
        reached = max(reached, high)
    return gaps
