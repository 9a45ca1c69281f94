"""Calculators for the test field of a radiated immunity test."""

import math
from typing import Any

import numpy as np

from budgets.metrology.calculators import type_a
from budgets.metrology.calculators.calculator import TR, Band, Calculated, Calculator, lines_in_band, steps
from budgets.metrology.calculators.normality import normality_findings
from budgets.metrology.notation import format_band, format_figure, format_frequency, format_limit
from budgets.metrology.schema.inputs import Input, listed_text, refuse
from budgets.metrology.stating import state_beside

_GRID_POINTS = 16


def _harmonics(*, suppression: float) -> Calculated:
    excess = 10 * math.log10(1 + 10 ** (-suppression / 10))
    working = steps(("Largest excess e", f"{format_limit(excess)} dB"))
    return Calculated("rectangular", excess / 2, excess / 2, estimate_shift=-excess / 2, working=working)


HARMONICS = Calculator(
    "harmonics",
    "Harmonics of the field",
    f"{TR}, B.5, comment 7",
    "e = 10 lg(1 + 10^(−H/10)); estimate −e/2, a = e/2",
    (Input("suppression", "Harmonic below the fundamental H", "dB", minimum=0),),
    _harmonics,
)


def _in_decibels(name: str, readings: Any, scale: str) -> Any:
    if scale == "db":
        return readings
    if np.any(readings <= 0):
        raise refuse(name, f"holds {format_figure(readings.min())}, but a field strength in V/m is above 0")
    return 20 * np.log10(readings)


def _uniformity(*, frequencies: str, scale: str, spread: str, band_hz: Band, **given: Any) -> Calculated:
    lines = []
    if frequencies == "one":
        levels = _in_decibels("readings", np.array(given["readings"]), scale)
    else:
        table = lines_in_band("table", given["table"], band_hz)
        all_levels = _in_decibels("table", table[:, 1:], scale)
        worst = all_levels.std(axis=1).argmax()
        levels = all_levels[worst]
        lines = [
            ("Lines used", f"{len(table)}, {format_band((table[0, 0], table[-1, 0]))}"),
            ("Worst frequency", format_frequency(table[worst, 0])),
            ("Readings there", listed_text(table[worst, 1:].tolist())),
        ]
    mean, s = type_a.mean_and_deviation(levels)
    dof, expanded = len(levels) - 1, spread == "eta"
    u = s * type_a.eta(dof) if expanded else s
    normality, doubts = normality_findings(levels)
    working = steps(
        *lines,
        ("Mean level", f"{state_beside(mean, s)} dB"),
        ("Standard deviation s", f"{format_limit(s)} dB"),
        *normality,
        ("Degrees of freedom ν", str(dof)),
        *([("η(ν), after which ν counts as infinite", format_limit(type_a.eta(dof)))] if expanded else []),
        formula=f"u = {'η(ν) s' if expanded else 's'}, with s the standard deviation of 20 lg E over the "
        "points, at the worst frequency",
        source=f"{TR}, {'5.3.2' if expanded else 'B.5'}",
        values=type_a.to_plot(levels),
    )
    unusual = f"There are {len(levels)} readings, where the usual uniform field area has {_GRID_POINTS}."
    return Calculated(
        "normal",
        u,
        u,
        k=1,
        dof=None if expanded else dof,
        evaluation="A",
        working=working,
        warnings=doubts if len(levels) == _GRID_POINTS else (unusual, *doubts),
    )


FIELD_UNIFORMITY = Calculator(
    "field-uniformity",
    "Field uniformity",
    f"{TR}, 5.3.2 and B.5",
    "u = s or η(ν) s, with s the standard deviation of 20 lg E over the points, at the worst frequency",
    (
        Input(
            "frequencies",
            "Measured at",
            kind="choice",
            choices={"one": "One frequency", "many": "Many frequencies"},
            default="one",
        ),
        Input(
            "scale", "Readings are in", kind="choice", choices={"linear": "V/m", "db": "dB"}, default="linear"
        ),
        Input("readings", "Readings at the 16 points", kind="numbers", when={"frequencies": ("one",)}),
        Input(
            "table",
            "Readings by frequency",
            kind="table",
            columns=(
                Input("frequency", "Frequency", kind="frequency", above=0),
                *(Input(f"point_{n}", f"Point {n}") for n in range(1, _GRID_POINTS + 1)),
            ),
            help="A frequency and its 16 readings on each line, spanning the band. A frequency may come "
            "twice, once for each polarisation.",
            when={"frequencies": ("many",)},
        ),
        Input(
            "spread",
            "Standard uncertainty",
            kind="choice",
            choices={"eta": "η(ν) s, as in 5.3.2", "plain": "Plain s, as in B.5"},
            default="eta",
        ),
    ),
    _uniformity,
    uses_band=True,
)
