"""The shape of a trace: its distinct peaks and the frequencies it covers."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.conformity.decision import Floats

Indices = NDArray[np.intp]
Span = tuple[float, float]
# From, to and the bandwidth there, all in hertz.
Bandwidths = tuple[tuple[float, float, float], ...]

# The 6 dB measuring bandwidths of CISPR 16-1-1: bands A, B, C and D, and above 1 GHz.
_BAND_EDGES_HZ = np.array([150e3, 30e6, 1e9])
_BANDWIDTHS_HZ = np.array([200.0, 9e3, 120e3, 1e6])
PEAK_DIP_DB = 3.0
PEAK_BINS = 2000
FEWEST_SWEEP_POINTS = 100
HOLE_STEPS = 10


def bandwidth(frequency_hz: Floats, named: Bandwidths = ()) -> Floats:
    """Return the measuring bandwidth: that which a limit names, the narrower on a shared end, or CISPR's."""
    widths = _BANDWIDTHS_HZ[_BAND_EDGES_HZ.searchsorted(frequency_hz, "right")]
    for low, high, width in sorted(named, key=lambda each: -each[2]):
        widths[(frequency_hz >= low) & (frequency_hz <= high)] = width
    return widths


def _envelope(frequency_hz: Floats, values: Floats) -> Indices:
    """The highest point in each of PEAK_BINS equal steps of lg f."""
    if len(values) <= PEAK_BINS:
        return np.arange(len(values))
    inner = frequency_hz.searchsorted(np.geomspace(frequency_hz[0], frequency_hz[-1], PEAK_BINS + 1)[1:-1])
    edges = np.unique([0, *inner, len(values)]).tolist()
    return np.array([start + values[start:stop].argmax() for start, stop in pairwise(edges)])


def distinct_peaks(frequency_hz: Floats, values: Floats, count: int) -> Indices:
    """The highest peaks, highest first. −inf marks a point that does not count.

    A peak is distinct if the envelope dips by PEAK_DIP_DB between it and anything higher, so the flanks and
    the ripple of one emission are listed once.
    """
    kept = _envelope(frequency_hz, values)
    envelope = values[kept]
    padded = np.concatenate([[-np.inf], envelope, [-np.inf]])
    tops = np.flatnonzero((envelope > padded[:-2]) & (envelope >= padded[2:]))
    found: list[int] = []
    for top in tops[np.argsort(-envelope[tops], kind="stable")]:
        height, left, right = envelope[top], envelope[:top][::-1], envelope[top + 1 :]
        if _dips_first(left, left >= height, height) and _dips_first(right, right > height, height):
            found.append(top)
            if len(found) == count:
                break
    return kept[np.array(found, dtype=np.intp)]


def _dips_first(side: Floats, higher: NDArray[np.bool_], height: float) -> bool:
    return not higher.any() or bool((side[: higher.argmax()] <= height - PEAK_DIP_DB).any())


def is_sweep(frequency_hz: Floats) -> bool:
    """Many evenly stepped points, as against final measurements at chosen frequencies."""
    if len(frequency_hz) < FEWEST_SWEEP_POINTS:
        return False
    steps = np.diff(frequency_hz[:10_000])
    steps = steps[steps > 0]
    even = np.abs(np.diff(steps)) <= 0.25 * steps[1:]
    return len(steps) >= FEWEST_SWEEP_POINTS - 1 and bool(even.mean() >= 0.8)


def covered_spans(frequency_hz: Floats, *, sweep: bool, named: Bandwidths = ()) -> list[Span]:
    """Each point covers half a bandwidth to either side. A sweep covers its steps too, but not a hole."""
    if not len(frequency_hz):
        return []
    steps = np.diff(frequency_hz)
    breaks = np.flatnonzero(steps > min([_BANDWIDTHS_HZ[0], *(width for *_, width in named)]))
    breaks = breaks[steps[breaks] > bandwidth(frequency_hz[breaks], named)]
    if sweep and len(breaks):
        moving = np.flatnonzero(steps)
        padded, places = np.pad(steps[moving], 3), moving.searchsorted(breaks) + 3
        before, after = (np.min([padded[places + way * n] for n in (1, 2, 3)], axis=0) for way in (-1, 1))
        breaks = breaks[steps[breaks] > HOLE_STEPS * np.maximum(before, after)]
    lows, highs = frequency_hz[np.append(0, breaks + 1)], frequency_hz[np.append(breaks, -1)]
    return merged(
        zip(
            (lows - bandwidth(lows, named) / 2).tolist(),
            (highs + bandwidth(highs, named) / 2).tolist(),
            strict=True,
        )
    )


def holes(frequency_hz: Floats, left_out_hz: Floats, named: Bandwidths = ()) -> list[Span]:
    """Where a sweep lacks a level that it should have, and its neighbours' bandwidths do not reach."""
    after = np.unique(frequency_hz.searchsorted(left_out_hz[~np.isin(left_out_hz, frequency_hz)]))
    after = after[(after > 0) & (after < len(frequency_hz))]
    before_hz, after_hz = frequency_hz[after - 1], frequency_hz[after]
    lows, highs = before_hz + bandwidth(before_hz, named) / 2, after_hz - bandwidth(after_hz, named) / 2
    return list(zip(lows[lows < highs].tolist(), highs[lows < highs].tolist(), strict=True))


def merged(spans: Iterable[Span]) -> list[Span]:
    union: list[Span] = []
    for low, high in sorted(spans):
        if union and low <= union[-1][1]:
            union[-1] = union[-1][0], max(high, union[-1][1])
        else:
            union.append((low, high))
    return union


def uncovered(needed: Iterable[Span], covered: Iterable[Span]) -> list[Span]:
    gaps, union = [], merged(covered)
    for low, high in merged(needed):
        reached = low
        for start, end in union:
            if start < high and end > reached:
                if start > reached:
                    gaps.append((reached, start))
                reached = end
        if reached < high:
            gaps.append((reached, high))
    return gaps


def remeasured(
    frequency_hz: Floats, levels: Floats, finals_hz: Floats, *, sweep: bool, named: Bandwidths = ()
) -> NDArray[np.bool_]:
    """Which points of a prescan were measured again at one of `finals_hz`.

    They are those within half a bandwidth of it, the point of a sweep in whose step it lies, and the flanks
    within one bandwidth that are no higher than these.
    """
    if not (len(frequency_hz) and len(finals_hz)):
        return np.zeros(len(frequency_hz), dtype=bool)
    if np.array_equal(frequency_hz, finals_hz):
        return np.ones(len(frequency_hz), dtype=bool)
    final = nearest(finals_hz, frequency_hz)
    distance = np.abs(frequency_hz - finals_hz[final]) / bandwidth(frequency_hz, named)
    hit = distance <= 0.5
    if sweep:
        edges = np.ravel(covered_spans(frequency_hz, sweep=True, named=named))
        hit[nearest(frequency_hz, finals_hz[edges.searchsorted(finals_hz) % 2 == 1])] = True
    tops = np.full(len(finals_hz), -np.inf)
    np.maximum.at(tops, final[hit], levels[hit])
    return hit | ((distance <= 1) & (levels <= tops[final]))


def nearest(rising: Floats, wanted: Floats) -> Indices:
    return ((rising[1:] + rising[:-1]) / 2).searchsorted(wanted)
