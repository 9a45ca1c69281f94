"""The limits that each kind of link gives a row."""

from collections.abc import Iterable
from textwrap import shorten
from typing import TypedDict

import numpy as np

from budgets.metrology import format_band, format_frequency, format_number, state
from budgets.metrology.calibration.drift import TableChange, drift_of
from budgets.metrology.calibration.tables import (
    Band,
    Floats,
    Series,
    largest_deviation,
    largest_step,
    merged_to_most_points,
    steps_by_interval,
)
from budgets.metrology.document.links import Link
from budgets.metrology.document.rows import SQUARED_DIVISORS
from budgets.models import CalibrationTable, Tolerance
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
    return _from_lines(
        link["tolerance"], instrument.tolerances.all(), f"the data sheet of {instrument}", sources
    )


def from_setup(link: Link, sources: RowSources) -> Resolved:
    slug = sources.document.setup or ""
    if slug not in sources.register.stated:
        raise unusable("a value of the set-up needs a budget whose set-up is in the register")
    return _from_lines(link["tolerance"], sources.register.stated[slug], "the budget’s set-up", sources)


def _from_lines(name: str, given: Iterable[Tolerance], owner: str, sources: RowSources) -> Resolved:
    if not (named := [each for each in given if each.name == name and not each.is_vswr]):
        raise unusable(f"{owner} has no tolerance “{name}”")
    if not (lines := sources.fitting(named)):
        others = "; ".join(dict.fromkeys(each.conditions for each in named))
        raise unusable(f"{owner} gives “{name}” only for other conditions than this budget’s: {others}")
    first = lines[0]
    if first.band_hz:
        limits = over_band(*sources.data_sheet(lines), sources.needed_band())
    else:
        limits = {"plus": first.plus, "minus": first.minus}
        sources.tolerances.append(first)
    cited = "; ".join(dict.fromkeys(line.source for line in sources.tolerances if line.source))
    basis = first.citation + (f", for {first.conditions}" if first.conditions else "")
    basis += f" ({cited[:600]})." if cited else "."
    if series := [
        ", ".join(map(format_number, each.readings)) for each in sources.tolerances if each.readings
    ]:
        relative = ", relative to their mean" * (first.unit == "%")
        listed = shorten("; ".join(dict.fromkeys(series)), 600, placeholder=" …")
        basis += f" u is η s of the readings{relative} (IEC TR 61000-1-6 5.3.2): {listed}."
    return limits | {"distribution": first.distribution, "k": first.k, "basis": basis}, first.unit


def from_interpolation(link: Link, sources: RowSources) -> Resolved:
    table = sources.linked_tables(link)[0]
    if link.get("by_interval"):
        band = sources.needed_band()
        steps = steps_by_interval(table.series, band)
        points = merged_to_most_points(np.column_stack([steps.frequency_hz, steps.values.round(12) / 2]))
        limits = Series(steps.name, *points.T)
        basis = f"In each interval, half the step between the neighbouring values of {steps.name}."
        row = over_band(limits, limits, band) | {"distribution": "rectangular", "basis": basis}
        return row, _unit_of_differences(table)
    (step, between), unit = largest_step(table.series, sources.needed_band()), _unit_of_differences(table)
    basis = (
        "Half the largest step in the band, "
        f"{_stated(step, unit)}{f' from {format_band(between)}' if step else ''}, "
        f"between neighbouring values of {table.series.name}"
    )
    return rectangular(step / 2, f"{basis} (CISPR TR 16-4-1 8.2.3.5 k)."), unit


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
        assumed, sentence = assumed_drift(link, lacking, unit, sources)
        size, found = max(size, assumed), [*found, sentence]
    return rectangular(size, " ".join(found) + " The larger counts." * (len(found) > 1)), unit


def assumed_drift(link: Link, lacking: str, unit: str, sources: RowSources) -> tuple[float, str]:
    """Return the half-width to take until there are two certificates, and the sentence that says so."""
    if "assumed" in link:
        return link["assumed"], f"The lab assumes {format_number(link['assumed'])} {unit}, since {lacking}."
    if "tolerance" not in link:
        raise unusable(f"{lacking}, so enter the drift to assume")
    stated, stated_unit = from_tolerance(link, sources)
    if stated_unit != unit:
        raise unusable(f"the drift on the data sheet is in {stated_unit}, not in {unit}")
    limits = stated["by_frequency"][:, 1:] if "by_frequency" in stated else (stated["plus"], stated["minus"])
    # As the half-width of a rectangle with the same u.
    divisor = stated["k"] or SQUARED_DIVISORS[stated["distribution"]] ** 0.5
    size = float(np.max(limits)) * SQUARED_DIVISORS["rectangular"] ** 0.5 / divisor
    return size, f"Since {lacking}, the lab assumes {stated['basis']}"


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


def rectangular(half_width: float, basis: str) -> LinkedValues:
    # Twelve digits, so that 13.6 − 12.1 is 1.5 and an unchanged value has no drift at all.
    half_width = round(half_width, 12)
    return {"distribution": "rectangular", "plus": half_width, "minus": half_width, "basis": basis}


def _unit_of_differences(table: CalibrationTable) -> str:
    return "dB" if table.unit.startswith("dB") else table.unit


def _stated(value: float, unit: str) -> str:
    return f"{state(value)} {unit}" if value else "none"
