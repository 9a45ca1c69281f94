"""The budget document, once it has been checked."""

from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from typing import Any, Required, TypedDict

from budgets.metrology.document.links import TraceabilityLine
from budgets.metrology.document.rows import Row, RowData
from budgets.metrology.stating import Rounding

FORMAT = "emclab-budget/1"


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


class RoundingData(TypedDict):
    digits: int
    mode: str


class DocumentData(TypedDict, total=False):
    """A checked document as JSON, which is how it is stored and sent."""

    format: Required[str]
    title: Required[str]
    measurement_type: Required[str]
    parameter: str
    measurand: dict[str, str]
    unit: Required[str]
    band_hz: list[float]
    setup: str
    distance_m: float
    polarisation: str
    reference_edition: str
    u_cispr: float | None
    rounding: RoundingData
    review_by: str
    coverage: dict[str, float]
    model: str
    correlations: list[Correlation]
    monte_carlo: dict[str, int]
    assumptions: str
    contributions: Required[list[RowData]]
    traceability: list[TraceabilityLine]


@dataclass(frozen=True, kw_only=True)
class Document:
    format: str
    title: str
    measurement_type: str
    parameter: str | None = None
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
    traceability: tuple[TraceabilityLine, ...] = ()
    # A written null says "there is none"; an absent field leaves U_cispr to the catalogue.
    states_u_cispr: bool = False

    def as_dict(self) -> DocumentData:
        """Return the JSON form, without the fields that hold their default."""
        data = _plain(self)
        if data.pop("states_u_cispr", False):
            data["u_cispr"] = self.u_cispr
        return data


def _plain(value: Any) -> Any:
    if isinstance(value, Row):
        return value.as_dict()
    # In full, so that a frozen copy does not lean on today's defaults.
    if isinstance(value, Rounding | MonteCarlo):
        return dict(vars(value))
    if is_dataclass(value):
        given = ((each, getattr(value, each.name)) for each in fields(value))
        return {each.name: _plain(item) for each, item in given if item != each.default}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
