"""The certificates of a set-up on a test date, and the corrections that they give."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from budgets.metrology.calibration.tables import QUANTITIES, Floats
from budgets.metrology.document.links import TraceabilityLine
from budgets.models import CalibrationTable, Certificate, Instrument, InstrumentKind, Setup, SetupPlace
from emclab.errors import WrongState

# A level read through one of these means nothing without its factor.
NEEDS_CORRECTION = {
    InstrumentKind.ANTENNA,
    InstrumentKind.AMN,
    InstrumentKind.NETWORK,
    InstrumentKind.CLAMP,
    InstrumentKind.PROBE,
    InstrumentKind.CABLE,
    InstrumentKind.ATTENUATOR,
    InstrumentKind.FILTER,
    InstrumentKind.PREAMPLIFIER,
}


@dataclass(frozen=True)
class Correction:
    instrument: Instrument
    certificate: Certificate
    table: CalibrationTable
    quantity: str
    unit: str
    sign: int

    def at(self, frequencies: ArrayLike) -> Floats:
        """Return the decibels to add to readings at rising frequencies."""
        return self.table.series.correction_at(np.asarray(frequencies, dtype=float), self.sign)


def traceability_line(instrument: Instrument, certificate: Certificate | None) -> TraceabilityLine:
    line = {"instrument": instrument.key, "name": instrument.name, "serial": instrument.serial}
    if certificate:
        line |= {
            "certificate": certificate.number,
            "calibration_lab": certificate.calibration_lab,
            "accreditation": certificate.accreditation,
            "calibrated_on": certificate.calibrated_on.isoformat(),
            "due_on": certificate.due_on.isoformat(),
            "file_sha256": certificate.file_id or "",
        }
    return cast(TraceabilityLine, {name: value for name, value in line.items() if value})


def entry_ids(certificate: Certificate) -> list[int]:
    """Return the certificate's id, then that of each mistyped entry that it replaces."""
    ids = [certificate.pk]
    while earlier := getattr(certificate, "replaces", None):
        ids.append((certificate := earlier).pk)
    return ids


def newest_first(instrument: Instrument) -> list[Certificate]:
    """Those in use.

    Within a day the last entered leads, and a correction keeps the place of what it corrects.
    """
    in_use = (each for each in instrument.certificates.all() if each.replaced_by_id is None)
    days = [list(same) for _, same in groupby(in_use, key=lambda each: each.calibrated_on)]
    for same in days:
        if len(same) > 1:
            same.sort(key=lambda each: -entry_ids(each)[-1])
    return [each for same in days for each in same]


def certificates_on(setup: Setup, on: date) -> list[Certificate]:
    """Each instrument's newest valid certificate, and any other that holds a table no newer one has."""
    return [certificate for place in _places(setup) for certificate in _valid(place.instrument, on)]


def setup_corrections(setup: Setup, on: date, *, polarisation: str | None = None) -> list[Correction]:
    tables = (_correcting_table(place, on, polarisation) for place in _places(setup))
    return [
        Correction(
            table.certificate.instrument,
            table.certificate,
            table,
            table.quantity,
            table.unit,
            QUANTITIES[table.quantity].sign,
        )
        for table in tables
        if table
    ]


def _places(setup: Setup) -> list[SetupPlace]:
    places = list(
        setup.places.select_related("instrument").prefetch_related("instrument__certificates__tables")
    )
    if not places:
        raise WrongState(f"The set-up {setup} names no instruments.")
    return places


def _valid(instrument: Instrument, on: date) -> list[Certificate]:
    valid, seen = list[Certificate](), set[tuple[str, str]]()
    for certificate in newest_first(instrument):
        held = {(table.quantity, table.label) for table in certificate.tables.all()}
        if certificate.is_valid_on(on) and (not valid or held - seen):
            valid.append(certificate)
            seen |= held
    if not valid:
        raise WrongState(f"{instrument} has no certificate that is valid on {on}.")
    return valid


def correcting_tables(certificate: Certificate, polarisation: str | None = None) -> list[CalibrationTable]:
    """Return those of its tables that could correct a reading."""
    return [
        table
        for table in certificate.tables.all()
        if QUANTITIES[table.quantity].sign
        # An antenna's own gain is already in its antenna factor.
        and (certificate.instrument.kind != InstrumentKind.ANTENNA or table.quantity == "antenna-factor")
        and table.unit != "dBi"
        and (not polarisation or table.polarisation in ("", polarisation))
    ]


def _correcting_table(place: SetupPlace, on: date, polarisation: str | None) -> CalibrationTable | None:
    instrument = place.instrument
    for certificate in _valid(instrument, on):
        tables = [
            each for each in correcting_tables(certificate, polarisation) if place.table in ("", each.label)
        ]
        if len(tables) > 1:
            raise WrongState(
                f"Certificate {certificate} of {instrument} has several tables that could correct a reading "
                f"({'; '.join(map(str, tables))}). Give the scan’s polarisation, "
                "or name the table in the set-up."
            )
        if tables:
            return tables[0]
    if instrument.kind in NEEDS_CORRECTION or place.table:
        wanted = ", ".join(filter(None, (place.table, polarisation)))
        raise WrongState(
            f"No certificate of {instrument} that is valid on {on} has a table to correct readings with"
            + (f" ({wanted})." if wanted else ".")
        )
    return None
