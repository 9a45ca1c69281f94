"""Mismatch between the instruments either side of a row (IEC TR 61000-1-6 5.2.4), at each frequency."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from budgets.metrology import InputError, Problem, format_band, format_frequency
from budgets.metrology.calibration.mismatch import mismatch_limits, mismatch_product, tabulated_reflection
from budgets.metrology.calibration.tables import (
    REFLECTIONS,
    Floats,
    Series,
    grid,
    merged_to_most_points,
    stepped,
)
from budgets.metrology.document.links import Link
from budgets.metrology.notation import format_limit
from budgets.models import CalibrationTable, Instrument, InstrumentKind
from budgets.readers.traces.words import folded
from budgets.services.linking.register import RowSources, instrument_keys, unusable
from budgets.services.linking.rows import Resolved, over_band

# What these show the receiver depends on the EUT, whatever their certificates say (CISPR 16-4-2 A.5, note 7).
OPEN_TO_THE_EUT = (InstrumentKind.AMN, InstrumentKind.CLAMP)
# That clause does not name these, but they too pass the EUT's impedance on.
COUPLED_TO_THE_EUT = (InstrumentKind.NETWORK, InstrumentKind.PROBE)
AMPLIFIERS = (InstrumentKind.PREAMPLIFIER, InstrumentKind.AMPLIFIER)
# A short cable can measure a little above 0 dB; up to this much is taken as no loss.
NOISE_DB = 0.5
PASSIVE_TWO_PORTS = (InstrumentKind.CABLE, InstrumentKind.ATTENUATOR, InstrumentKind.FILTER)
TWO_PORTS = (*AMPLIFIERS, *PASSIVE_TWO_PORTS)
_PORT_WORDS = {
    "s11": r"input|\b(rf ?)?in$|\bin (vswr|swr|port|return)|port ?1\b|\bs ?11\b|eingang|entree",
    "s22": r"output|\b(rf ?)?out\b|port ?2\b|\bs ?22\b|ausgang|sortie",
}


class NoReflectionError(InputError):
    """Neither a certificate nor the data sheet says what a port reflects."""


def without_reflection(link: Link, sources: RowSources) -> list[Instrument]:
    """Return each instrument of a mismatch link whose VSWR has to be asked for."""
    source, *between, receiver = map(sources.instrument, instrument_keys(link))
    ports = [(each, port) for each in between for port in ("s11", "s22")] + [(receiver, "s11")]
    if source.kind not in OPEN_TO_THE_EUT:
        ports.insert(0, (source, "s22" if source.kind in TWO_PORTS else "s11"))
    lacking = []
    for instrument, port in ports:
        try:
            _reflection(instrument, port, sources)
        except InputError as error:
            has_range = any(each.is_vswr for each in instrument.tolerances.all())
            # A VSWR of the data sheet that ends short of the band is asked for too.
            if isinstance(error, NoReflectionError) or (has_range and "on the data sheet" in str(error)):
                lacking.append(instrument)
    return list(dict.fromkeys(lacking))


def from_mismatch(link: Link, sources: RowSources) -> Resolved:
    band = sources.needed_band()
    source, *between, receiver = map(
        sources.instrument, (link["source"], *link.get("between", ()), link["receiver"])
    )
    if len({source, *between, receiver}) < len(between) + 2:
        raise unusable("an instrument is named twice")
    if amplifier := next((each for each in between if each.kind in AMPLIFIERS), None):
        raise unusable(
            f"{amplifier} isolates its input from its output; give each side of it a row of its own"
        )
    emitter, between = _emitter(source, between, sources)
    two_ports = [
        (_reflection(each, "s11", sources), _reflection(each, "s22", sources), _transmission(each, sources))
        for each in between
    ]
    load = _end(receiver, "s11", sources)
    tables = [emitter, *(table for ports in two_ports for table in ports), load]
    points = grid(band, *tables)
    # On the intervals too: one port may reflect most at an interval's start, and the other at its end.
    gamma_e, gamma_r = emitter.larger_beside(points), load.larger_beside(points)
    parameters = [[table.larger_beside(points) for table in ports] for ports in two_ports]
    sides = _product(gamma_e, parameters, gamma_r)
    worst = _worst_point(points, sides, gamma_e, parameters, gamma_r)
    points, x = stepped(points, sides)
    if (x >= 1).any():
        raise unusable(
            f"the reflections at {format_frequency(points[x >= 1][0])} are "
            "so large that the mismatch has no bound"
        )
    upper, lower = mismatch_limits(x)
    is_larger = link.get("half_width") == "larger"
    table = merged_to_most_points(np.column_stack([points, lower if is_larger else upper, lower]))
    plus, minus = (Series("The mismatch", table[:, 0], table[:, side]) for side in (1, 2))
    taken = "; ".join(dict.fromkeys(table.name for table in tables))
    basis = (
        f"20 lg(1 ± x) between {source} and {receiver} (IEC TR 61000-1-6 5.2.4). "
        f"{'The larger limit holds on both sides. ' * is_larger}{worst} From: {taken}."
    )
    return over_band(plus, minus, band) | {"distribution": "u-shaped", "basis": basis[:2000]}, "dB"


def _worst_point(
    points: Floats, x: Floats, gamma_e: Floats, two_ports: Sequence[Sequence[Floats]], gamma_r: Floats
) -> str:
    """Give the formula and its inputs, so that a reader of the report can redo the largest mismatch."""
    point, side = divmod(int(x.T.argmax()), 2)

    def there(*sides: Floats) -> str:
        return ", ".join(format_limit(float(each[side, point])) for each in sides)

    stretch = points[point : point + 1 + side]
    where = (
        f"from {format_band(stretch.tolist())}" if len(stretch) > 1 else f"at {format_frequency(stretch[0])}"
    )
    formula = "Γe S11 + Γr S22 + Γe Γr S11 S22 + Γe Γr S21²" if two_ports else "Γe Γr"
    ports = f"; S11, S22, S21 = {' then '.join(there(*each) for each in two_ports)}" if two_ports else ""
    cascade = ", cascaded with each reflection at its worst phase" * (len(two_ports) > 1)
    return (
        f"x = {formula} first reaches its largest value {where}, {there(x)}, with "
        f"Γe = {there(gamma_e)}; Γr = {there(gamma_r)}{ports}{cascade}."
    )


def _product(emitter: Floats, two_ports: list[list[Floats]], load: Floats) -> Floats:
    """Several two-ports count as one, with every reflection between them taken at its worst phase."""
    if not two_ports:
        return mismatch_product(emitter, load)
    (s11, s22, s21), inner = two_ports[0], np.ones_like(load)
    for next_s11, next_s22, next_s21 in two_ports[1:]:
        loop = s22 * next_s11
        if (loop >= 1).any():
            return loop
        s11, s22 = s11 + s21**2 * next_s11 / (1 - loop), next_s22 + next_s21**2 * s22 / (1 - loop)
        s21, inner = s21 * next_s21 / (1 - loop), inner * (1 + loop)
    return (1 + mismatch_product(emitter, load, *np.minimum([s11, s22, s21], 1))) * inner - 1


def _emitter(
    source: Instrument, between: list[Instrument], sources: RowSources
) -> tuple[Series, list[Instrument]]:
    """Γe, and the two-ports that follow it."""
    if source.kind in OPEN_TO_THE_EUT and between and between[0].kind == InstrumentKind.ATTENUATOR:
        source, *between = between
    return _end(source, "s22" if source.kind in TWO_PORTS else "s11", sources), between


def _end(instrument: Instrument, port: str, sources: RowSources) -> Series:
    """What an end of the chain reflects. Whatever lies beyond a passive two-port may reflect fully."""
    if instrument.kind in OPEN_TO_THE_EUT:
        return _unity(f"Γ = 1 for {instrument}, since the EUT’s impedance is unknown", sources)
    if instrument.kind in COUPLED_TO_THE_EUT:
        sources.notes.append(
            f"The mismatch takes the reflection stated for {instrument}. If the EUT’s impedance "
            "can change it, use the mismatch calculator with Γe = 1."
        )
    own = _reflection(instrument, port, sources)
    if instrument.kind not in PASSIVE_TWO_PORTS:
        return own
    through = _transmission(instrument, sources)
    points = grid(sources.needed_band(), own, through)
    sides = np.minimum(1, own.larger_beside(points) + through.larger_beside(points) ** 2)
    name = (
        f"Γ = Γa + 10^(−A/10) for a full reflection behind {instrument}, with {own.name} and {through.name}"
    )
    return Series(name, *stepped(points, sides))


def _largest(
    candidates: list[CalibrationTable], magnitudes: Callable[[CalibrationTable], Floats], sources: RowSources
) -> Series:
    """A link cannot choose among a port's tables, such as one for each polarisation, so the worst counts."""
    low, high = band = sources.needed_band()
    tables = sources.current(candidates)
    # They may be labelled by frequency range, of which this band needs only one.
    within = [each for each in tables if (hz := each.series.frequency_hz)[0] < high and hz[-1] > low]
    found = [replace(each.series, values=magnitudes(each)) for each in map(sources.take, within or tables)]
    if len(found) == 1:
        return found[0]
    points = grid(band, *found)
    sides = np.max([each.larger_beside(points) for each in found], axis=0)
    return Series(f"the largest of {' and '.join(each.name for each in found)}", *stepped(points, sides))


def _reflection(instrument: Instrument, port: str, sources: RowSources) -> Series:
    band = sources.needed_band()
    is_two_port = instrument.kind in TWO_PORTS

    def fits(label: str, quantity: str = "") -> bool:
        """The label decides the port, since an output is often measured alone and saved as S11."""
        named = _port_named(label) if is_two_port else None
        return named == port if named else quantity not in {"s11", "s22"} - {port}

    quantities = sorted(REFLECTIONS, key=lambda quantity: quantity != port)
    if tables := sources.candidates(
        instrument, quantities, fits=lambda table: fits(table.label, table.quantity)
    ):
        series = _largest(
            tables, lambda each: tabulated_reflection(each.quantity, each.unit, each.series.values), sources
        )
    elif lines := [
        each for each in sources.fitting(instrument.tolerances.all()) if each.is_vswr and fits(each.name)
    ]:
        if len({line.name for line in lines}) > 1:
            raise unusable(f"the data sheet of {instrument} has several VSWRs; keep the one that applies")
        vswr = sources.data_sheet(lines)[0]
        series = replace(vswr, values=tabulated_reflection("vswr", "1", vswr.values))
    else:
        side = f" for its {'input' if port == 's11' else 'output'}" * is_two_port
        wanted = f"{port.upper()}, VSWR or return loss{side}"
        raise NoReflectionError(
            Problem("", f"{instrument} has no {wanted} on a certificate or its data sheet")
        )
    part = series.around(band)
    if (total := series.frequency_hz[part][series.values[part] > 1]).size:
        raise unusable(f"{series.name} has |Γ| above 1 at {format_frequency(total[0])}")
    return series


def _port_named(label: str) -> str | None:
    """Return the port that a label names, or None if it names neither or both."""
    plain = folded(label)
    if re.search(r"\bin (and |und )?out", plain):
        return None
    named = [port for port, pattern in _PORT_WORDS.items() if re.search(pattern, plain)]
    return named[0] if len(named) == 1 else None


def _transmission(instrument: Instrument, sources: RowSources) -> Series:
    if not (tables := sources.candidates(instrument, ["s21", "loss"])):
        return _unity(f"no loss in {instrument}, which has no table of it", sources)
    s21_db = _largest(
        tables, lambda each: each.series.values * (1 if each.quantity == "s21" else -1), sources
    )
    if s21_db.values[s21_db.around(sources.needed_band())].max() > NOISE_DB:
        raise unusable(f"{s21_db.name} shows gain, which no passive two-port has")
    return replace(s21_db, values=10 ** (np.minimum(s21_db.values, 0) / 20))


def _unity(name: str, sources: RowSources) -> Series:
    return Series(name, np.array(sources.needed_band(), dtype=float), np.ones(2))
