"""A generator's certificate: values against test level, or single values, with nominal, tolerance and U."""

import math
import re
from dataclasses import dataclass, field

from budgets.metrology.calibration.levels import LevelPoint, expressed
from budgets.metrology.errors import InputError
from budgets.metrology.notation import parse_limits
from budgets.readers.budget_sheet.cells import words
from budgets.readers.files.cells import text_of
from budgets.readers.files.grids import Cell, ReadError, cell_number, read_grids

_PARTS = {
    "nominal": r"nominal|soll|\btarget|specified|expected",
    "tolerance": r"toleran|\btol\b",
    "uncertainty": r"^u\b|uncertain|unsicherheit|incertitude|^mu\b",
    "k": r"^k$|coverage factor",
    "polarity": r"^polarit",
    "unit": r"^(unit|einheit|unite)$",
    "name": r"^(param\w*|quantity|grosse|grandeur)$",
    "unused": r"^(deviation|error|abweichung|ecart|result|ergebnis|verdict|pass|remarks?|no|nr)\b",
}
_LEVEL = r"level|setting|\bset\b|(test|charg\w+) voltage|pegel|prufspannung|niveau"
_OF_VALUE = ("nominal", "tolerance", "uncertainty", "k")
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]=]{1,12})[)\]]|(?:/| in )\s*(\S{1,6}))\s*$")
_K = re.compile(r"\bk ?= ?(\d+(?:[.,]\d+)?)")
_POLARITY = re.compile(r"(?:polarit\w+ )?(pos|neg)\w*(?: polarit\w+)?")
EXAMPLE = "Test voltage (kV); Peak current (A); Nominal (A); Tolerance (%); U (%)"


@dataclass
class LevelSeries:
    name: str
    unit: str
    level_unit: str
    k: float | None
    points: list[LevelPoint] = field(default_factory=list)


@dataclass
class LevelFile:
    series: list[LevelSeries] = field(default_factory=list)
    # Its lines of text, which may name the test.
    titles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    unit: str
    part: str


@dataclass
class _Section:
    """What the lines of text above a line of values say of it."""

    title: str = ""
    polarity: str = ""
    # The title under which each series began.
    of_series: dict[str, str] = field(default_factory=dict)


def read_level_file(content: bytes) -> LevelFile:
    """Read each measured column with the nominal, tolerance and U that follow it."""
    found, tables = LevelFile(), dict[str, LevelSeries]()
    rows = [
        (number, row)
        for grid in read_grids(content)
        for number, row in enumerate(grid.rows, 1)
        if any(map(text_of, row))
    ]
    stated = {
        float(each.replace(",", ".")) for _, row in rows for each in _K.findall(" ".join(map(text_of, row)))
    }
    k, columns = stated.pop() if len(stated) == 1 else None, list[_Column]()
    section = _Section()
    for number, row in rows:
        heading = [_column(index, text_of(cell)) for index, cell in enumerate(row) if text_of(cell)]
        if columns and any(_number(cell) is not None for cell in row):
            found.warnings += _read_line(row, f"line {number}", columns, k, section, tables)
            continue
        found.titles.append(text := " ".join(filter(None, map(text_of, row))))
        if polarity := _POLARITY.fullmatch(words(text)):
            section.polarity = polarity[1]
        elif not _is_table(heading):
            section.title, section.polarity = text, ""
        else:
            columns = heading
            found.warnings += [
                f"The column “{each.name}” is not used." for each in heading if each.part == "unused"
            ]
    if not tables:
        raise ReadError(f"No table was found. It needs a heading such as “{EXAMPLE}”, and numbers below it.")
    found.series = list(tables.values())
    return found


def _is_table(heading: list[_Column]) -> bool:
    """A title may speak of uncertainties too, but no value's column stands before that word."""
    parts = [each.part for each in heading]
    return "uncertainty" in parts and "value" in parts[: parts.index("uncertainty")]


def _number(cell: Cell) -> float | None:
    return cell_number(cell.strip().removeprefix("±").removesuffix("%") if isinstance(cell, str) else cell)


def _column(index: int, text: str) -> _Column:
    text = re.sub(r"[,;]? ?\(?\bk ?= ?[\d.,]+\)?", "", text).strip()
    split = _UNIT.fullmatch(text)
    name, unit = (split[1], split[2] or split[3]) if split else (text, "")
    part = next((part for part, pattern in _PARTS.items() if re.search(pattern, words(name))), "value")
    return _Column(index, name, re.sub("^[uμ](?=[sAV]$)", "µ", unit.strip()), part)


def _read_line(
    row: list[Cell],
    place: str,
    columns: list[_Column],
    k: float | None,
    section: _Section,
    tables: dict[str, LevelSeries],
) -> list[str]:
    """Add the line's points to `tables`, and return the warnings."""

    def cell(part: str) -> str:
        return next((text_of(row[each.index]) for each in columns if each.part == part), "")

    groups: list[dict[str, _Column]] = []
    for column in columns:
        # A nominal value may stand before the measured one, as the first of its group.
        starts = column.part == "value" and not (groups and set(groups[-1]) <= {"nominal", "tolerance"})
        if starts or (column.part in _OF_VALUE and (not groups or column.part in groups[-1])):
            groups.append({})
        if column.part in ("value", *_OF_VALUE):
            groups[-1][column.part] = column
    level, level_unit = None, ""
    first = groups[0].get("value")
    if (
        first
        and "uncertainty" not in groups[0]
        and (len(groups[0]) == 1 or re.search(_LEVEL, words(first.name)))
    ):
        level, level_unit = _figure(row, first, place), first.unit
        before = {part: each for part, each in groups.pop(0).items() if part != "value"}
        groups[0] = before | groups[0]
        if level is not None and re.match(r"[-−–n]", (cell("polarity") or section.polarity).casefold()):
            level = -abs(level)
    warnings = []
    for group in groups:
        if not {"value", "uncertainty"} <= set(group):
            raise ReadError(f"The column “{next(iter(group.values())).name}” has no measured value with a U.")
        if (value := _figure(row, group["value"], place)) is None:
            warnings.append(f"“{group['value'].name}” has no measured value in {place}, so it has no point.")
            continue
        name, unit = cell("name") or group["value"].name, cell("unit") or group["value"].unit
        if cell("name") and not unit and (split := _UNIT.fullmatch(name)):
            name, unit = split[1], split[2] or split[3]
        own_k = _figure(row, group["k"], place) if "k" in group else k
        table = tables.setdefault(name, LevelSeries(name, unit, level_unit, own_k))
        if (table.unit, table.level_unit, table.k) != (unit, level_unit, own_k):
            raise ReadError(f"“{name}” changes its unit or its k in {place}.")
        if section.of_series.setdefault(name, section.title) != section.title:
            raise ReadError(
                f"“{name}” goes on under “{section.title[:60]}” in {place}, and may mean something else. "
                "Give it another name there, or take that heading out."
            )
        table.points.append(_point(row, place, group, level, value, unit))
    return warnings


def _figure(row: list[Cell], column: _Column, place: str) -> float | None:
    if (value := _number(row[column.index])) is None and text_of(row[column.index]).strip("-–—"):
        raise ReadError(
            f"“{text_of(row[column.index])[:40]}” in {place}, under “{column.name}”, is not one plain number."
        )
    return value


def _point(
    row: list[Cell], place: str, group: dict[str, _Column], level: float | None, value: float, unit: str
) -> LevelPoint:
    def absolute(size: float, column: _Column, reference: float) -> float:
        own = "%" if text_of(row[column.index]).endswith("%") else column.unit or unit
        if own == "%" and unit != "%":
            return float(f"{size * abs(reference) / 100:.12g}")
        try:
            return expressed(size, reference, own, unit)
        except InputError as error:
            raise ReadError(f"Under “{column.name}”, {error}.") from None

    nominal = _figure(row, group["nominal"], place) if "nominal" in group else None
    if nominal is not None:
        nominal = math.copysign(
            absolute(abs(nominal), group["nominal"], value), nominal if nominal < 0 else value
        )
    plus = minus = None
    if "tolerance" in group and (text := text_of(row[group["tolerance"].index]).strip("–—")) not in ("", "-"):
        if nominal is None:
            raise ReadError(f"The tolerance in {place} has no nominal value.")
        try:
            plus, minus = (
                absolute(each, group["tolerance"], nominal) for each in parse_limits(text.replace("%", ""))
            )
        except ValueError as error:
            raise ReadError(f"The tolerance in {place}: {error}.") from None
    if (expanded := _figure(row, group["uncertainty"], place)) is None:
        raise ReadError(f"“{group['value'].name}” has no U in {place}.")
    uncertainty = absolute(expanded, group["uncertainty"], value)
    return {
        "level": level,
        "value": value,
        "nominal": nominal,
        "plus": plus,
        "minus": minus,
        "uncertainty": uncertainty,
    }
