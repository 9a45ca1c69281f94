"""The outcome of an assessment and its plot, as JSON."""

from typing import NotRequired, TypedDict


class LevelTerm(TypedDict):
    """What is added to a reading, in dB. A table names its certificate by number and key."""

    name: str
    value: float
    certificate: str | None
    certificate_id: int | None


class Peak(TypedDict):
    frequency_hz: float
    # Its place among the assessment's traces.
    trace: int
    detector: str
    level: float
    limit: float
    added: float
    margin: float
    verdict: str
    risk: float
    risk_scu: float | None
    budget: str
    # Where its limit is that of a prescan's point which it settles, and not its own.
    limit_at_hz: NotRequired[float]
    # These add up to the level.
    reading: NotRequired[float]
    corrections: NotRequired[list[LevelTerm]]


class VerdictPart(TypedDict):
    """The outcome for one limit line, polarisation and conductor."""

    detector: str
    polarisation: str | None
    conductor: str | None
    verdict: str
    counts: dict[str, int]
    gaps: list[list[float]]
    peaks: list[Peak]


class Verdicts(TypedDict):
    verdict: str
    summary: str
    missing: list[str]
    parts: list[VerdictPart]
    sharing_finals: list[str]
    budgets_used: list[int]


class TraceIdentity(TypedDict):
    name: str
    detector: str
    polarisation: str | None
    conductor: str | None


class TraceCurve(TraceIdentity):
    dots: bool
    x: list[float]
    y: list[float | None]


class LimitCurves(TypedDict):
    detector: str
    polarisation: str | None
    x: list[float]
    limit: list[float | None]
    adjusted: list[float | None] | None
    lower: list[float | None]
    upper: list[float | None]


class ScanPlot(TypedDict):
    unit: str
    band_hz: list[float]
    traces: list[TraceCurve]
    limits: list[LimitCurves]
