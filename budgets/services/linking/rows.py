"""The limits that each kind of link gives a row."""

from typing import TypedDict

import numpy as np

from budgets.metrology import format_band, format_frequency, format_number, state
from budgets.metrology.calibration.drift import TableChange, drift_of
from budgets.metrology.calibration.tables import Band, Floats, Series, largest_deviation, largest_step
from budgets.metrology.document.links import Link
from budgets.models import CalibrationTable
from budgets.services.linking.register import RowSources, unusable


class LinkedValues(TypedDict, total=False):
    """The fields of a row that its link fills in."""

    distribution: str
    k: float | None
    plus: float
    minus: float
    by_frequency: Floats
    uncorrected: float
    basis: str


# With the unit that they are in.
Resolved = tuple[LinkedValues, str]
COMMON_K = 2


def over_band(plus: Series, minus: Series, band: Band) -> LinkedValues:
    part = plus.around(band)
    table = np.column_stack([plus.frequency_hz, plus.values, minus.values])[part]
    if (table[:, 1:] == table[0, 1:]).all():
        return {"plus": float(table[0, 1]), "minus": float(table[0, 2])}
    return {"by_frequency": table}


def from_certificate(link: Link, sources: RowSources) -> Resolved:
    table, band = sources.linked_tables(link)[0], sources.needed_band()
    series, unit = table.series, _unit_of_differences(table)
    series.require(band)
    frequencies, expanded, factors = table.uncertainty.T
    if not frequencies.size:
        raise unusable(f"{series.name} states no uncertainty")
    basis, k = f"U of {series.name}", float(factors[0])
    if (factors != k).any():
        expanded, k, basis = expanded / factors * COMMON_K, COMMON_K, f"{basis}, scaled to k = {COMMON_K}"
    limits = Series(basis, frequencies, expanded)
    row = over_band(limits, limits, band) | {"distribution": "normal", "k": k}
    if link["corrected"]:
        return row | {"basis": f"{basis}. Its correction is applied to the readings."}, unit
    nominal = link.get("nominal", 0)
    deviation = largest_deviation(series, band, nominal)
    basis += (
        ". Its correction is not applied, "
        f"so the largest deviation in the band from {format_number(nominal)} {table.unit}, "
        f"{_stated(deviation, unit)}, joins the row as a rectangular term (IEC TR 61000-1-6 Clause 6)."
    )
    return row | {"uncorrected": deviation, "basis": basis}, unit


def from_tolerance(link: Link, sources: RowSources) -> Resolved:
    instrument = sources.instrument(link["instrument"])
    lines = [
        each for each in instrument.tolerances.all() if each.name == link["tolerance"] and not each.is_vswr
    ]
    if not lines:
        raise unusable(f"the data sheet of {instrument} has no tolerance “{link['tolerance']}”")
    first = lines[0]
    if first.band_hz:
        limits = over_band(*sources.data_sheet(lines), sources.needed_band())
    else:
        limits = {"plus": first.plus, "minus": first.minus}
        sources.tolerances.append(first)
    cited = "; ".join(dict.fromkeys(line.source for line in sources.tolerances if line.source))
    basis = f"“{first}” on the data sheet of {instrument}" + (f" ({cited[:1000]})." if cited else ".")
    return limits | {"distribution": first.distribution, "k": first.k, "basis": basis}, first.unit


def from_interpolation(link: Link, sources: RowSources) -> Resolved:
    table = sources.linked_tables(link)[0]
    (step, between), unit = largest_step(table.series, sources.needed_band()), _unit_of_differences(table)
    basis = (
        "Half the largest step in the band, "
        f"{_stated(step, unit)}{f' from {format_band(between)}' if step else ''}, "
        f"between neighbouring values of {table.series.name}"
    )
    return _rectangular(step / 2, f"{basis} (CISPR TR 16-4-1 8.2.3.5 k)."), unit


def from_drift(link: Link, sources: RowSources) -> Resolved:
    history, band = sources.linked_tables(link), sources.needed_band()
    newest, unit = history[0], _unit_of_differences(history[0])
    newest.series.require(band)
    history = [table for table in history[::-1] if table.unit == newest.unit]
    drift = drift_of([(table.certificate.calibrated_on, table.series) for table in history], band)
    size, found = 0.0, []
    if change := drift.largest:
        sources.earlier_certificates += [history[place].certificate for place in drift.compared[::-1]]
        size, found = change.size, [_largest_change(change, history, unit)]
    if drift.unseen:
        where = "this band" if drift.unseen == list(band) else format_band(drift.unseen)
        lacking = f"“{newest}” of {newest.certificate.instrument} has been calibrated only once for {where}"
        if "assumed" not in link:
            raise unusable(f"{lacking}, so enter the drift to assume")
        size = max(size, link["assumed"])
        found.append(f"The lab assumes {format_number(link['assumed'])} {unit}, since {lacking}.")
    return _rectangular(size, " ".join(found) + " The larger counts." * (len(found) > 1)), unit


def _largest_change(change: TableChange, history: list[CalibrationTable], unit: str) -> str:
    earlier, later = history[change.earlier], history[change.later]
    subject, instrument = f"“{later}”", later.certificate.instrument
    if not round(change.size, 12):
        return f"{subject} of {instrument} has not changed in the band from one certificate to the next."
    text = (
        f"The largest change of {subject} in the band between successive certificates of {instrument} is "
        f"{_stated(change.size, unit)}, at {format_frequency(change.frequency_hz)}, "
        f"from {earlier.certificate} to {later.certificate}."
    )
    lacking = [each for each in (earlier, later) if change.frequency_hz not in each.series.frequency_hz]
    if len(lacking) == 1:
        text += (
            f" {lacking[0].certificate} has no point at that frequency, "
            "so the figure includes the error of interpolating it."
        )
    return text


def _rectangular(half_width: float, basis: str) -> LinkedValues:
    # Twelve digits, so that 13.6 − 12.1 is 1.5 and an unchanged value has no drift at all.
    half_width = round(half_width, 12)
    return {"distribution": "rectangular", "plus": half_width, "minus": half_width, "basis": basis}


def _unit_of_differences(table: CalibrationTable) -> str:
    return "dB" if table.unit.startswith("dB") else table.unit


def _stated(value: float, unit: str) -> str:
    return f"{state(value)} {unit}" if value else "none"
