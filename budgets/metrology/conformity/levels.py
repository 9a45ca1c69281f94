"""Levels and their units: level = reading + losses + transducer factor − gain."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from budgets.metrology.calibration.tables import Series
from budgets.metrology.conformity.decision import Floats
from budgets.metrology.errors import InputError, Problem

VOLTAGE, FIELD_STRENGTH, POWER = "dBµV", "dBµV/m", "dBpW"
LEVEL_UNITS = (VOLTAGE, FIELD_STRENGTH, "dBµA", "dBµA/m", POWER, "dBpT", "dBm")
FIFTY_OHMS_DB = 10 * math.log10(50)
# Each unit as its quantity's usual one, and the decibels between the two.
_SCALED = {"dBmV": (VOLTAGE, 60.0), "dBV": (VOLTAGE, 120.0), "dBmV/m": (FIELD_STRENGTH, 60.0)}
_SCALED |= {"dBV/m": (FIELD_STRENGTH, 120.0), "dBmA": ("dBµA", 60.0), "dBA": ("dBµA", 120.0)}
# The unit of a transducer's factor, and that of the level it makes of a voltage.
_TRANSDUCED = {"dB/m": FIELD_STRENGTH, "dBS/m": "dBµA/m", "dBΩ": "dBµA", "dBS": "dBµA"}


def spelt(unit: str) -> str:
    """dB(uV/m) and its like as dBµV/m."""
    return re.sub(r"[uμ](?=[VA])", "µ", re.sub(r"[() ]", "", unit))


@dataclass(frozen=True, kw_only=True)
class Factor:
    """A calibration table in the chain. A clamp's gives disturbance power."""

    table: Series
    sign: int
    unit: str
    quantity: str
    of_clamp: bool = False


def conversion(unit: str, limit_unit: str, factors: Sequence[Factor]) -> list[tuple[str, float]]:
    """The named constants that, with the factors, turn a reading in `unit` into a level in the limit's."""
    steps, given = [], spelt(unit)
    unit, offset = _SCALED.get(given, (given, 0.0))
    if unit == "dBm" and limit_unit != "dBm":
        unit, offset = VOLTAGE, 90 + FIFTY_OHMS_DB
    if offset:
        steps.append((f"{given} to {unit}{' in 50 Ω' if given == 'dBm' else ''}", offset))
    if factors and unit not in (VOLTAGE, "dBm"):
        raise _refusal(
            f"is in {given}, so it is no raw reading: its transducer factor has been applied already and "
            "must not be applied twice. Assess it without corrections"
        )
    transducers = [factor for factor in factors if factor.of_clamp or factor.unit in _TRANSDUCED]
    if len(transducers) > 1:
        raise _refusal(f"would get two transducer factors: {' and '.join(t.table.name for t in transducers)}")
    for factor in transducers:
        unit = POWER if factor.of_clamp else _TRANSDUCED[factor.unit]
        # A clamp factor, entered as a correction, has the 17 dB in it; an insertion loss has not.
        if factor.of_clamp and factor.quantity != "correction":
            steps.append(("Voltage to power, −10 lg 50", -FIFTY_OHMS_DB))
    if unit != limit_unit:
        after = f" and in {unit} after the set-up’s corrections" if factors else ""
        hint = "" if factors or unit != VOLTAGE else ". For raw readings, apply the set-up’s corrections"
        raise _refusal(f"is in {given}{after}, but the limit is in {limit_unit}{hint}")
    return steps


def _refusal(message: str) -> InputError:
    return InputError(Problem("", f"{message}."))


def distance_conversion(measured_m: float, limit_m: float) -> float:
    """20 lg(d₁/d₂), added to a level measured at d₁ to give the level at d₂ (CISPR TR 16-4-1 8.2.3.3)."""
    return 20 * math.log10(measured_m / limit_m)


def corrected(frequency_hz: Floats, readings: Floats, offset: float, factors: Sequence[Factor]) -> Floats:
    levels = np.add(readings, offset, dtype=float)
    for factor in factors:
        levels += factor.table.correction_at(frequency_hz, factor.sign)
    return levels
