"""When to calibrate next, from the certificates' history. It is advice: the manager sets the interval."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import sqrt

import numpy as np

from budgets.metrology import format_frequency, state
from budgets.metrology.calibration.forecast import FEWEST_CHANGES, fit_drift
from budgets.metrology.calibration.levels import expressed, place_of
from budgets.metrology.calibration.tables import Floats
from budgets.metrology.document.rows import SQUARED_DIVISORS, RowData
from budgets.models import CalibrationTable, Certificate, LevelTable, Revision
from budgets.services.equipment.corrections import correcting_tables
from budgets.services.recalibration.movement import forerunners, same_table

DAYS_IN_MONTH = 365.25 / 12
# A fit says little far beyond the intervals that were seen.
HORIZON_INTERVALS, MOST_COLUMNS = 3, 400


@dataclass(frozen=True)
class Forecast:
    table: str
    unit: str
    sentence: str
    interval_days: int | None = None
    # At the point that is first to exceed the allowance: days, the change and its standard uncertainty.
    curve: tuple[Floats, Floats, Floats] | None = None
    allowed: float | None = None


@dataclass(frozen=True)
class _History:
    """The values of each certificate, oldest first, at the points that all of them have."""

    certificates: list[Certificate]
    values: Floats
    places: list[str]
    # For each point, the smallest half-width of drift that a budget in force allows for; +inf for none.
    allowed: Floats


def forecasts(certificate: Certificate) -> list[Forecast]:
    earlier, rows = forerunners(certificate), list(_drift_rows(certificate))
    found = [
        _forecast(str(table), "dB", _against_frequency(table, earlier, rows))
        for table in correcting_tables(certificate)
    ]
    return found + [
        _forecast(str(each), each.unit, _against_level(each, earlier, rows))
        for each in certificate.level_tables.all()
    ]


def _drift_rows(certificate: Certificate) -> Iterator[tuple[Revision, RowData]]:
    relying = Revision.objects.in_force().filter(reliances__instrument=certificate.instrument).distinct()
    for revision in relying.defer("record"):
        for row in revision.document["contributions"]:
            link = row.get("link", {})
            if link.get("instrument") == certificate.instrument.key and "drift" in (
                link["kind"],
                link.get("part"),
            ):
                yield revision, row


def _against_frequency(
    table: CalibrationTable, earlier: list[Certificate], rows: list[tuple[Revision, RowData]]
) -> _History:
    tables = [*filter(None, (same_table(table, each) for each in earlier[::-1])), table]
    series, hertz = [each.series for each in tables], np.unique(table.series.frequency_hz)
    for each in series:
        hertz = hertz[(hertz >= each.frequency_hz[0]) & (hertz <= each.frequency_hz[-1])]
    hertz = hertz[:: 1 + len(hertz) // MOST_COLUMNS]
    allowed = np.full(len(hertz), np.inf)
    for revision, row in rows:
        if row["link"].get("quantity") == table.quantity and revision.polarisation in (
            "",
            table.polarisation or revision.polarisation,
        ):
            low, high = revision.band_hz or (0, np.inf)
            np.minimum(allowed, row["plus"], out=allowed, where=(hertz >= low) & (hertz <= high))
    values = np.array([each.at(hertz) for each in series])
    return _History(
        [each.certificate for each in tables], values, [*map(format_frequency, hertz.tolist())], allowed
    )


def _against_level(
    table: LevelTable, earlier: list[Certificate], rows: list[tuple[Revision, RowData]]
) -> _History:
    def kind(each: LevelTable) -> tuple[str, ...]:
        return each.measurement_type, each.parameter, each.unit, each.level_unit

    tables = [
        *(one for each in earlier[::-1] for one in each.level_tables.all() if kind(one) == kind(table)),
        table,
    ]
    by_level = [{point["level"]: point["value"] for point in each.points} for each in tables]
    points = [point for point in table.points if all(point["level"] in each for each in by_level)]
    allowed = np.full(len(points), np.inf)
    for revision, row in rows:
        if (revision.measurement_type, revision.parameter) == kind(table)[:2]:
            own = [row["plus"] / expressed(1, point["value"], table.unit, revision.unit) for point in points]
            allowed = np.minimum(allowed, own)
    values = np.array([[each[point["level"]] for point in points] for each in by_level])
    return _History(
        [each.certificate for each in tables],
        values,
        [place_of(each, table.level_unit) for each in points],
        allowed,
    )


def _forecast(name: str, unit: str, history: _History) -> Forecast:
    days = np.array(
        [
            (later.calibrated_on - earlier.calibrated_on).days
            for earlier, later in pairwise(history.certificates)
        ]
    )
    fit = fit_drift(days[days > 0], np.diff(history.values, axis=0)[days > 0]) if history.places else None
    if fit is None:
        return Forecast(
            name,
            unit,
            f"A forecast needs this table from {FEWEST_CHANGES + 1} calibrations, so there is none yet.",
        )
    horizon = np.unique(np.linspace(0, HORIZON_INTERVALS * days.max(), 1200).round())
    # u(t) and what the budgets allow both hold the calibration's own u₀, so it drops out of the comparison.
    change, spread = fit.change(horizon), fit.uncertainty(horizon, 0)
    limit = history.allowed + 1e-9
    exceeded = (np.abs(change) > limit) | (spread > limit / sqrt(SQUARED_DIVISORS["rectangular"]))
    column = int(exceeded.sum(axis=0).argmax() if exceeded.any() else np.abs(change[-1]).argmax())
    curve, where = (horizon, change[:, column], spread[:, column]), history.places[column]
    if not np.isfinite(history.allowed).any():
        return Forecast(
            name,
            unit,
            f"No budget in force has a row for its drift, which is largest at {where}.",
            curve=curve,
        )
    allowed = float(history.allowed[column]) if np.isfinite(history.allowed[column]) else None
    if not exceeded.any():
        months = horizon[-1] / DAYS_IN_MONTH
        sentence = f"The drift stays within the budgets for {months:.0f} months, where the forecast ends."
        return Forecast(name, unit, sentence, curve=curve, allowed=allowed)
    first = int(exceeded[:, column].argmax())
    size = f"±{state(allowed)} {unit}" if allowed else "zero drift"
    allowance = f"the {size} that the budgets allow for at {where}"
    if not first:
        return Forecast(
            name,
            unit,
            f"The changes scatter by more than {allowance}, whatever the interval.",
            0,
            curve,
            allowed,
        )
    interval = int(horizon[first - 1])
    return Forecast(
        name,
        unit,
        f"After {interval / DAYS_IN_MONTH:.1f} months the drift would exceed {allowance}.",
        interval,
        curve,
        allowed,
    )
