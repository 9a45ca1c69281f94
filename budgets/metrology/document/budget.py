"""The budget document, once it has been checked."""

from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.stating import Rounding

FORMAT = "emclab-budget/1"
CATEGORIES = ("eut", "setup", "procedure", "environment", "instrumentation")
# The square of each divisor (IEC TR 61000-1-6 5.1). That of a normal row is its own k.
SQUARED_DIVISORS = {"rectangular": 3, "triangular": 6, "u-shaped": 2}
DISTRIBUTIONS = ("normal", *SQUARED_DIVISORS)
POLARISATIONS = ("horizontal", "vertical")


@dataclass(frozen=True)
class Measurand:
    symbol: str = ""
    unit: str = ""
    definition: str = ""


@dataclass(frozen=True)
class Coverage:
    k: float | None = None
    probability: float | None = None


DEFAULT_COVERAGE = Coverage(k=2)
Correlation = tuple[str, str, float]


@dataclass(frozen=True)
class MonteCarlo:
    trials: int = 1_000_000
    seed: int = 1


@dataclass(frozen=True, kw_only=True)
class Row:
    symbol: str
    name: str
    distribution: str | None = None
    plus: float | None = None
    minus: float | None = None
    k: float | None = None
    # Shape (n, 3): hertz, plus, minus. Anything array-like is taken, and kept as a read-only copy.
    by_frequency: NDArray[np.float64] | None = field(default=None, compare=False)
    # The half-width of a rectangular term that joins the row: a correction that is not applied.
    uncorrected: float = 0
    readings: tuple[float, ...] | None = None
    of: str | None = None
    small_sample: str = "eta"
    reference_value: float | None = None
    calculator: dict[str, Any] | None = None
    estimate: float = 0
    sensitivity: float = 1
    evaluation: str = "B"
    dof: float | None = None
    category: str = "instrumentation"
    group: str = ""
    scu_only: bool = False
    covers: tuple[str, ...] = ()
    example: bool = False
    example_kept: bool = False
    example_source: str = ""
    rationale: str = ""
    # Where the limits come from, and in words what was found there. The services resolve it.
    link: dict[str, Any] | None = None
    basis: str = ""

    def __post_init__(self) -> None:
        table = self.by_frequency
        if table is not None and (not isinstance(table, np.ndarray) or table.flags.writeable):
            # By columns, which is how a sweep reads it.
            table = np.array(np.reshape(table, (-1, 3)), dtype=float, order="F")
            table.flags.writeable = False
            object.__setattr__(self, "by_frequency", table)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and _plain(self) == _plain(other)

    @property
    def has_own_limits(self) -> bool:
        """Whether `plus` and `minus` count, as no table, readings or calculator stands in their place."""
        return self.by_frequency is None and self.readings is None and self.calculator is None


@dataclass(frozen=True, kw_only=True)
class Document:
    format: str
    title: str
    measurement_type: str
    measurand: Measurand = Measurand()
    unit: str
    band_hz: tuple[float, float] | None = None
    setup: str | None = None
    distance_m: float | None = None
    polarisation: str | None = None
    reference_edition: str | None = None
    u_cispr: float | None = None
    rounding: Rounding | None = None
    review_by: date | None = None
    coverage: Coverage = DEFAULT_COVERAGE
    model: str | None = None
    correlations: tuple[Correlation, ...] = ()
    monte_carlo: MonteCarlo | None = None
    assumptions: str = ""
    contributions: tuple[Row, ...]
    traceability: tuple[dict[str, Any], ...] = ()
    # A written null says "there is none"; an absent field leaves U_cispr to the catalogue.
    states_u_cispr: bool = False

    def as_dict(self) -> dict[str, Any]:
        """The JSON form, without fields that hold their default."""
        data = _plain(self)
        if data.pop("states_u_cispr", False):
            data["u_cispr"] = self.u_cispr
        return data


def _plain(value: Any) -> Any:
    # In full, so that a frozen copy does not lean on today's defaults.
    if isinstance(value, Rounding | MonteCarlo):
        return dict(vars(value))
    if is_dataclass(value):
        given = ((each, getattr(value, each.name)) for each in fields(value))
        always = ("plus", "minus") if isinstance(value, Row) and value.has_own_limits else ()
        return {
            each.name: _plain(item)
            for each, item in given
            if each.default is MISSING
            or each.name in always
            or isinstance(item, np.ndarray)
            or item != each.default
        }
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [item if isinstance(item, float) else _plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
