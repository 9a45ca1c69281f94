"""Checking a claimed uncertainty against other laboratories."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

from budgets.metrology.calculators.calculator import CISPR_16_4_1
from budgets.metrology.calculators.type_a import mean_and_deviation, mean_text
from budgets.metrology.notation import format_figure, format_frequency, format_limit, format_number
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.statistics.tool import SLACK, Findings, Tool, ToolFigure, Verdict, gamma_interval

_GROUP = "Instruments and laboratories"
CLAIM_FOR_ARTEFACT = {"reference-radiator": "MIU", "real-eut": "SCU"}
_FEW_LABORATORIES = 5
_ONE, _MANY = {"frequencies": ("one",)}, {"frequencies": ("many",)}
_FREQUENCIES = Input(
    "frequencies",
    "Compared at",
    kind="choice",
    choices={"one": "One point", "many": "Many frequencies"},
    default="one",
)
_FREQUENCY = Input("frequency", "Frequency", kind="frequency", above=0)
_UNIT = Input(
    "unit", "Unit of the uncertainty", kind="text", default="dB", help="Results are on the same scale."
)


def _at(hz: float, label: str = "Frequency") -> ToolFigure:
    return ToolFigure("frequency_hz", label, hz, text=format_frequency(hz))


def _stated(name: str, label: str, value: float, unit: str = "") -> ToolFigure:
    return ToolFigure(name, label, value, unit, text=format_limit(value))


def _against(value: float, bound: float) -> str:
    """Write three digits, or more where three would put the value on the wrong side of its bound."""
    texts = (format_limit(value), *(format_figure(value, digits=digits) for digits in range(4, 13)))
    is_above = value > bound * (1 + SLACK)
    return next((text for text in texts if (float(text) > bound) == is_above), format_number(bound))


def _spread_figures(results: list[float], unit: str) -> list[ToolFigure]:
    mean, s = mean_and_deviation(results, "results")
    return [
        ToolFigure("count", "Laboratories", len(results)),
        ToolFigure("mean", "Mean", mean, text=mean_text(mean, s)),
        _stated("two_s", "2s", 2 * s, unit),
    ]


def _spread(*, artefact: str, frequencies: str, claimed: float, unit: str, **given: Any) -> Findings:
    points = []
    if frequencies == "one":
        figures = _spread_figures(given["results"], unit)
    else:
        results = defaultdict(list)
        for hz, result in sorted(given["table"]):
            results[hz].append(result)
        for hz, values in results.items():
            if len(values) < 2:
                raise refuse("table", f"has a single result at {format_frequency(hz)}: give at least two")
            points.append([_at(hz), *_spread_figures(values, unit)])
        at, *figures = max(points, key=lambda line: line[-1].value)
        figures.insert(0, _at(at.value, "Worst frequency"))
    count, two_s = figures[-3].value, figures[-1].value
    low, high = (two_s / math.sqrt(end) for end in reversed(gamma_interval((count - 1) / 2, 95)))
    figures += [
        _stated("two_sigma_low", "With 95 % confidence, 2σ is above", low, unit),
        _stated("two_sigma_high", "With 95 % confidence, 2σ is below", high, unit),
    ]
    spread = f"2s across the laboratories, {_against(two_s, claimed)} {unit},"
    claim = f"the claimed {CLAIM_FOR_ARTEFACT[artefact]} of {format_number(claimed)} {unit}"
    warnings = []
    if two_s <= claimed * (1 + SLACK):
        verdict = Verdict("consistent", True, f"Consistent: {spread} is within {claim}.")
    else:
        verdict = Verdict("exceeded", False, f"Exceeded: {spread} is above {claim}.")
        if low <= claimed:
            warnings.append("With this number of laboratories, chance alone could explain the excess.")
    if count < _FEW_LABORATORIES:
        warnings.append(f"With only {count} laboratories, s is itself very uncertain.")
    return Findings(figures, verdict, tuple(warnings), tuple(points))


SPREAD = Tool(
    "interlaboratory-spread",
    _GROUP,
    "Spread across laboratories",
    "Twice the standard deviation of a round robin, against the claimed MIU or SCU.",
    f"{CISPR_16_4_1}, 8.2.6",
    ("s = √(Σ(x − x̄)²/(N − 1))", "consistent if 2s ≤ the claimed U at every frequency", "2σ = 2s √(ν/χ²)"),
    (
        Input(
            "artefact",
            "What was circulated",
            kind="choice",
            choices={
                "reference-radiator": "A reference radiator, which tests the MIU",
                "real-eut": "A real EUT, which tests the SCU",
            },
        ),
        _FREQUENCIES,
        Input("results", "Results, one for each laboratory", kind="numbers", when=_ONE),
        Input(
            "table",
            "Results by frequency",
            kind="table",
            columns=(_FREQUENCY, Input("result", "Result")),
            help="One line for each laboratory at each frequency.",
            when=_MANY,
        ),
        Input("claimed", "Claimed expanded uncertainty U", above=0),
        _UNIT,
    ),
    _spread,
    {"artefact": "reference-radiator", "results": [58.1, 60.4, 61.0, 59.2, 62.3, 57.9], "claimed": 5.2},
)


def _normalised_error(*, frequencies: str, claimed: float, unit: str, **given: Any) -> Findings:
    def figures_for(result: float, reference: float, reference_uncertainty: float) -> list[ToolFigure]:
        difference = result - reference
        return [
            ToolFigure("difference", "x − x_ref", difference, unit),
            _stated("e_n", "E_n", difference / math.hypot(claimed, reference_uncertainty)),
        ]

    if frequencies == "one":
        points, figures = [], figures_for(**given)
    else:
        points = [[_at(hz), *figures_for(*line)] for hz, *line in sorted(given["table"])]
        at, *figures = max(points, key=lambda line: abs(line[-1].value))
        figures.insert(0, _at(at.value, "Worst frequency"))
    size = abs(figures[-1].value)
    stated = f"|E_n| is {'at worst ' if points else ''}{_against(size, 1)}"
    if size <= 1 + SLACK:
        verdict = Verdict("satisfactory", True, f"Satisfactory: {stated}, within 1.")
    else:
        failed = sum(abs(line[-1].value) > 1 + SLACK for line in points)
        where = f" at {failed} of {len(points)} points" if points else ""
        verdict = Verdict("unsatisfactory", False, f"Unsatisfactory{where}: {stated}, above 1.")
    return Findings(figures, verdict, points=tuple(points))


_AGAINST_REFERENCE = (
    Input("result", "This laboratory’s result x"),
    Input("reference", "Reference value x_ref"),
    Input("reference_uncertainty", "Its expanded uncertainty U_ref", minimum=0),
)
NORMALISED_ERROR = Tool(
    "normalised-error",
    _GROUP,
    "One laboratory against a reference",
    "The normalised error of this laboratory’s result in a comparison.",
    f"{CISPR_16_4_1}, 8.2.6, with the E_n score of proficiency testing",
    ("E_n = (x − x_ref)/√(U² + U_ref²)", "satisfactory if |E_n| ≤ 1 at every frequency"),
    (
        _FREQUENCIES,
        *(replace(each, when=_ONE) for each in _AGAINST_REFERENCE),
        Input(
            "table",
            "Results by frequency",
            kind="table",
            columns=(_FREQUENCY, *_AGAINST_REFERENCE),
            when=_MANY,
        ),
        Input("claimed", "Claimed expanded uncertainty U", above=0),
        _UNIT,
    ),
    _normalised_error,
    {"result": 61.5, "reference": 59.0, "reference_uncertainty": 1.2, "claimed": 3.5},
)
