"""The result of a budget. Pages, PDF and API only present it."""

from dataclasses import dataclass
from typing import Any

from budgets.metrology.document.budget import SQUARED_DIVISORS, Row
from budgets.metrology.engine.frequency import Curve
from budgets.metrology.engine.terms import Term
from budgets.metrology.stating import DEFAULT_ROUNDING, Rounding, denoised, state

_ROW_INPUTS = (
    *("symbol", "name", "distribution", "plus", "minus", "k", "uncorrected", "estimate"),
    *("sensitivity", "dof", "evaluation", "category", "group", "scu_only", "basis"),
)
_AT_ONE_FREQUENCY = ("plus", "minus", "u", "contribution", "reported_u", "reported_contribution")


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
        squared = SQUARED_DIVISORS.get(self.row.distribution or "")
        own = f"a/√{squared}" if squared else "a/k" if self.row.distribution else None
        if not self.row.uncorrected:
            return own
        return f"√(({own})² + b²/3)" if own else "b/√3"

    @property
    def offset(self) -> float:
        row = self.row
        # A mismatch's limits are uneven, yet its mean in dB is zero.
        origins = ((row.calculator or {}).get("name"), (row.link or {}).get("kind"), *row.covers)
        is_mismatch = row.distribution == "u-shaped" and (
            "mismatch" in origins or "mismatch" in row.name.lower()
        )
        if is_mismatch or row.plus == row.minus:
            return 0.0
        return float(denoised(row.plus or 0) - denoised(row.minus or 0)) / 2

    @property
    def reported_u(self) -> str:
        return state(self.u, self.rounding)

    @property
    def reported_contribution(self) -> str:
        return state(self.contribution, self.rounding)

    def as_dict(self) -> dict[str, Any]:
        row, elsewhere = self.row, None
        if self.at_scu_worst:
            there = Contribution(self.at_scu_worst, self.rounding).as_dict()
            elsewhere = {name: there[name] for name in _AT_ONE_FREQUENCY}
        return {name: getattr(row, name) for name in _ROW_INPUTS} | {
            "u": self.u,
            "contribution": self.contribution,
            "share": self.share,
            "share_scu": self.share_scu,
            "divisor": self.divisor,
            "formula": self.formula,
            "offset": self.offset,
            "reported_u": self.reported_u,
            "reported_contribution": self.reported_contribution,
            "working": self.term.working,
            "table_points": None if row.by_frequency is None else len(row.by_frequency),
            "at_scu_worst": elsewhere,
        }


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
    exact: dict[str, Any] | None = None
    monte_carlo: dict[str, Any] | None = None
    rounding: Rounding = DEFAULT_ROUNDING
    # Whether the model equation has its derivatives, without which u_c is incomplete.
    differentiable: bool = True

    @property
    def split(self) -> dict[str, Any] | None:
        if not (split := self.curve and self.curve.split()):
            return None
        return split | {f"reported_{side}": state(split[side], self.rounding) for side in ("below", "above")}

    def as_dict(self) -> dict[str, Any]:
        data = {
            name: list(value) if isinstance(value, tuple) else value for name, value in vars(self).items()
        }
        del data["rounding"], data["left_out"], data["differentiable"]
        return data | {
            "miu": dict(vars(self.miu)),
            "scu": dict(vars(self.scu)) if self.scu else None,
            "contributions": [row.as_dict() for row in self.contributions],
            "categories": [dict(vars(total)) for total in self.categories],
            "correlations": [vars(pair) | {"symbols": list(pair.symbols)} for pair in self.correlations],
            "curve": self.curve.as_dict() if self.curve else None,
            "split": self.split,
        }
