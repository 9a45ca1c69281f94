"""The voltage error that an AMN's impedance allows (CISPR 16-4-2:2003 A.5, comment 8).

In admittances the error is 20 lg|(Y + jB)/(Y_n + jB)|. As the EUT's susceptance B takes every value,
that ratio runs round a circle of centre 1 + d and radius |d|, with d = (Y − Y_n)/(2 Re Y_n). So the
extremes over the EUT need no search.
"""

import math
from typing import Any

import numpy as np

from budgets.metrology.calculators.calculator import (
    CISPR_16_4_2,
    Band,
    Calculated,
    Calculator,
    lines_in_band,
    steps,
)
from budgets.metrology.errors import BlankError, Problem
from budgets.metrology.notation import format_band, format_frequency, format_limit, format_number
from budgets.metrology.schema.inputs import Input, refuse

_PORT_OHMS = 50
# A tenth of a degree apart, which finds an extreme to about 10⁻⁶ dB.
_UNIT_CIRCLE = np.exp(2j * np.pi * np.arange(3600) / 3600)


def _nominal(hz: Any, resistance: float, henry: float) -> Any:
    branch = resistance + 2j * np.pi * hz * henry
    return _PORT_OHMS * branch / (_PORT_OHMS + branch)


def _extremes(impedance: Any, nominal: Any) -> tuple[Any, Any]:
    """The magnitudes (plus, minus) in dB over every EUT reactance."""
    conductance = np.real(1 / nominal)
    d = (1 / impedance - 1 / nominal) / (2 * conductance)
    largest = np.abs(1 + d) + np.abs(d)
    # The product of the extremes is the ratio of the conductances; their difference would lose digits.
    smallest = np.real(1 / impedance) / conductance / largest
    return np.abs(20 * np.log10(largest)), np.abs(20 * np.log10(smallest))


def _from_tolerance(tolerance: float, resistance: float, henry: float, band_hz: Band) -> Calculated:
    if band_hz is None or band_hz[0] <= 0:
        raise BlankError(Problem("basis", "needs the budget’s band, starting above 0 Hz"))
    # The error grows with the phase of Z_n alone, which peaks where ωL = √(R² + 50 R).
    peak_hz = math.sqrt(resistance * (resistance + _PORT_OHMS)) / (2 * math.pi * henry)
    worst_hz = min(max(peak_hz, band_hz[0]), band_hz[1])
    nominal = _nominal(worst_hz, resistance, henry)
    radius = tolerance / 100 * abs(nominal)
    if radius >= nominal.real * (1 - 1e-9):
        raise refuse(
            "tolerance",
            f"at {format_frequency(float(f'{worst_hz:.4g}'))} it admits an AMN without loss, for which the "
            "error has no limit; check the tolerance, the series resistance and the band",
        )
    plus, minus = _extremes(nominal + radius * _UNIT_CIRCLE, nominal)
    working = steps(
        ("Band", format_band(band_hz)),
        ("Worst frequency", format_frequency(float(f"{worst_hz:.4g}"))),
        ("Z_n there", f"{format_limit(abs(nominal))} Ω at {format_limit(np.angle(nominal, deg=True))}°"),
    )
    return Calculated("triangular", float(plus.max()), float(minus.max()), working=working)


def _from_measurement(table: list[list[float]], resistance: float, henry: float, band_hz: Band) -> Calculated:
    hz, ohms, degrees = lines_in_band("impedance", table, band_hz).T
    plus, minus = _extremes(ohms * np.exp(1j * np.radians(degrees)), _nominal(hz, resistance, henry))
    working = steps(
        ("Frequencies used", f"{len(hz)}, {format_band((hz[0], hz[-1]))}"),
        *(
            (
                f"{side} limit set by",
                f"{format_frequency(hz[at])}: {format_number(ohms[at])} Ω at {format_number(degrees[at])}°",
            )
            for side, at in (("Upper", plus.argmax()), ("Lower", minus.argmax()))
        ),
    )
    return Calculated("triangular", float(plus.max()), float(minus.max()), working=working)


def _run(*, basis: str, resistance: float, inductance: float, band_hz: Band, **given: Any) -> Calculated:
    if basis == "measured":
        return _from_measurement(given["impedance"], resistance, inductance * 1e-6, band_hz)
    return _from_tolerance(given["tolerance"], resistance, inductance * 1e-6, band_hz)


AMN_IMPEDANCE = Calculator(
    "amn-impedance",
    "AMN impedance",
    f"{CISPR_16_4_2}, A.5, comment 8",
    "Z_n = 50 Ω ∥ (R + jωL); the limits are the extremes of −20 lg|Z (Z_n + jX)/(Z_n (Z + jX))| "
    "over the AMN’s impedance Z, every EUT reactance X and the band",
    (
        Input(
            "basis",
            "Z is known from",
            kind="choice",
            choices={"tolerance": "A tolerance circle round Z_n", "measured": "Measured magnitude and phase"},
            default="tolerance",
        ),
        Input(
            "resistance",
            "Series resistance R",
            "Ω",
            minimum=0,
            maximum=1000,
            help="5 for a 50 Ω/50 µH + 5 Ω network, 0 for a 50 Ω/50 µH network.",
        ),
        Input("inductance", "Inductance L", "µH", default=50, minimum=0.01, maximum=10_000),
        Input(
            "tolerance",
            "Radius of the circle",
            "%",
            default=20,
            above=0,
            below=100,
            help="As a share of |Z_n|.",
            when={"basis": ("tolerance",)},
        ),
        Input(
            "impedance",
            "Measured impedance",
            kind="table",
            columns=(
                Input("frequency", "Frequency", kind="frequency", minimum=1),
                Input("magnitude", "|Z|", "Ω", above=0),
                Input("phase", "Phase", "°", above=-90, below=90),
            ),
            help="It must span the band. The uncertainty of this measurement needs a row of its own.",
            when={"basis": ("measured",)},
        ),
    ),
    _run,
    fits=("amn-impedance",),
    uses_band=True,
)
