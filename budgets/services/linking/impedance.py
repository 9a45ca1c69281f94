"""The error that an AMN's impedance allows, from its certificate or else from the tolerance circle."""

import numpy as np

from budgets.metrology import InputError, format_band
from budgets.metrology.calculators import calculate
from budgets.metrology.calibration.tables import Band, Series, grid
from budgets.metrology.document.links import Link
from budgets.metrology.schema.objects import Values
from budgets.services.linking.register import RowSources, unusable
from budgets.services.linking.rows import Resolved, over_band

SOURCE = "CISPR 16-4-2:2003 A.5, comment 8"
# Below this the nominal network has 5 Ω in series with its 50 µH.
SERIES_RESISTOR_BELOW_HZ = 150e3


def from_impedance(link: Link, sources: RowSources) -> Resolved:
    amn, (low, high) = sources.instrument(link["instrument"]), sources.needed_band()
    magnitudes, phases = (sources.candidates(amn, [quantity]) for quantity in ("impedance", "phase"))
    pairs = []
    for magnitude in sources.current(magnitudes) if magnitudes else ():
        same = (
            each
            for each in phases
            if (each.certificate, each.label) == (magnitude.certificate, magnitude.label)
        )
        if phase := next(same, None):
            pairs.append((sources.take(magnitude).series, sources.take(phase).series))
        else:
            sources.notes.append(
                f"{magnitude.series.name} has no phase with the same label, and is not used."
            )
    edge = SERIES_RESISTOR_BELOW_HZ
    parts = [((low, edge), 5), ((edge, high), 0)] if low < edge < high else [((low, high), 5 * (low < edge))]
    table = []
    for band, resistance in parts:
        spec = {"name": "amn-impedance", "resistance": resistance}
        try:
            found = [
                calculate(spec | each, band_hz=band)
                for each in [_measured(*pair, band) for pair in pairs] or [{}]
            ]
        except InputError as error:
            raise unusable(f"the impedance of {amn}: {error.problems[0].message}") from None
        table += [(end, max(each.plus for each in found), max(each.minus for each in found)) for end in band]
    hertz, plus, minus = np.array(table).T
    nominal = " and ".join(f"50 Ω ∥ (50 µH + {ohms} Ω) from {format_band(band)}" for band, ohms in parts)
    tables = "; ".join(each.name for pair in pairs for each in pair)
    taken = (
        f"{tables}, without the uncertainty of that measurement"
        if pairs
        else f"the tolerance circle of 20 %, since no certificate of {amn} gives both impedance and phase"
    )
    basis = f"The extremes over every EUT reactance against {nominal} ({SOURCE}). From {taken}."
    limits = over_band(Series(basis, hertz, plus), Series(basis, hertz, minus), (low, high))
    return limits | {"distribution": "triangular", "basis": basis[:2000]}, "dB"


def _measured(magnitude: Series, phase: Series, band: Band) -> Values:
    points = grid(band, magnitude, phase)
    lines = np.column_stack([points, magnitude.at(points), phase.at(points)])
    return {"basis": "measured", "impedance": lines.tolist()}
