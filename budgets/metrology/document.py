"""The budget document, once it has been checked."""

from dataclasses import MISSING, dataclass, fields, is_dataclass
from datetime import date
from typing import Any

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


@dataclass(frozen=True, kw_only=True)
class Row:
    symbol: str
    name: str
    distribution: str | None = None
    plus: float | None
    minus: float | None
    k: float | None = None
    estimate: float = 0
    sensitivity: float = 1
    evaluation: str = "B"
    dof: float | None = None
    category: str = "instrumentation"
    scu_only: bool = False
    covers: tuple[str, ...] = ()
    example: bool = False
    example_kept: bool = False
    example_source: str = ""
    rationale: str = ""
    # Where the limits come from, and in words what was found there. The services resolve it.
    link: dict[str, Any] | None = None
    basis: str = ""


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
    if isinstance(value, Rounding):
        return {"digits": value.digits, "mode": value.mode}
    if is_dataclass(value):
        given = ((field, getattr(value, field.name)) for field in fields(value))
        return {
            field.name: _plain(item)
            for field, item in given
            if field.default is MISSING or item != field.default
        }
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
