"""Calculators turn what a lab knows into a row's limits, and keep the working for the report."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypedDict

from budgets.metrology.calculators import (
    amn,
    general,
    immunity,
    logarithmic,
    measuring_systems,
    radiated,
    reflections,
)
from budgets.metrology.calculators.calculator import Band, Calculated, Calculator, Working
from budgets.metrology.errors import InputError
from budgets.metrology.notation import format_number, format_stated_limits
from budgets.metrology.schema.fields import LARGEST
from budgets.metrology.schema.inputs import InputDescription, printed_inputs, read_inputs, refuse
from budgets.metrology.stating import DEFAULT_ROUNDING, NEGLIGIBLE, Rounding, state, state_beside

__all__ = ["CALCULATORS", "Calculated", "Calculator", "calculate", "describe"]

CALCULATORS: Mapping[str, Calculator] = {
    calculator.key: calculator
    for calculator in (
        reflections.MISMATCH,
        reflections.MISMATCH_RSS,
        measuring_systems.MISMATCH_CHAIN,
        amn.AMN_IMPEDANCE,
        radiated.DISTANCE,
        radiated.CROSS_POLARISATION,
        radiated.SITE_NSA,
        radiated.SITE_SVSWR,
        radiated.NOISE_FLOOR,
        immunity.FIELD_UNIFORMITY,
        immunity.HARMONICS,
        measuring_systems.RISE_TIME,
        general.RESOLUTION,
        general.TEMPERATURE,
        general.SKEWED_TRIANGLE,
        general.LINEAR_TO_DB,
        logarithmic.LOG_NORMAL,
        logarithmic.RAYLEIGH,
        general.ANOTHER_BUDGET,
    )
}


class CalculatorDescription(TypedDict):
    """All that a form needs to offer a calculator."""

    key: str
    title: str
    source: str
    formula: str
    fits: list[str]
    inputs: list[InputDescription]


def describe() -> list[CalculatorDescription]:
    return [
        {
            "key": each.key,
            "title": each.title,
            "source": each.source,
            "formula": each.formula,
            "fits": list(each.fits),
            "inputs": [given.describe() for given in each.inputs],
        }
        for each in CALCULATORS.values()
    ]


def calculate(
    spec: Mapping[str, object],
    *,
    band_hz: Band = None,
    unit: str | None = None,
    rounding: Rounding = DEFAULT_ROUNDING,
) -> Calculated:
    """The limits for a row's `calculator`. Given the `unit` that the row must be in, it warns of another.

    Problems name `calculator.<input>`. BlankError means that only an input is missing.
    """
    try:
        calculated = _calculate(spec, band_hz, rounding)
    except InputError as error:
        named = (replace(each, field=f"calculator.{each.field}".rstrip(".")) for each in error.problems)
        raise type(error)(*named) from None
    if unit and calculated.unit and unit != calculated.unit:
        warning = (
            f"The calculator gives {calculated.unit}, but the budget is in {unit}: "
            "the row’s sensitivity must convert it."
        )
        return replace(calculated, warnings=(*calculated.warnings, warning))
    return calculated


def _calculate(spec: Mapping[str, object], band_hz: Band, rounding: Rounding) -> Calculated:
    if not isinstance(spec, Mapping):
        raise refuse("", "must be a JSON object")
    given = dict(spec)
    name = given.pop("name", None)
    if not isinstance(name, str) or name not in CALCULATORS:
        raise refuse("name", f"must be one of: {', '.join(CALCULATORS)}")
    calculator = CALCULATORS[name]
    values = read_inputs((*calculator.inputs, *calculator.resolved), given)
    found = calculator.run(
        **values,
        **({"band_hz": band_hz} if calculator.uses_band else {}),
        **({"rounding": rounding} if calculator.states_u else {}),
    )
    if not all(math.isfinite(limit) and limit <= LARGEST for limit in (found.plus, found.minus)):
        raise refuse("", "gives limits too large to use; check its inputs")
    working: Working = {
        "title": calculator.title,
        "formula": calculator.formula,
        "source": calculator.source,
        "inputs": printed_inputs(calculator.inputs, values),
        **found.working,
        "steps": [*found.working.get("steps", []), *_outcome(found, rounding)],
    }
    return replace(found, working=working)


def _outcome(found: Calculated, rounding: Rounding) -> list[list[str]]:
    unit, lines = f" {found.unit}" if found.unit else "", []
    if shift := found.estimate_shift:
        lines.append(["Added to the estimate", state_beside(shift, min(abs(shift), found.plus)) + unit])
    if found.shape and found.shape.name == "rayleigh":
        return [*lines, ["Standard uncertainty u", state(found.plus, rounding) + unit]]
    limits = format_stated_limits(found.plus, found.minus) + unit if found.plus or found.minus else NEGLIGIBLE
    shape = found.distribution + (f", k = {format_number(found.k)}" if found.k else "")
    return [*lines, ["Limits", f"{limits}, {shape}"]]
