"""A result as JSON, which is how it is frozen, sent and printed. docs/budget-document.md explains it."""

from typing import Literal, NotRequired, TypedDict

from budgets.metrology.calculators.calculator import Working

# The two totals of a budget.
TotalName = Literal["miu", "scu"]
TOTAL_NAMES: tuple[TotalName, ...] = ("miu", "scu")


class TotalData(TypedDict):
    estimate: float
    u_c: float
    dof: float | None
    k: float
    U: float
    reported: str
    reported_u_c: str


class FiguresAtFrequency(TypedDict):
    plus: float
    minus: float
    u: float
    contribution: float
    reported_u: str
    reported_contribution: str


class ContributionData(FiguresAtFrequency):
    """A row's figures. Beside them stands each field of the row that is declared as `in_result`."""

    symbol: str
    name: str
    distribution: str | None
    k: float | None
    uncorrected: float
    estimate: float
    sensitivity: float
    dof: float | None
    evaluation: str
    category: str
    scu_only: bool
    basis: str
    share: float | None
    share_scu: float | None
    divisor: float | None
    formula: str | None
    offset: float
    working: Working | None
    table_points: int | None
    at_scu_worst: FiguresAtFrequency | None


class CategoryData(TypedDict):
    category: str
    miu_u: float | None
    scu_u: float | None
    reported_miu_u: str | None
    reported_scu_u: str | None


class CovarianceData(TypedDict):
    symbols: list[str]
    r: float
    term: float
    scu_only: bool
    implied: NotRequired[bool]


class CurveLine(TypedDict):
    frequency_hz: list[float]
    U: list[float]


class CurveData(CurveLine):
    scu: CurveLine | None


class SplitPoint(TypedDict):
    frequency_hz: float
    below: float
    above: float


class Split(SplitPoint):
    reported_below: str
    reported_above: str


class Density(TypedDict):
    x: list[float]
    y: list[float]
    normal: list[float]


class ExactInterval(TypedDict):
    probability: float
    half_width: float
    reported: str
    # Of the middle of the distribution from the estimate.
    offset: NotRequired[float]
    # With equal tails, as values of the measurand.
    interval: NotRequired[list[float]]
    coverage_of_U: float
    holds: bool
    sentence: str
    density: Density


class Histogram(TypedDict):
    edges: list[float]
    density: list[float]
    normal: list[float] | None


class SimulatedFigures(TypedDict):
    trials: int
    seed: int
    probability: float
    mean: float
    u: float
    symmetric: list[float]
    shortest: list[float]
    gum_interval: list[float]
    tolerance: float
    differences: list[float]
    gum_valid: bool


class Simulation(SimulatedFigures):
    reported: dict[str, str]
    sentence: str
    histogram: Histogram | None


class ResultData(TypedDict):
    """A record of an earlier release lacks the fields that are not required."""

    estimate: float
    unit: str
    model: str
    u_cispr: float | None
    excess: float | None
    miu: TotalData
    scu: TotalData | None
    contributions: list[ContributionData]
    categories: list[CategoryData]
    warnings: list[str]
    worst_band_hz: list[float] | None
    exact: ExactInterval | None
    monte_carlo: Simulation | None
    correlations: NotRequired[list[CovarianceData]]
    curve: NotRequired[CurveData | None]
    at_hz: NotRequired[float | None]
    scu_worst_band_hz: NotRequired[list[float] | None]
    flat_to_hz: NotRequired[float | None]
    scu_flat_to_hz: NotRequired[float | None]
    split: NotRequired[Split | None]


class Improvement(TypedDict):
    """What one row would have to become for U to meet a target. The needs are None if nothing will do."""

    share: float
    symbol: str
    name: str
    target: float
    u: float
    U_without: float
    reachable: bool
    factor: float | None
    u_needed: float | None
    plus: float | None
    minus: float | None
    sentence: str
