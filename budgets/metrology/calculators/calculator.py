"""What a calculator is, and what it gives its row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypedDict, Unpack

import numpy as np

from budgets.metrology.notation import format_band
from budgets.metrology.schema.inputs import Input, refuse

TR = "IEC TR 61000-1-6:2012"
CISPR_16_4_1 = "CISPR TR 16-4-1 Amd 2:2007"
CISPR_16_4_2 = "CISPR 16-4-2:2003"
CAROBBI = "Carobbi, The Use of Logarithmic Units in the Uncertainty Evaluations of EMC Measurements"

Band = Sequence[float] | None


class Working(TypedDict, total=False):
    """How limits were worked out, so that a reader can redo it. Inputs and steps are labels with texts."""

    title: str
    formula: str
    source: str
    inputs: list[list[str]]
    steps: list[list[str]]
    # Readings to plot.
    values: list[float]


class TrueShape(NamedTuple):
    """A shape that no row can name. The exact interval and Monte Carlo use it, about its mean."""

    name: Literal["skewed", "rayleigh"]
    # A skewed triangle's lower limit, mode and upper limit, from its mean.
    corners: tuple[float, ...] = ()


@dataclass(frozen=True)
class Calculated:
    """A row's limits, with their working."""

    distribution: str
    plus: float
    minus: float
    k: float | None = None
    estimate_shift: float = 0.0
    dof: float | None = None
    evaluation: str = "B"
    working: Working = field(default_factory=lambda: Working())
    warnings: tuple[str, ...] = ()
    # None where the limits are in whatever unit the inputs were.
    unit: str | None = "dB"
    shape: TrueShape | None = None


@dataclass(frozen=True)
class Calculator:
    """`run` takes the inputs by name, with `band_hz` if it `uses_band` and `rounding` if it `states_u`."""

    key: str
    title: str
    source: str
    formula: str
    inputs: tuple[Input, ...]
    run: Callable[..., Calculated]
    fits: tuple[str, ...] = ()
    uses_band: bool = False
    states_u: bool = False
    # Inputs that the application fills in, so no form asks for them.
    resolved: tuple[Input, ...] = ()


def steps(*lines: tuple[str, str], **more: Unpack[Working]) -> Working:
    """Return a calculator's own part of the working."""
    return {"steps": [list(line) for line in lines], **more}


def lines_in_band(name: str, table: Sequence[Sequence[float]], band_hz: Band) -> Any:
    """The lines that bear on the band: those in it, and the next beyond an end that has none of its own."""
    lines = np.array(table, dtype=float)
    lines = lines[np.argsort(lines[:, 0], kind="stable")]
    if band_hz is None:
        return lines
    hz, (low, high) = lines[:, 0], band_hz
    gaps = [(low, min(hz[0], high))] if hz[0] > low else []
    gaps += [(max(hz[-1], low), high)] if hz[-1] < high else []
    if gaps:
        missing = " and ".join(map(format_band, gaps))
        raise refuse(name, f"does not span the budget’s band: {missing} is missing")
    return lines[(hz >= hz[hz <= low][-1]) & (hz <= hz[hz >= high][0])]
