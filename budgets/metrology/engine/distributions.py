"""The shapes of a row's error, for the exact interval and Monte Carlo alike."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.engine.terms import DIVISORS, Term

Floats = NDArray[np.float64]
DEFAULT_PROBABILITY = 0.95
_SERIES_LENGTHS = 2 ** np.arange(5, 18)
# A series of bounded shapes alone falls off slowly; this many terms for each u of period give four digits.
_TERMS_PER_U = 512
_MOST_POINTS = 2**19
# In units of a part’s scale. The longest tail of a triangle is that of a right-angled one.
_EXTENTS = {"normal": 8, "skewed": math.sqrt(8), "rayleigh": 8}
# A Rayleigh field in dB is, about its mean and in units of its u, this times (ln E + γ) for an exponential E.
LN_TO_U = math.sqrt(6) / math.pi


class Part(NamedTuple):
    """An error about zero. `scale` is a bounded shape's half-width, σ of a normal, or the scale of a t."""

    shape: str
    scale: float
    dof: float = math.inf
    # Those of a skewed triangle, in units of `scale`, which is then its u.
    corners: tuple[float, ...] = ()
    # −1 mirrors a Rayleigh field in dB, whose `scale` is its u too.
    sign: float = 1

    @property
    def u(self) -> float:
        return self.scale / DIVISORS.get(self.shape, 1)


class Covered(NamedTuple):
    """At half-widths x from 0 up: P(|Y| ≤ x), and P(0 < Y ≤ x) − P(−x ≤ Y < 0)."""

    x: Floats
    within: Floats
    lean: Floats

    def below(self, y: Any) -> Any:
        """Return P(Y ≤ y) − P(Y ≤ 0)."""
        size = np.abs(y)
        return (np.sign(y) * np.interp(size, self.x, self.within) + np.interp(size, self.x, self.lean)) / 2

    def quantile(self, probability: float) -> float:
        y = np.concatenate([-self.x[:0:-1], self.x])
        above, under = (self.within + self.lean) / 2, (self.within - self.lean) / 2
        rising = np.maximum.accumulate(np.concatenate([-under[:0:-1], above]))
        return float(np.interp(probability, rising + 0.5 - self.lean[-1] / 2, y))


def parts_of(term: Term, factor: float = 1) -> list[Part]:
    """The independent errors that add up to a term's, each times `factor`."""
    if term.shape:
        sign = math.copysign(1, factor)
        corners = tuple(sorted(sign * corner / term.u for corner in term.shape.corners))
        return [Part(term.shape.name, abs(factor) * term.u, corners=corners, sign=sign)] if factor else []
    row, factor, parts = term.row, abs(factor), []
    half_width = factor * ((row.plus or 0) + (row.minus or 0)) / 2
    if row.distribution in DIVISORS:
        parts.append(Part(row.distribution, half_width))
    elif row.dof and row.readings is not None:
        parts.append(Part("t", factor * term.u, row.dof))
    elif row.k:
        parts.append(Part("normal", half_width / row.k))
    parts.append(Part("rectangular", factor * row.uncorrected))
    return [part for part in parts if part.scale]


def merged(parts: Sequence[Part]) -> list[Part]:
    """The same sum, with all its normal parts as one."""
    sigma = math.hypot(*(part.scale for part in parts if part.shape == "normal"))
    return [Part("normal", sigma)] * (sigma > 0) + [part for part in parts if part.shape != "normal"]


def coverage_of_sum(parts: Sequence[Part], probability: float) -> Covered | None:
    """For the sum Y of the parts, well past `probability`.

    With the characteristic function φ and a period L that Y stays within,
    P(|Y| ≤ x) = 2x/L + (2/π) Σ Re φ(2πn/L) sin(2πnx/L)/n, which is one FFT; Im φ gives the lean likewise.
    None where tails are too long for its grid.
    """
    u = math.hypot(*(part.u for part in parts))
    parts = merged([part._replace(scale=part.scale / u) for part in parts])
    period = 2 * _reach(parts, probability)
    enough = _TERMS_PER_U * max(period, 16)
    lengths = _SERIES_LENGTHS[np.less_equal(_SERIES_LENGTHS, enough)]
    settled = _product(parts, 2 * math.pi / period * lengths, bound=True) < 1e-8
    if enough > _SERIES_LENGTHS[-1] and not settled.any():
        return None
    length = int(lengths[settled.argmax() if settled.any() else -1])
    points = max(4 * length, min(2 ** math.ceil(math.log2(128 * period)), _MOST_POINTS))
    n = np.arange(1, length + 1)
    series = _product(parts, 2 * math.pi / period * n, bound=False) / n / math.pi
    fraction = np.arange(points // 2 + 1) / points

    def summed(coefficients: NDArray[Any]) -> Floats:
        spectrum = np.zeros(len(fraction), dtype=complex)
        spectrum[1 : length + 1] = coefficients
        return np.fft.irfft(spectrum, points, norm="forward")[: len(fraction)]

    within = np.maximum.accumulate(np.clip(2 * fraction + summed(-1j * series.real), 0, 1))
    cosines = summed(series.imag) if np.iscomplexobj(series) else np.zeros(len(fraction))
    return Covered(fraction * (period * u), within, cosines[0] - cosines)


def _reach(parts: Sequence[Part], probability: float) -> float:
    """How far the sum extends, in units of its u."""
    from scipy import special

    # No sum of these shapes has longer tails than a normal of the same u, which ends by 8 u.
    light = sum(part.scale * _EXTENTS.get(part.shape, 1) for part in parts if part.shape != "t")
    tails = [
        (part.dof, part.scale * float(special.stdtrit(part.dof, (1 + max(probability, 0.95)) / 2)))
        for part in parts
        if part.shape == "t"
    ]
    without_variance = sum(tail for dof, tail in tails if dof < 3)
    # A Rayleigh field in dB falls off only exponentially towards its nulls.
    light = min(1.05 * light, 8) + 8 * max(
        (part.scale for part in parts if part.shape == "rayleigh"), default=0
    )
    return light + 60 * without_variance + 15 * math.hypot(*(tail for _, tail in tails))


def _product(parts: Sequence[Part], t: NDArray[np.floating], *, bound: bool) -> NDArray[Any]:
    """The sum's characteristic function, or a bound on its size that only falls with t."""
    from scipy import special

    product: NDArray[Any] = np.ones(len(t))
    for shape in sorted({part.shape for part in parts} - {"t", "skewed", "rayleigh"}):
        x = np.outer([part.scale for part in parts if part.shape == shape], t) + 1e-100
        if shape == "normal":
            factors = np.exp(-x * x / 2)
        elif shape == "u-shaped":
            factors = np.minimum(1, np.sqrt(2 / math.pi / x)) if bound else special.j0(x)
        else:
            # A triangle is the sum of two rectangles of half its width.
            rectangles = 2 if shape == "triangular" else 1
            x /= rectangles
            factors = (np.minimum(1, 1 / x) if bound else np.sin(x) / x) ** rectangles
        product *= factors.prod(axis=0)
    for part in parts:
        if part.shape == "t":
            product *= _student(part.scale * t, part.dof)
        elif part.shape == "skewed":
            product = product * _skewed(part.scale * t, *part.corners, bound=bound)
        elif part.shape == "rayleigh":
            turned = 1j * LN_TO_U * part.sign * part.scale * t
            factor = np.exp(special.loggamma(1 + turned) + np.euler_gamma * turned)
            product = product * (np.abs(factor) if bound else factor)
    return product


def _skewed(t: NDArray[np.floating], low: float, mode: float, high: float, *, bound: bool) -> NDArray[Any]:
    """A triangle’s density rises by one rectangle and falls by another, so φ is their difference over it."""
    x = np.maximum(t, 1e-5)
    rising, falling = ((end - start) * x / 2 + 1e-100 for start, end in ((low, mode), (mode, high)))
    if bound:
        return np.minimum(1, (np.minimum(1, 1 / rising) + np.minimum(1, 1 / falling)) / (rising + falling))
    difference = (
        np.exp(1j * falling) * np.sin(falling) / falling - np.exp(-1j * rising) * np.sin(rising) / rising
    )
    return np.exp(1j * mode * x) * difference / (1j * (rising + falling))


def _student(t: NDArray[np.floating], dof: float) -> Floats:
    """The characteristic function of Student's t: z^v K_v(z) / (2^(v−1) Γ(v)), v = ν/2, z = √ν t."""
    from scipy import special

    order, z = dof / 2, np.maximum(math.sqrt(dof) * t, 1e-8)
    if dof <= 50:
        scaled = order * np.log(z / 2) - z - math.lgamma(order)
        return 2 * np.exp(scaled + np.log(special.kve(order, np.minimum(z, 1e6))))
    # K_v overflows at high order, where its uniform expansion serves (DLMF 10.41.4).
    root = np.sqrt(1 + (z / order) ** 2)
    correction = (1 - (3 / root - 5 / root**3) / 24 / order) / (1 + 1 / 12 / order)
    return np.exp(order * (1 - root + np.log((1 + root) / 2))) / np.sqrt(root) * correction


def normal_density(x: Floats, sigma: float) -> Floats:
    return np.exp(-0.5 * np.minimum(np.abs(x / sigma), 40) ** 2) / (sigma * math.sqrt(2 * math.pi))
