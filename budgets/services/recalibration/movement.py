"""Whether an instrument has moved from one certificate to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import hypot

import numpy as np

from budgets.metrology import format_band, format_frequency, state
from budgets.metrology.calibration.agreement import COMMON_K, Agreement, agreement
from budgets.metrology.calibration.levels import expressed, place_of
from budgets.metrology.calibration.tables import REFLECTIONS, Floats
from budgets.metrology.conformity.peaks import uncovered
from budgets.metrology.errors import InputError
from budgets.metrology.statistics.tolerance import judge_point
from budgets.models import CalibrationTable, Certificate, LevelTable, Tolerance
from budgets.models.records import ComparedTable
from budgets.readers.budget_sheet.quantities import propose_covers
from budgets.services.catalogue.shipped import shipped_catalogue
from budgets.services.equipment.corrections import newest_first
from budgets.services.recalibration.later_tables import is_plain

_ERRORS_OF_INDICATION = ("deviation", "correction")


@dataclass(frozen=True)
class Movement:
    summary: ComparedTable
    against_frequency: Agreement | None = None
    # For each test level: its name, the change, and √(U_old² + U_new²).
    against_level: Sequence[tuple[str, float, float]] = ()


def forerunners(certificate: Certificate) -> list[Certificate]:
    """Return the certificates before this one, the newest first."""
    current, standing_for = newest_first(certificate.instrument), certificate
    while standing_for.replaced_by:
        standing_for = standing_for.replaced_by
    return current[current.index(standing_for) + 1 :]


def same_table(table: CalibrationTable, certificate: Certificate) -> CalibrationTable | None:
    alike = [
        each
        for each in certificate.tables.all()
        if (each.quantity, each.unit) == (table.quantity, table.unit)
    ]
    own = [each for each in table.certificate.tables.all() if each.quantity == table.quantity]
    if same := [each for each in alike if each.label == table.label]:
        return same[0]
    # One table may have become one for each polarisation, and a missing label may be an oversight.
    alike = [each for each in alike if each.polarisation in ("", table.polarisation or each.polarisation)]
    own = [each for each in own if each.polarisation == table.polarisation]
    return alike[0] if len(alike) == len(own) == 1 and is_plain(table, alike[0]) else None


def movements(certificate: Certificate) -> list[Movement]:
    """Compare each table with its forerunner; a corrected entry also with the entry that it corrects."""
    found, mistyped = _compared(certificate, forerunners(certificate)), getattr(certificate, "replaces", None)
    for each in _compared(certificate, [mistyped]) if mistyped else ():
        if size := each.summary["largest_change"]:
            # That is no movement of the instrument, so it has no E_n.
            sentence = f"The correction changes it by up to {state(size)} {each.summary['unit']}".strip()
            summary = each.summary | {"e_n": None, "moved": None, "within_tolerance": None}
            summary |= {"table": f"{summary['table']}, as corrected", "sentence": f"{sentence}.", "notes": []}
            found.append(Movement(summary))
    return found


def _compared(certificate: Certificate, earlier: list[Certificate]) -> list[Movement]:
    lines = list(certificate.instrument.tolerances.filter(withdrawn_at=None, is_vswr=False))
    found, compared = list[Movement](), set[CalibrationTable | LevelTable]()
    for table in certificate.tables.all():
        before = next(filter(None, (same_table(table, each) for each in earlier)), None)
        found.append(_against_frequency(table, before, lines))
        compared.update(filter(None, [before]))
    for levels in certificate.level_tables.all():
        key = levels.measurement_type, levels.parameter
        tables = (one for each in earlier for one in each.level_tables.all())
        former = next((each for each in tables if (each.measurement_type, each.parameter) == key), None)
        found.append(_against_level(levels, former))
        compared.update(filter(None, [former]))
    last: list[CalibrationTable | LevelTable] = (
        [*earlier[0].tables.all(), *earlier[0].level_tables.all()] if earlier else []
    )
    missing = f"Certificate {certificate} has no such table, so it could not be compared."
    return found + [Movement(_summary(each, each, missing)) for each in last if each not in compared]


def _summary(
    table: CalibrationTable | LevelTable, before: CalibrationTable | LevelTable | None, sentence: str
) -> ComparedTable:
    return {
        "table": str(table),
        "unit": "dB" if table.unit.startswith("dB") else "" if table.unit == "1" else table.unit,
        "earlier_certificate": before.certificate.number if before else None,
        "change": None,
        "e_n": None,
        "frequency_hz": None,
        "level": None,
        "largest_change": None,
        "moved": None,
        "within_tolerance": None,
        "sentence": sentence,
        "notes": [],
    }


def _judged(summary: ComparedTable, change: Floats, expanded: Floats) -> int:
    """Fill in the figures of the worst point, and return its place."""
    errors = np.abs(change / expanded)
    worst = int(np.nanargmax(errors) if np.isfinite(errors).any() else np.abs(change).argmax())
    summary["change"], summary["largest_change"] = float(change[worst]), float(np.abs(change).max())
    if np.isfinite(errors[worst]):
        summary["e_n"], summary["moved"] = (
            float(change[worst] / expanded[worst]),
            bool(errors[worst] > 1 + 1e-9),
        )
    if np.isfinite(errors).any() and np.isnan(errors).any():
        summary["notes"].append("Some points state no uncertainty, and have no E_n.")
    return worst


def _sentence(summary: ComparedTable, where: str) -> str:
    change, e_n = summary["change"] or 0, summary["e_n"]
    if not summary["largest_change"]:
        return "It has not changed."
    size = f"{'+' if change > 0 else '−'}{state(abs(change))} {summary['unit']}".strip()
    if e_n is None:
        return f"It has changed by up to {size}, at {where}. Without both uncertainties there is no E_n."
    verdict = "It has moved by more than" if summary["moved"] else "It has changed by no more than"
    return f"{verdict} the two calibrations explain: {size} at {where}, where |E_n| = {state(abs(e_n))}."


def _against_frequency(
    table: CalibrationTable, before: CalibrationTable | None, lines: Sequence[Tolerance]
) -> Movement:
    summary = _summary(table, before, "No earlier certificate has this table.")
    found = before and agreement(before.series, before.uncertainty, table.series, table.uncertainty)
    if before and not found:
        summary["sentence"] = "The two tables share no frequency, so they could not be compared."
    if before and found:
        summary["frequency_hz"] = hertz = float(
            found.frequency_hz[_judged(summary, found.change, found.expanded)]
        )
        summary["sentence"] = _sentence(summary, format_frequency(hertz))
        shared = found.frequency_hz[0], found.frequency_hz[-1]
        for each in (before, table):
            own = each.series.frequency_hz
            if beyond := " and ".join(map(format_band, uncovered([(own[0], own[-1])], [shared]))):
                summary["notes"].append(f"Only {each.certificate} reaches {beyond}, which is not compared.")
        if not np.array_equal(before.series.frequency_hz, table.series.frequency_hz):
            summary["notes"].append(
                "Their frequencies differ, so the change includes the error of interpolating."
            )
    checks = list(_tolerance_checks(table, found or None, lines, summary["unit"]))
    summary["notes"] += [note for _, note in checks]
    summary["within_tolerance"] = all(holds for holds, _ in checks) if checks else None
    return Movement(summary, found or None)


def _tolerance_checks(
    table: CalibrationTable, found: Agreement | None, lines: Sequence[Tolerance], unit: str
) -> Iterator[tuple[bool, str]]:
    """Hold the change against the data sheet's drift, and an error of indication against its accuracy."""
    series = table.series
    for line in (each for each in lines if each.unit == unit):
        if found and "drift" in line.name.casefold() and table.quantity not in REFLECTIONS:
            what, hertz, values = "change", found.frequency_hz, found.change
        elif table.quantity in _ERRORS_OF_INDICATION and "sine-wave-accuracy" in propose_covers(
            line.name, "", shipped_catalogue()
        ):
            what, hertz, values = (
                "error",
                series.frequency_hz,
                series.values * (1 if table.quantity == "deviation" else -1),
            )
        else:
            continue
        low, high = line.band_hz or (0, np.inf)
        if (inside := (hertz >= low) & (hertz <= high)).any():
            outside = hertz[inside & ((values > line.plus + 1e-9) | (values < -line.minus - 1e-9))]
            tolerance = f"“{line}”, {line.limits} {line.unit}"
            if outside.size:
                yield False, f"The {what} is outside {tolerance}, first at {format_frequency(outside[0])}."
            else:
                yield True, f"The {what} is within {tolerance}."


def _against_level(table: LevelTable, before: LevelTable | None) -> Movement:
    summary, lines = _summary(table, before, "No earlier certificate has this table."), []
    verdicts = {place_of(each, table.level_unit): judge_point(each) for each in table.points}
    if outside := [place for place, verdict in verdicts.items() if verdict not in (None, "usable")]:
        summary["notes"].append(f"It is outside its tolerance at {', '.join(outside)}.")
    summary["within_tolerance"] = not outside if any(verdicts.values()) else None
    if before is None:
        return Movement(summary)
    former = {place_of(each, before.level_unit): each for each in before.points}
    shared = [
        (place, former[place], each)
        for each in table.points
        if (place := place_of(each, table.level_unit)) in former
    ]
    try:
        scale = expressed(1, 1, before.unit, table.unit)
    except InputError:
        shared = []
    for place, old, new in shared:
        expanded = COMMON_K * hypot(scale * old["uncertainty"] / before.k, new["uncertainty"] / table.k)
        lines.append((place, round(new["value"] - scale * old["value"], 12), expanded))
    if not lines:
        summary["sentence"] = "The two tables share no level or no unit, so they could not be compared."
        return Movement(summary)
    worst = _judged(summary, *np.array([line[1:] for line in lines]).T)
    summary["level"], summary["sentence"] = shared[worst][2]["level"], _sentence(summary, lines[worst][0])
    if alone := sorted(verdicts.keys() ^ former.keys()):
        summary["notes"].append(f"Only one certificate has {', '.join(alone)}, which is not compared.")
    return Movement(summary, against_level=lines)
