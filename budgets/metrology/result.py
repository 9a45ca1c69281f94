"""The result of a budget. Pages, PDF and API only present it."""

from dataclasses import asdict, dataclass
from typing import Any

from budgets.metrology.document import Row

_ROW_INPUTS = (
    *("symbol", "name", "distribution", "plus", "minus", "k", "estimate"),
    *("sensitivity", "dof", "evaluation", "category", "scu_only"),
)


@dataclass(frozen=True)
class Combined:
    estimate: float
    u_c: float
    dof: float | None
    k: float
    U: float
    reported: str
    reported_u_c: str


@dataclass(frozen=True)
class Contribution:
    row: Row
    u: float
    contribution: float
    share: float | None
    share_scu: float | None
    divisor: float | None
    formula: str | None
    offset: float
    reported_u: str
    reported_contribution: str

    def as_dict(self) -> dict[str, Any]:
        figures = {name: value for name, value in vars(self).items() if name != "row"}
        return {name: getattr(self.row, name) for name in _ROW_INPUTS} | figures


@dataclass(frozen=True)
class CategoryTotal:
    category: str
    miu_u: float | None
    scu_u: float | None
    reported_miu_u: str | None
    reported_scu_u: str | None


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

    def as_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "miu": asdict(self.miu),
            "scu": asdict(self.scu) if self.scu else None,
            "contributions": [row.as_dict() for row in self.contributions],
            "categories": [asdict(total) for total in self.categories],
            "warnings": list(self.warnings),
            "worst_band_hz": None,
            "exact": None,
            "monte_carlo": None,
        }
