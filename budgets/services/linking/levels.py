"""Rows from a certificate's values against test level, for the budget's own type and parameter."""

from itertools import pairwise

from budgets.metrology import format_number, state
from budgets.metrology.calibration.levels import LevelPoint, deviation, expressed, in_use, place_of
from budgets.metrology.document.links import Link
from budgets.metrology.statistics.tolerance import judge_point
from budgets.models import Instrument, LevelTable
from budgets.services.equipment.corrections import newest_first
from budgets.services.linking.register import RowSources, unusable
from budgets.services.linking.rows import Resolved, assumed_drift, rectangular


def level_tables(instrument: Instrument, measurement_type: str, parameter: str | None) -> list[LevelTable]:
    """Return the table in use, then its forerunners."""
    return [
        table
        for certificate in newest_first(instrument)
        for table in certificate.level_tables.all()
        if (table.measurement_type, table.parameter) == (measurement_type, parameter)
    ]


def from_levels(link: Link, sources: RowSources) -> Resolved:
    instrument, document = sources.instrument(link["instrument"]), sources.document
    if not document.parameter:
        raise unusable("values against test level need a budget that names its parameter")
    if not (history := level_tables(instrument, document.measurement_type, document.parameter)):
        raise unusable(f"no certificate of {instrument} has values for the parameter {document.parameter}")
    table, unit = sources.take(history[0]), document.unit
    in_scope, own = sources.register.levels_in_scope(document), link.get("levels")
    points = in_use(table.points, own or in_scope, table.citation)
    if own and (others := set(in_scope) - set(map(abs, own))):
        sources.notes.append(f"The scope has the level {format_number(min(others))}, which a row leaves out.")
    signs = {each["level"] > 0 for each in points if each["level"]}
    if table.level_unit == "kV" and len(signs) == 1:
        sources.notes.append(f"{table.citation} has no {'negative' if True in signs else 'positive'} level.")
    if link["part"] == "drift":
        return _drift(link, history, points, sources)
    if link["part"] == "uncertainty":
        sizes = [expressed(each["uncertainty"], each["value"], table.unit, unit) for each in points]
        size, where = _largest(sizes, points, table, unit)
        basis = f"The largest U of {table.citation}, {where}."
        return {"distribution": "normal", "k": table.k, "plus": size, "minus": size, "basis": basis}, unit
    sizes = []
    for point in points:
        if (above := deviation(point)) is None:
            raise unusable(f"{table.citation} has no nominal value at {place_of(point, table.level_unit)}")
        sizes.append(expressed(abs(above), point["nominal"] or 0, table.unit, unit))
    if outside := [
        place_of(each, table.level_unit) for each in points if judge_point(each) not in (None, "usable")
    ]:
        sources.notes.append(f"{table.citation} is outside its tolerance at {', '.join(outside)}.")
    size, where = _largest(sizes, points, table, unit)
    return rectangular(
        size, f"The largest deviation from nominal of {table.citation}, {where}. It is not corrected."
    ), unit


def _largest(sizes: list[float], points: list[LevelPoint], table: LevelTable, unit: str) -> tuple[float, str]:
    size = max(sizes)
    stated = f"{state(size)} {unit}" if round(size, 12) else "none"
    return round(size, 12), f"{stated} at {place_of(points[sizes.index(size)], table.level_unit)}"


def _drift(link: Link, history: list[LevelTable], points: list[LevelPoint], sources: RowSources) -> Resolved:
    newest, unit = history[0], sources.document.unit
    size, found, unseen = 0.0, list[str](), list[str]()
    for point in points:
        same = [
            (table, expressed(each["value"], 1, table.unit, newest.unit))
            for table in history
            for each in table.points
            if (each["level"], table.level_unit) == (point["level"], newest.level_unit)
        ]
        place = place_of(point, newest.level_unit)
        if len({table.certificate.calibrated_on for table, _ in same}) < 2:
            unseen.append(place)
        for (later, now), (earlier, before) in pairwise(same):
            sources.earlier_certificates.append(earlier.certificate)
            change = expressed(abs(now - before), before, newest.unit, unit)
            if change > size or not found:
                size = change
                stated = f"{state(size)} {unit}" if round(size, 12) else "none"
                found = [
                    f"The largest change of “{newest}” between successive certificates of "
                    f"{newest.certificate.instrument} is {stated}, at {place}, "
                    f"from {earlier.certificate} to {later.certificate}."
                ]
    if unseen:
        where = "" if len(unseen) == len(points) else f" at {unseen[0]}"
        lacking = f"“{newest}” of {newest.certificate.instrument} has been calibrated only once{where}"
        assumed, sentence = assumed_drift(link, lacking, unit, sources)
        size, found = max(size, assumed), [*found, sentence]
    return rectangular(size, " ".join(found) + " The larger counts." * (len(found) > 1)), unit
