"""What a calibration table says over a band. No table is ever extrapolated."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from budgets.metrology.errors import InputError, Problem
from budgets.metrology.notation import format_band, format_frequency

Floats = NDArray[np.float64]
Band = Sequence[float]
MAX_POINTS = 100_000


@dataclass(frozen=True)
class Quantity:
    name: str
    units: tuple[str, ...]
    # How it enters a level: +1 added to the reading, −1 subtracted, 0 not at all.
    sign: int = 0


QUANTITIES = {
    "antenna-factor": Quantity("Antenna factor", ("dB/m", "dBS/m"), +1),
    "loss": Quantity("Loss", ("dB",), +1),
    "gain": Quantity("Gain", ("dB", "dBi"), -1),
    "division-factor": Quantity("Division factor", ("dB",), +1),
    "transfer-impedance": Quantity("Transfer impedance", ("dBΩ",), -1),
    "transfer-admittance": Quantity("Transfer admittance", ("dBS",), +1),
    "correction": Quantity("Correction to add", ("dB",), +1),
    "deviation": Quantity("Error of indication", ("dB",), -1),
    "s21": Quantity("S21", ("dB",), -1),
    "s11": Quantity("S11", ("dB", "1")),
    "s22": Quantity("S22", ("dB", "1")),
    "vswr": Quantity("VSWR", ("1",)),
    "return-loss": Quantity("Return loss", ("dB",)),
    "impedance": Quantity("Impedance", ("Ω",)),
    "phase": Quantity("Phase", ("°",)),
    "site-deviation": Quantity("Site deviation", ("dB",)),
}
REFLECTIONS = ("s11", "s22", "vswr", "return-loss")


@dataclass(frozen=True)
class Series:
    """Values against rising frequency. A repeated frequency marks a step."""

    name: str
    frequency_hz: Floats
    values: Floats
    logarithmic: bool = False

    def require(self, band: Band) -> None:
        first, last = self.frequency_hz[0], self.frequency_hz[-1]
        gaps = [(band[0], min(first, band[1]))] if band[0] < first else []
        gaps += [(max(last, band[0]), band[1])] if band[1] > last else []
        if gaps:
            named = " and ".join(
                format_band(gap) if gap[0] < gap[1] else format_frequency(gap[0]) for gap in gaps
            )
            message = f"{self.name} covers {format_band((first, last))}, which leaves out {named}"
            raise InputError(Problem("", message))

    def around(self, band: Band) -> slice:
        """The points in the band, and the nearest beyond an end that falls between two."""
        self.require(band)
        points = self.frequency_hz
        start, stop = np.searchsorted(points, band[0], "left"), np.searchsorted(points, band[1], "right")
        return slice(int(start - (points[start] > band[0])), int(stop + (points[stop - 1] < band[1])))

    def at(self, frequencies: ArrayLike) -> Floats:
        """Linear in the values, against f or lg f."""
        wanted = self._covered(frequencies)
        if self.logarithmic:
            return np.interp(np.log10(wanted), np.log10(self.frequency_hz), self.values)
        return np.interp(wanted, self.frequency_hz, self.values)

    def either_side(self, frequencies: ArrayLike) -> Floats:
        """As `at`, in two rows that differ only on a step: the value that arrives and the one that leaves."""
        wanted = self._covered(frequencies)
        below, above = self._neighbours(wanted)
        return np.where(above < below, self.values[[above, below]], self.at(wanted))

    def correction_at(self, rising_hz: Floats, sign: int) -> Floats:
        """Return the decibels to add to readings. On a step, the side that gives the higher level holds."""
        added = sign * self.at(rising_hz)
        for step in np.flatnonzero(np.diff(self.frequency_hz) == 0):
            # To the millihertz, as the frequencies of a scan are.
            on_it = slice(*rising_hz.searchsorted(self.frequency_hz[step] + np.array([-5e-4, 5e-4])))
            added[on_it] = (sign * self.values[step : step + 2]).max()
        return added

    def larger_beside(self, points: Floats) -> Floats:
        """Return the larger value in the interval below each point, and in the one above it, as two rows.

        `points` must hold every frequency of the table between its first and last. Beyond those two, the
        value is that of the point itself.
        """
        sides = self.larger_either_side(points)
        sides[1, :-1] = sides[0, 1:] = self.larger_at((points[:-1] + points[1:]) / 2)
        return sides

    def larger_at(self, frequencies: ArrayLike) -> Floats:
        """A point's own value; between two points, and on a step, the larger."""
        return self.larger_either_side(frequencies).max(axis=0)

    def larger_either_side(self, frequencies: ArrayLike) -> Floats:
        """As `larger_at`, in two rows that keep the sides of a step apart."""
        below, above = self._neighbours(self._covered(frequencies))
        sides = self.values[[above, below]]
        return np.where(above < below, sides, sides.max(axis=0))

    def _neighbours(self, wanted: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The last point at or below each frequency, and the first at or above it."""
        return np.searchsorted(self.frequency_hz, wanted, "right") - 1, np.searchsorted(
            self.frequency_hz, wanted
        )

    def _covered(self, frequencies: ArrayLike) -> Floats:
        wanted = np.asarray(frequencies, dtype=float)
        if wanted.size:
            self.require((wanted.min(), wanted.max()))
        return wanted


def grid(band: Band, *tables: Series) -> Floats:
    """The band's ends and every table's points between them."""
    points = np.unique(np.concatenate([band, *(table.frequency_hz for table in tables)]))
    return points[(points >= band[0]) & (points <= band[1])]


def stepped(points: Floats, sides: Floats) -> tuple[Floats, Floats]:
    """Frequencies and values from the two sides of each point, which is repeated where they differ."""
    kept = np.column_stack([np.ones(len(points), dtype=bool), sides[0] != sides[1]]).ravel()
    return np.repeat(points, 2)[kept], sides.T.ravel()[kept]


def largest_deviation(table: Series, band: Band, nominal: float) -> float:
    """What is left in a reading that is not corrected (IEC TR 61000-1-6 Clause 6)."""
    return float(np.abs(table.either_side(grid(band, table)) - nominal).max())


def largest_step(table: Series, band: Band) -> tuple[float, Band]:
    """Twice the interpolation error (CISPR TR 16-4-1 8.2.3.5 k), and the frequencies either side of it."""
    part = table.around(band)
    if not (steps := np.abs(np.diff(table.values[part]))).size:
        return 0.0, band
    return float(steps.max()), table.frequency_hz[part][steps.argmax() :][:2].tolist()


def steps_by_interval(table: Series, band: Band) -> Series:
    """Return the step of each interval in the band, as a table whose frequencies repeat where it changes."""
    part = table.around(band)
    hertz, steps = table.frequency_hz[part], np.abs(np.diff(table.values[part]))
    # Nothing is interpolated across a repeated frequency.
    kept = np.flatnonzero(np.diff(hertz))
    if not kept.size:
        return Series(table.name, np.array(band, dtype=float), np.zeros(2))
    ends = np.column_stack([hertz[kept], hertz[kept + 1]]).ravel()
    return Series(table.name, ends, np.repeat(steps[kept], 2))


def change(earlier: Series, later: Series, band: Band = (0, np.inf)) -> tuple[Floats, Floats]:
    """Frequencies, and the later value less the earlier, wherever both tables reach."""
    low = max(band[0], earlier.frequency_hz[0], later.frequency_hz[0])
    high = min(band[1], earlier.frequency_hz[-1], later.frequency_hz[-1])
    points = grid((low, high), earlier, later)
    return points, later.at(points) - earlier.at(points)


def merged_to_most_points(table: Floats) -> Floats:
    """Shorten a table of frequency and limits that is too long, to ranges that take their widest limits."""
    if len(table) <= MAX_POINTS:
        return table
    edges = np.linspace(0, len(table) - 1, MAX_POINTS // 2).astype(int)
    widest = np.maximum(np.maximum.reduceat(table[:, 1:], edges[:-1]), table[edges[1:], 1:])
    return np.column_stack([np.repeat(table[edges, 0], 2)[1:-1], np.repeat(widest, 2, axis=0)])
