"""Tests of what a column or a row can be, by its numbers alone."""

from itertools import pairwise

import numpy as np

from budgets.readers.traces.trace_file import Floats

# Two numbers fit any pattern.
FEWEST = 3
# Long columns are first tried on their start, so that a test which fails costs nothing.
_START = 64


def is_whole(numbers: Floats) -> bool:
    return all((part == part.round()).all() for part in (numbers[:_START], numbers))


def is_constant(numbers: Floats) -> bool:
    return len(numbers) >= FEWEST and all((part == part[0]).all() for part in (numbers[:_START], numbers))


def is_counter(numbers: Floats) -> bool:
    """Tell whether they go up by one from 0 or 1, perhaps starting again."""
    if len(numbers) < FEWEST or numbers[0] not in (0, 1) or numbers[2] != numbers[0] + 2:
        return False
    return bool(((np.diff(numbers) == 1) | (numbers[1:] == numbers[0])).all())


def is_in_order(numbers: Floats) -> bool:
    """Tell whether they rise at every step, or fall at every step."""
    return bool((numbers[1:] > numbers[:-1]).all() or (numbers[1:] < numbers[:-1]).all())


def is_axis(numbers: Floats) -> bool:
    """Tell whether they can be frequencies: none negative, and in order, perhaps starting again."""
    if len(numbers) < 2 or numbers.min() < 0 or numbers.min() == numbers.max():
        return False
    onward = numbers[1:] != numbers[0]
    return bool((numbers[1:] >= numbers[:-1])[onward].all() or (numbers[1:] <= numbers[:-1])[onward].all())


def is_more_like_sweep(rival: Floats, numbers: Floats) -> bool:
    """Tell whether the rival is evenly stepped or whole, or spans far more, where `numbers` are neither."""

    def is_regular(each: Floats) -> bool:
        steps = np.diff(each)
        return is_whole(each) or (len(each) > FEWEST and np.allclose(steps, steps[0], rtol=1e-3))

    if len(numbers) < FEWEST or is_regular(numbers):
        return False
    return is_regular(rival) or bool(numbers.max() < 2 * numbers.min() and rival.max() > 5 * rival.min())


def is_angle(numbers: Floats, magnitude: Floats) -> bool:
    """Tell whether they swing through much of a circle while the magnitude beside them hardly moves."""
    low, high = numbers.min(), numbers.max()
    in_circle = (-180 <= low < 0 and high <= 180) or (low >= 0 and 180 < high <= 360)
    wraps = not is_axis(np.abs(numbers)) or low < 0 < high
    return bool(in_circle and wraps and high - low > max(90, 3 * np.ptp(magnitude)))


def is_like_uncertainty(numbers: Floats, highest: float) -> bool:
    """Tell whether they are small, have two digits at most, and change in a few steps."""
    if len(numbers) < FEWEST or numbers.min() <= 0 or numbers.max() > highest:
        return False
    steps = np.unique(numbers)
    return 2 * len(steps) <= len(numbers) + 1 and all(float(f"{each:.2g}") == each for each in steps)


def are_bounds(lower: Floats, value: Floats, upper: Floats, *, even: bool) -> bool:
    """Tell whether lower ≤ value ≤ upper. The sides are alike in size, and with `even` near equal."""
    below, above = value - lower, upper - value
    if not ((below >= 0) & (above >= 0)).all() or not (below + above).any():
        return False
    return bool((np.abs(below - above) <= (0.1 if even else 0.7) * (below + above) + 1e-9).all())


def is_difference(numbers: Floats, first: Floats, second: Floats) -> bool:
    """Tell whether they are the distance between two columns, as a margin is, to a tenth."""
    return len(numbers) >= FEWEST and bool((np.abs(np.abs(first - second) - np.abs(numbers)) < 0.11).all())


def is_offset(numbers: Floats, others: Floats) -> bool:
    """Tell whether they are the others plus one constant, as a level in another unit is."""
    return len(numbers) >= FEWEST and bool(np.ptp(numbers - others) < 1e-6)


def is_linear_form(numbers: Floats, decibels: Floats) -> bool:
    """Tell whether they are the ratios of fields or of powers that the decibels stand for."""
    if len(numbers) < FEWEST or not (numbers > 0).all():
        return False
    return any(np.allclose(factor * np.log10(numbers), decibels, atol=0.1) for factor in (10, 20, -10, -20))


def is_total(number: float, above: Floats) -> bool:
    total = above.sum()
    return bool(np.isclose(number, np.nansum(above) if np.isnan(total) else total, rtol=1e-3, atol=0.0))


def is_summary(number: float, above: Floats) -> bool:
    """Tell whether it is their sum, mean, greatest or least."""
    figures = [above.sum(), above.mean(), above.max(), above.min()]
    return bool(np.isclose(number, figures, rtol=1e-3, atol=0.0).any())


def parts_axis(labels: Floats, frequencies: Floats) -> bool:
    """Tell whether the frequencies are in order within each label, though not as a whole."""
    if is_in_order(frequencies):
        return False
    names, counts = np.unique(labels, return_counts=True)
    if not 1 < len(names) <= 20 or counts.min() < 2 or counts.max() < FEWEST:
        return False
    # Bands that only meet or follow each other are one sweep.
    parts = sorted((frequencies[labels == name] for name in names), key=np.min)
    overlaps = any(later.min() < earlier.max() for earlier, later in pairwise(parts))
    return overlaps and all(map(is_in_order, parts))
