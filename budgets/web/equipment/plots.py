"""Calibration tables as the series that a chart draws."""

from collections.abc import Sequence
from itertools import pairwise

from budgets.metrology.calibration.tables import change
from budgets.models import CalibrationTable, Certificate
from budgets.presentation.charts.lines import ChartSeries

CERTIFICATES_DRAWN = 4


def drawn(table: CalibrationTable) -> ChartSeries:
    series, certificate = table.series, table.certificate
    name = f"{certificate} ({certificate.calibrated_on})"
    return {"name": name, "x": series.frequency_hz, "y": series.values, "dots": len(series.values) == 1}


def unit_shown(table: CalibrationTable) -> str:
    return "" if table.unit == "1" else table.unit


def histories(certificates: Sequence[Certificate]) -> list[dict[str, object]]:
    """For each kind of table: the newest certificates' values, and the change from each to the next."""
    groups: dict[tuple[str, str], list[CalibrationTable]] = {}
    for certificate in certificates:
        for table in certificate.tables.all() if certificate.replaced_by_id is None else ():
            groups.setdefault((str(table), table.unit), []).append(table)
    return [_history(title, tables[:CERTIFICATES_DRAWN]) for (title, _), tables in groups.items()]


def _history(title: str, tables: list[CalibrationTable]) -> dict[str, object]:
    changes: list[ChartSeries] = []
    for later, earlier in pairwise(tables):
        frequencies, differences = change(earlier.series, later.series)
        if frequencies.size:
            changes.append(
                {"name": f"{earlier.certificate} to {later.certificate}", "x": frequencies, "y": differences}
            )
    unit = unit_shown(tables[0])
    return {
        "title": title,
        "unit": unit,
        "series": [drawn(table) for table in tables],
        "changes": changes,
        "change_unit": "dB" if unit.startswith("dB") else unit,
    }
