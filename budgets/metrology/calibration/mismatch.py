"""Mismatch between a source and a receiver (IEC TR 61000-1-6 5.2.4).

The functions take magnitudes, as numbers or as arrays of one shape. All but `tabulated_reflection` raise
ValueError for one that no passive port can have.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def _within(values: ArrayLike, low: float, high: float, message: str) -> Any:
    array = np.asarray(values, dtype=float)
    if not np.all(np.isfinite(array) & (array >= low) & (array <= high)):
        raise ValueError(message)
    return array


def reflection_from_vswr(vswr: ArrayLike) -> Any:
    return tabulated_reflection("vswr", "1", _within(vswr, 1, np.inf, "a VSWR must be at least 1"))


def reflection_from_return_loss(return_loss_db: ArrayLike) -> Any:
    loss = _within(return_loss_db, 0, np.inf, "a return loss must not be negative")
    return tabulated_reflection("return-loss", "dB", loss)


def reflection_behind_attenuator(attenuation_db: ArrayLike, own_reflection: ArrayLike) -> Any:
    """Γe of an AMN or clamp seen through a fixed attenuator: the round trip to a full reflection."""
    loss = _within(attenuation_db, 0, np.inf, "an attenuation must not be negative")
    return np.minimum(np.add(own_reflection, 10 ** (-loss / 10)), 1)


def mismatch_product(
    gamma_e: ArrayLike, gamma_r: ArrayLike, s11: ArrayLike = 0, s22: ArrayLike = 0, s21: ArrayLike = 1
) -> Any:
    """x = Γe S11 + Γr S22 + Γe Γr S11 S22 + Γe Γr S21². For an AMN or a clamp Γe is 1."""
    source, receiver, port_1, port_2, through = (
        _within(magnitude, 0, 1, f"{name} must be a magnitude from 0 to 1")
        for name, magnitude in {"Γe": gamma_e, "Γr": gamma_r, "S11": s11, "S22": s22, "S21": s21}.items()
    )
    return source * port_1 + receiver * port_2 + source * receiver * (port_1 * port_2 + through**2)


def mismatch_limits(x: ArrayLike) -> tuple[Any, Any]:
    """The magnitudes (plus, minus) of 20 lg(1 ± x), in dB."""
    product = _within(
        x, 0, np.nextafter(1, 0), "the reflections add up to x ≥ 1, where the mismatch has no lower limit"
    )
    return 20 * np.log10(1 + product), np.abs(20 * np.log10(1 - product))


def tabulated_reflection(quantity: str, unit: str, values: Any) -> Any:
    """Return |Γ| from whichever way it is tabulated. A measured one may exceed 1, which the caller judges."""
    if quantity == "vswr":
        return (values - 1) / (values + 1)
    if quantity == "return-loss":
        return 10 ** (-values / 20)
    return 10 ** (values / 20) if unit == "dB" else values
