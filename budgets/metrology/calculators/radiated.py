"""Calculators for antennas, sites and the receiver's noise floor."""

import math
from math import log10

from budgets.metrology.calculators.calculator import (
    CISPR_16_4_1,
    CISPR_16_4_2,
    TR,
    Calculated,
    Calculator,
    steps,
)
from budgets.metrology.errors import BlankError, Problem
from budgets.metrology.notation import format_figure
from budgets.metrology.schema.inputs import Input, refuse


def _distance(*, distance: float, error: float) -> Calculated:
    if error >= distance:
        raise refuse("error", "must be smaller than the distance")
    return Calculated(
        "rectangular", 20 * log10((distance + error) / distance), 20 * log10(distance / (distance - error))
    )


DISTANCE = Calculator(
    "distance",
    "Distance or phase centre",
    f"{CISPR_16_4_2}, A.5, comments 16 and 20",
    "the correction δ± = 20 lg((d ± e)/d)",
    (Input("distance", "Distance d", "m", above=0), Input("error", "Largest error e", "m", minimum=0)),
    _distance,
    fits=("distance", "phase-centre"),
)


def _cross_polarisation(*, rejection: float) -> Calculated:
    a = abs(20 * log10(-math.expm1(-rejection / 20 * math.log(10))))
    return Calculated("rectangular", a, a)


CROSS_POLARISATION = Calculator(
    "cross-polarisation",
    "Cross-polarisation",
    f"{CISPR_16_4_2}, A.5, comment 17",
    "a = −20 lg(1 − 10^(−R/20))",
    (Input("rejection", "Cross-polar rejection R", "dB", above=0, help="20 for a response of −20 dB."),),
    _cross_polarisation,
    fits=("cross-polarisation",),
)


def _site_from_nsa(*, method: str, deviation: float, expanded: float = 0, standard: float = 0) -> Calculated:
    if method == "largest":
        a = deviation + expanded
        return Calculated("triangular", a, a, working=steps(formula="a = D_max = D + U"))
    if deviation <= 2 * standard:
        raise refuse(
            "deviation", "must exceed 2 u_m: otherwise the measurement alone explains it, and hides the site"
        )
    a = math.sqrt(3 * (deviation / 2 - standard) * (deviation / 2 + standard))
    return Calculated("rectangular", a, a, working=steps(formula="a = √3 √((D/2)² − u_m²)"))


SITE_NSA = Calculator(
    "site-nsa",
    "Site from NSA",
    f"{CISPR_16_4_2}, A.5, comment 19; {CISPR_16_4_1}, Table 8-4",
    "a = D + U, triangular; or a = √3 √((D/2)² − u_m²), rectangular",
    (
        Input(
            "method",
            "Method",
            kind="choice",
            choices={
                "largest": "Add the measurement’s U (CISPR 16-4-2)",
                "apparent": "Take the measurement’s u out (CISPR TR 16-4-1)",
            },
            default="largest",
        ),
        Input("deviation", "Largest NSA deviation D", "dB", minimum=0, help="Without its sign."),
        Input("expanded", "U of the NSA measurement", "dB", minimum=0, when={"method": ("largest",)}),
        Input(
            "standard",
            "Standard uncertainty u_m of the NSA measurement",
            "dB",
            minimum=0,
            when={"method": ("apparent",)},
        ),
    ),
    _site_from_nsa,
    fits=("site",),
)


def _site_from_svswr(*, method: str, svswr: float) -> Calculated:
    if method == "normal":
        a = 4 * svswr / 6
        return Calculated("normal", a, a, k=3, working=steps(formula="a = 4 S/6, k = 3"))
    return Calculated("triangular", svswr / 2, svswr / 2, working=steps(formula="a = S/2"))


SITE_SVSWR = Calculator(
    "site-svswr",
    "Site from site VSWR",
    f"{TR}, A.4, comment 12",
    "a = 4 S/6, normal with k = 3; or a = S/2, triangular",
    (
        Input(
            "method",
            "Method",
            kind="choice",
            choices={"normal": "Method 1: normal", "triangular": "Method 2: triangular"},
            default="normal",
        ),
        Input("svswr", "Largest site VSWR S", "dB", minimum=0),
    ),
    _site_from_svswr,
    fits=("site",),
)

# Peak-detector deviations that the text of the TR reads from its Figure A.1, by S/N in dB.
_NOISE_GUIDE = {19: 0.8, 20: 0.7, 22: 0.5}
_NOISE_GUIDE_TEXT = ", ".join(f"{deviation} dB at {ratio} dB" for ratio, deviation in _NOISE_GUIDE.items())
_PREAMPLIFIED = {"preamplifier": ("yes",)}


def _noise_floor(*, preamplifier: str, deviation: float | None = None, **given: float) -> Calculated:
    noise_figure, lines = given["noise_figure"], []
    if preamplifier == "yes":
        first, second = 10 ** (given["preamplifier_noise_figure"] / 10), 10 ** (noise_figure / 10)
        noise_figure = 10 * log10(first + (second - 1) / 10 ** (given["preamplifier_gain"] / 10))
        lines.append(
            ("System noise figure, from F = F₁ + (F₂ − 1)/g₁", format_figure(round(noise_figure, 2), "dB"))
        )
    at_input = -67 + noise_figure + 10 * log10(given["bandwidth"]) + given["weighting"]
    floor = at_input + given["antenna_factor"] + given["cable_loss"]
    ratio = round(given["limit"] - floor, 2)
    ratio_text = format_figure(ratio, "dB")
    if deviation is None:
        message = f"is required: read it from Figure A.1 at S/N = {ratio_text} ({_NOISE_GUIDE_TEXT})"
        raise BlankError(Problem("deviation", message))
    warnings = []
    if ratio <= 0:
        warnings.append("The noise floor is not below the limit, so this set-up cannot show compliance.")
    # The deviation only grows as S/N falls, so a guide figure bounds it from below.
    elif bounds := [(least, at) for at, least in _NOISE_GUIDE.items() if ratio <= at and deviation < least]:
        least, at = max(bounds)
        warnings.append(
            f"S/N is {ratio_text}, and a peak detector already deviates by {least} dB at {at} dB: "
            f"check the {format_figure(deviation, 'dB')} entered."
        )
    working = steps(
        *lines,
        ("Noise floor at the input", format_figure(round(at_input, 2), "dB(µV)")),
        ("Noise floor E_N, in the limit’s unit", format_figure(round(floor, 2))),
        ("S/N at the limit", ratio_text),
        ("Guide: peak-detector deviation by S/N", _NOISE_GUIDE_TEXT),
    )
    return Calculated("rectangular", deviation, deviation, working=working, warnings=tuple(warnings))


NOISE_FLOOR = Calculator(
    "noise-floor",
    "Noise floor",
    f"{TR}, Equation (A.1) and Figure A.1",
    "E_N = −67 + 10 lg F + 10 lg(B/Hz) + w + F_a + a_c; S/N = limit − E_N; a = the deviation at that S/N",
    (
        Input("noise_figure", "Noise figure of the receiver", "dB", minimum=0),
        Input(
            "preamplifier", "Preamplifier", kind="choice", choices={"no": "No", "yes": "Yes"}, default="no"
        ),
        Input("preamplifier_noise_figure", "Its noise figure", "dB", minimum=0, when=_PREAMPLIFIED),
        Input(
            "preamplifier_gain",
            "Its gain",
            "dB",
            help="Less the loss of the cable to the receiver.",
            when=_PREAMPLIFIED,
        ),
        Input("bandwidth", "Noise bandwidth B", kind="frequency", above=0),
        Input("weighting", "Detector’s weighting of noise w", "dB", default=0),
        Input("antenna_factor", "Antenna or transducer factor F_a", "dB", default=0),
        Input("cable_loss", "Cable loss a_c", "dB", default=0, minimum=0, help="Ahead of any preamplifier."),
        Input("limit", "Emission limit", "dB(µV/m) or dB(µV)"),
        Input(
            "deviation",
            "Deviation at that S/N",
            "dB",
            optional=True,
            minimum=0,
            help=f"Leave it blank at first to see S/N. For a peak detector: {_NOISE_GUIDE_TEXT}.",
        ),
    ),
    _noise_floor,
    fits=("noise-floor",),
)
