"""Calculators for what a whole measuring system does to a level or a pulse."""

import math
from itertools import combinations

from budgets.metrology.calculators.calculator import TR, Calculated, Calculator, steps
from budgets.metrology.notation import format_figure, format_limit
from budgets.metrology.schema.inputs import Input, refuse

_MOST_PARTS = 30


def _chain(*, source: float, load: float, between: list[list[float]] | None = None) -> Calculated:
    parts = between or []
    if len(parts) > _MOST_PARTS:
        raise refuse("between", f"may have at most {_MOST_PARTS} lines")
    # Each part's reflection towards the source, that towards the load, and its transmission.
    chain = [[0, source, 0], *parts, [load, 0, 0]]
    terms = [
        chain[first][1] * chain[second][0] * math.prod(each[2] ** 2 for each in chain[first + 1 : second])
        for first, second in combinations(range(len(chain)), 2)
    ]
    u = 20 / math.log(10) * math.hypot(*terms) / math.sqrt(2)
    working = steps(("Pairs of ports", str(len(terms))), ("Largest product", format_limit(max(terms))))
    return Calculated("normal", u, u, k=1, working=working)


def _magnitude(name: str, label: str) -> Input:
    return Input(name, label, minimum=0, maximum=1)


MISMATCH_CHAIN = Calculator(
    "mismatch-chain",
    "Mismatch of a chain",
    f"The root sum of squares of {TR}, A.3, over every pair of ports",
    "each pair of ports that face each other gives u = 8.686 Γ₁ Γ₂ ∏S21²/√2",
    (
        _magnitude("source", "|Γ| of the source"),
        _magnitude("load", "|Γ| of the load"),
        Input(
            "between",
            "Two-ports between them, in order",
            kind="table",
            columns=tuple(_magnitude(name, f"|{name.upper()}|") for name in ("s11", "s22", "s21")),
            optional=True,
        ),
    ),
    _chain,
    fits=("chain-mismatch",),
)


def _rise_time(
    *, measured: float, alpha: float, alpha_limit: float, bandwidth: float, bandwidth_limit: float, unit: str
) -> Calculated:
    def own(factor: float, hertz: float) -> float:
        return 1e12 * factor / hertz

    share = bandwidth_limit / 100
    fastest, slowest = (
        own(max(alpha - alpha_limit, 0), bandwidth * (1 + share)),
        own(alpha + alpha_limit, bandwidth * (1 - share)),
    )
    if slowest >= measured:
        raise refuse(
            "measured", f"is no longer than the system’s own rise time, {format_figure(slowest, 'ps')}"
        )
    longest, best, shortest = (
        math.sqrt(measured**2 - each**2) for each in (fastest, own(alpha, bandwidth), slowest)
    )
    scale = 100 / best if unit == "percent" else 1
    return Calculated(
        "rectangular",
        scale * (longest - best),
        scale * (best - shortest),
        estimate_shift=scale * (best - measured),
        working=steps(("Rise time T", format_figure(best, "ps"))),
        unit="%" if unit == "percent" else "ps",
    )


RISE_TIME = Calculator(
    "rise-time",
    "Rise time through a measuring system",
    "Rise times add as squares",
    "T = √(T_m² − (α/B)²); the limits are those that the limits of α and B give",
    (
        Input("measured", "Measured rise time T_m", "ps", above=0),
        Input("alpha", "α", default=0.35, above=0, maximum=10),
        Input("alpha_limit", "Limits of α", minimum=0, maximum=10),
        Input("bandwidth", "Bandwidth B", kind="frequency", minimum=1),
        Input("bandwidth_limit", "Limits of B", "%", minimum=0, below=100),
        Input("unit", "The row is in", kind="choice", choices={"ps": "ps", "percent": "%"}, default="ps"),
    ),
    _rise_time,
    fits=("bandwidth",),
)
