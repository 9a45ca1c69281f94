"""Fewer points for a plot, with no peak or trough lost."""

import numpy as np
from numpy.typing import NDArray


def thinned(position: NDArray[np.float64], values: NDArray[np.float64], columns: int) -> NDArray[np.intp]:
    """Rising indices of both ends, and of the least and greatest value in each of `columns` equal spans."""
    count = len(values)
    if count <= 2 * columns:
        return np.arange(count)
    edges = np.linspace(position[0], position[-1], columns + 1)[:-1]
    starts = np.unique(np.searchsorted(position, edges))
    lengths = np.diff(starts, append=count)
    kept = [np.array([0, count - 1])]
    for extreme in (np.minimum, np.maximum):
        hits = np.flatnonzero(values == np.repeat(extreme.reduceat(values, starts), lengths))
        kept.append(hits[np.searchsorted(hits, starts)])
    return np.unique(np.concatenate(kept))
