"""Stating an uncertainty (IEC TR 61000-1-6 Clause 7)."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal

DIGITS = (2, 3)
MODES = {"half-up": ROUND_HALF_UP, "up": ROUND_UP}
NEGLIGIBLE = "negligible"
_FLOAT_FORMATS = {digits: f"%#.{digits}g" for digits in DIGITS}


@dataclass(frozen=True)
class Rounding:
    digits: int = 3
    mode: str = "half-up"


DEFAULT_ROUNDING = Rounding()


def denoised(value: float) -> Decimal:
    """The decimal value meant: 2.675, where the float holds 2.67499…"""
    return Decimal(f"{value:.12g}")


def state(value: float, rounding: Rounding = DEFAULT_ROUNDING) -> str:
    """Significant digits with trailing zeros, and never an exponent or a zero."""
    # Away from a tie, the float's own rounding gives the same text in a fifth of the time.
    if 1e-3 <= value < 99 and rounding.mode == "half-up" and (form := _FLOAT_FORMATS.get(rounding.digits)):
        text = form % (value * (1 + 1e-10))
        if text == form % (value * (1 - 1e-10)):
            return text.removesuffix(".")
    if not math.isfinite(value):
        raise ValueError("only a finite value can be stated")
    if value == 0:
        return NEGLIGIBLE
    rounded = Context(prec=rounding.digits, rounding=MODES[rounding.mode]).plus(denoised(value))
    return f"{rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - rounding.digits + 1)):f}"


def state_beside(value: float, uncertainty: float) -> str:
    """An estimate, to the place of its uncertainty's third significant digit."""
    exact = Decimal(f"{value:.15g}")
    if uncertainty:
        place = Decimal(1).scaleb(max(Decimal(state(uncertainty)).adjusted() - 2, exact.adjusted() - 14))
        exact = exact.quantize(place, ROUND_HALF_UP)
    return f"{exact + 0:f}".replace("-", "−")
