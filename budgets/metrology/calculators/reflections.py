"""The mismatch calculators."""

import math
from typing import Any

from budgets.metrology.calculators.calculator import CISPR_16_4_2, TR, Calculated, Calculator, steps
from budgets.metrology.calibration import mismatch
from budgets.metrology.notation import format_figure, format_limit, format_stated_limits
from budgets.metrology.schema.inputs import Input, refuse
from budgets.metrology.schema.objects import Values

_FORMS = {"reflection": "Reflection coefficient |Γ|", "vswr": "VSWR", "return-loss": "Return loss in dB"}
_SOURCES = {
    "known": "Antenna or generator of known reflection",
    "amn-or-clamp": "AMN or absorbing clamp",
    "attenuated": "AMN or absorbing clamp behind a fixed attenuator",
}
_NETWORKS = {
    "none": "Nothing: a direct connection",
    "magnitudes": "A two-port, as magnitudes",
    "db": "A two-port, in dB",
}
_OWN_REFLECTION = {"source": ("known", "attenuated")}
HALF_WIDTH = Input(
    "half_width",
    "Half-width",
    kind="choice",
    choices={"mean": "The mean of the two limits", "larger": "The larger limit (Stecher)"},
    default="mean",
    help="The larger limit is the more cautious choice.",
)
_S_PARAMETERS = ("s11", "s22", "s21")
_INPUTS = (
    Input(
        "source",
        "Source",
        kind="choice",
        choices=_SOURCES,
        help="An AMN or clamp counts as Γe = 1 whatever its certificate says, because the EUT’s "
        "impedance is unknown.",
    ),
    Input("attenuation", "Attenuation A", "dB", minimum=0, when={"source": ("attenuated",)}),
    Input(
        "source_as",
        "Source given as",
        kind="choice",
        choices=_FORMS,
        default="reflection",
        when=_OWN_REFLECTION,
    ),
    Input(
        "source_match",
        "Match of the source",
        help="Behind an attenuator, the attenuator’s own.",
        when=_OWN_REFLECTION,
    ),
    Input("receiver_as", "Receiver given as", kind="choice", choices=_FORMS, default="reflection"),
    Input("receiver_match", "Match of the receiver"),
    Input("network", "Between them", kind="choice", choices=_NETWORKS, default="none"),
    *(
        Input(name, f"|{name.upper()}|", minimum=0, maximum=1, when={"network": ("magnitudes",)})
        for name in _S_PARAMETERS
    ),
    *(
        Input(f"{name}_db", name.upper(), "dB", maximum=0, help=hint, when={"network": ("db",)})
        for name, hint in zip(_S_PARAMETERS, ("", "", "A loss is negative."), strict=True)
    ),
)


def _reflection(given: Values, port: str) -> float:
    form, value = given[f"{port}_as"], given[f"{port}_match"]
    try:
        if form == "vswr":
            return float(mismatch.reflection_from_vswr(value))
        if form == "return-loss":
            return float(mismatch.reflection_from_return_loss(value))
    except ValueError as error:
        raise refuse(f"{port}_match", str(error)) from None
    if not 0 <= value <= 1:
        raise refuse(
            f"{port}_match", "a reflection coefficient is from 0 to 1; is it a VSWR or a return loss?"
        )
    return value


def _magnitudes(given: Values) -> tuple[list[float], list[tuple[str, str]]]:
    """Γe, Γr, S11, S22 and S21, and the lines that show them."""
    if given["source"] == "amn-or-clamp":
        gamma_e, label = 1.0, "Γe, as the EUT’s impedance is unknown"
    elif given["source"] == "attenuated":
        own = _reflection(given, "source")
        gamma_e = float(mismatch.reflection_behind_attenuator(given["attenuation"], own))
        label = "Γe = Γa + 10^(−A/10), at most 1"
    else:
        gamma_e, label = _reflection(given, "source"), "Γe"
    network = [0.0, 0.0, 1.0]
    if given["network"] == "magnitudes":
        network = [given[name] for name in _S_PARAMETERS]
    elif given["network"] == "db":
        network = [10 ** (given[f"{name}_db"] / 20) for name in _S_PARAMETERS]
    gamma_r = _reflection(given, "receiver")
    lines = [
        (label, format_limit(gamma_e)),
        ("Γr", format_limit(gamma_r)),
        ("|S11|; |S22|; |S21|", "; ".join(map(format_limit, network))),
    ]
    return [gamma_e, gamma_r, *network], lines


def _limits(x: float) -> tuple[float, float]:
    try:
        plus, minus = mismatch.mismatch_limits(x)
    except ValueError as error:
        raise refuse("receiver_match", f"{error} (x = {format_figure(x)})") from None
    return float(plus), float(minus)


def _linear(*, half_width: str, **given: Any) -> Calculated:
    magnitudes, lines = _magnitudes(given)
    x = float(mismatch.mismatch_product(*magnitudes))
    plus, minus = _limits(x)
    lines.append(("x", format_limit(x)))
    if half_width == "larger":
        lines.append(
            (
                "δM±, of which the larger holds on both sides",
                f"{format_stated_limits(plus, minus)} dB",
            )
        )
        plus = minus = max(plus, minus)
    return Calculated("u-shaped", plus, minus, working=steps(*lines))


def _root_sum_square(**given: Any) -> Calculated:
    magnitudes, lines = _magnitudes(given)
    # The approximation would give a modest figure even where the error is unbounded.
    _limits(float(mismatch.mismatch_product(*magnitudes)))
    gamma_e, gamma_r, s11, s22, s21 = magnitudes
    u = 6.14 * math.hypot(gamma_e * s11, gamma_r * s22, gamma_e * gamma_r * s21**2)
    return Calculated("normal", u, u, k=1, working=steps(*lines))


MISMATCH = Calculator(
    "mismatch",
    "Mismatch",
    f"{TR}, 5.2.4; {CISPR_16_4_2}, A.5, comment 7",
    "x = Γe S11 + Γr S22 + Γe Γr S11 S22 + Γe Γr S21²; δM± = 20 lg(1 ± x)",
    (*_INPUTS, HALF_WIDTH),
    _linear,
    fits=("mismatch",),
)
MISMATCH_RSS = Calculator(
    "mismatch-rss",
    "Mismatch, root sum of squares",
    f"{TR}, A.3",
    "u = 6.14 √((Γe S11)² + (Γr S22)² + (Γe Γr S21²)²)",
    _INPUTS,
    _root_sum_square,
    fits=("mismatch",),
)
