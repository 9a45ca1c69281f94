"""The result of a budget. Pages, PDF and API only present it."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any, cast

from budgets.metrology.document.rows import ROW_FIELDS, SQUARED_DIVISORS, Row
from budgets.metrology.engine.frequency import Curve
from budgets.metrology.engine.result_data import (
    ContributionData,
    ExactInterval,
    FiguresAtFrequency,
    ResultData,
    Simulation,
    Split,
)
from budgets.metrology.engine.terms import Term
from budgets.metrology.stating import DEFAULT_ROUNDING, Rounding, state

_REPEATED = tuple(name for name, declared in ROW_FIELDS.items() if declared.in_result)
_repeated_of = attrgetter(*_REPEATED)
_EVERY_KEY: dict[str, object] = dict.fromkeys([*_REPEATED, *ContributionData.__annotations__])
_FORMULAS: dict[str | None, str | None] = {None: None, "normal": "a/k"} | {
    name: f"a/√{squared}" for name, squared in SQUARED_DIVISORS.items()
}
_AT_ONE_FREQUENCY = tuple(FiguresAtFrequency.__annotations__)


@dataclass(frozen=True)
class Combined:
    estimate: float
    u_c: float
    dof: float | None
    k: float
    U: float
    reported: str
    reported_u_c: str


@dataclass(slots=True)
class Contribution:
    """`at_scu_worst` is the same row where the SCU is largest, if its limits differ there."""

    term: Term
    rounding: Rounding
    share: float | None = None
    share_scu: float | None = None
    at_scu_worst: Term | None = None

    @property
    def row(self) -> Row:
        return self.term.row

    @property
    def u(self) -> float:
        return self.term.u

    @property
    def contribution(self) -> float:
        return abs(self.term.size)

    @property
    def divisor(self) -> float | None:
        return self.term.divisor

    @property
    def formula(self) -> str | None:
        row = self.term.row
        own = _FORMULAS.get(row.distribution, "a/k")
        if not row.uncorrected:
            return own
        return f"√(({own})² + b²/3)" if own else "b/√3"

    @property
    def offset(self) -> float:
        return self.term.offset

    @property
    def reported_u(self) -> str:
        return state(self.u, self.rounding)

    @property
    def reported_contribution(self) -> str:
        return state(self.contribution, self.rounding)

    def as_dict(self) -> ContributionData:
        term = self.term
        row, u = term.row, term.u
        contribution, reported_u = abs(row.sensitivity * u), state(u, self.rounding)
        # A copy that has every key never grows, which makes this twice as fast as joining dictionaries.
        data = _EVERY_KEY.copy()
        data.update(zip(_REPEATED, _repeated_of(row)))  # noqa: B905
        data["u"] = u
        data["contribution"] = contribution
        data["share"] = self.share
        data["share_scu"] = self.share_scu
        data["divisor"] = term.divisor
        data["formula"] = self.formula
        data["offset"] = 0.0 if row.plus == row.minus else term.offset
        data["reported_u"] = reported_u
        data["reported_contribution"] = reported_u if contribution == u else self.reported_contribution
        data["working"] = term.working
        if row.by_frequency is not None:
            data["table_points"] = len(row.by_frequency)
        if self.at_scu_worst:
            there = dict(Contribution(self.at_scu_worst, self.rounding).as_dict())
            data["at_scu_worst"] = {name: there[name] for name in _AT_ONE_FREQUENCY}
        return cast(ContributionData, data)


@dataclass(frozen=True)
class CategoryTotal:
    category: str
    miu_u: float | None
    scu_u: float | None
    reported_miu_u: str | None
    reported_scu_u: str | None


@dataclass(frozen=True)
class Covariance:
    """`term` is 2 r c₁u₁ c₂u₂, as it enters u_c². A pair with an `scu_only` row enters only the SCU's."""

    symbols: tuple[str, str]
    r: float
    term: float
    scu_only: bool
    # Whether r follows from a source that two rows share, and is not listed in the document.
    implied: bool = False


@dataclass(frozen=True)
class Result:
    estimate: float
    unit: str
    model: str
    u_cispr: float | None
    excess: float | None
    miu: Combined
    scu: Combined | None
    contributions: tuple[Contribution, ...]
    categories: tuple[CategoryTotal, ...]
    warnings: tuple[str, ...]
    correlations: tuple[Covariance, ...] = ()
    # Rows that have an uncertainty but no place in the model equation.
    left_out: tuple[str, ...] = ()
    curve: Curve | None = None
    at_hz: float | None = None
    worst_band_hz: tuple[float, float] | None = None
    scu_worst_band_hz: tuple[float, float] | None = None
    exact: ExactInterval | None = None
    monte_carlo: Simulation | None = None
    rounding: Rounding = DEFAULT_ROUNDING
    # Whether the model equation has its derivatives, without which u_c is incomplete.
    differentiable: bool = True
    # Up to where U keeps its largest value, from the start of `worst_band_hz` or `scu_worst_band_hz`.
    flat_to_hz: float | None = None
    scu_flat_to_hz: float | None = None

    @property
    def split(self) -> Split | None:
        if not (split := self.curve and self.curve.split()):
            return None
        below, above = state(split["below"], self.rounding), state(split["above"], self.rounding)
        return {**split, "reported_below": below, "reported_above": above}

    def as_dict(self) -> ResultData:
        return {
            "estimate": self.estimate,
            "unit": self.unit,
            "model": self.model,
            "u_cispr": self.u_cispr,
            "excess": self.excess,
            "miu": _fields_of(self.miu),
            "scu": _fields_of(self.scu) if self.scu else None,
            "contributions": [row.as_dict() for row in self.contributions],
            "categories": [_fields_of(total) for total in self.categories],
            "warnings": list(self.warnings),
            "correlations": [
                _fields_of(pair) | {"symbols": list(pair.symbols)} for pair in self.correlations
            ],
            "curve": self.curve.as_dict() if self.curve else None,
            "at_hz": self.at_hz,
            "worst_band_hz": list(self.worst_band_hz) if self.worst_band_hz else None,
            "scu_worst_band_hz": list(self.scu_worst_band_hz) if self.scu_worst_band_hz else None,
            "flat_to_hz": self.flat_to_hz,
            "scu_flat_to_hz": self.scu_flat_to_hz,
            "exact": self.exact,
            "monte_carlo": self.monte_carlo,
            "split": self.split,
        }


def _fields_of(part: Combined | CategoryTotal | Covariance) -> Any:
    return vars(part).copy()
