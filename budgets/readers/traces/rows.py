"""One row's cells as numbers, with the units, ranges and ± that stand in and between them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from budgets.readers.files.cells import Cell, plain, readings
from budgets.readers.traces.units import any_unit

_DIGITS = r"[+-]? ?[.,]?\d[\d.,']*(?: \d{3}(?!\d)[\d.,]*)*(?:[eE][+-]?\d+)?"
_UNIT = r"[^\d\s.,+±*…→~-][^\s±*…→~-]*?(?:-1\)?)?|dB ?[(\[][^)\]]*[)\]]"
_RICH = re.compile(
    rf"(?:[A-Za-z]+_?\d+=|')?(?P<spread>±|\+/-)? ?(?P<open>[>≥] ?)?(?P<first>{_DIGITS}) ?(?P<unit>{_UNIT})?"
    rf"(?: ?(?P<joint>-|—|to|bis|\.\.\.?|…|→|->|~|±|"
    rf"\+/-) ?(?P<second>{_DIGITS}) ?(?P<second_unit>{_UNIT})?)?\**",
    re.IGNORECASE,
)
_PREFIXES = {"k": "kHz", "M": "MHz", "G": "GHz"}
_LEADING_RANGE = re.compile(
    r"(?i)^(\s*[\d.,]+ ?(?:[kmg]?hz)?) +(?:–|to|bis|…|\.\.\.|-(?= +[\d.,]+ ?[kmg]?hz)) +(?=\d)"
)


class Number(NamedTuple):
    """`mark` is the decimal mark that the cell shows. If `doubtful`, it may group thousands instead."""

    value: float
    mark: str = ""
    doubtful: bool = False
    unit: str = ""
    spread: bool = False
    to: "Number | None" = None
    plus_minus: "Number | None" = None


@dataclass
class NumberRow:
    line: int
    cells: list[str]
    numbers: dict[int, Number]
    raw: str = ""

    @cached_property
    def text(self) -> str:
        """For searching. Long runs of padding are cut short, as patterns would take cubic time on them."""
        return re.sub(r"([\s_.-]{3})[\s_.-]*([\s_.-])", r"\1\2", "\t".join(self.cells[:300]).strip()[:4000])

    @property
    def quoted(self) -> str:
        return f"“{' '.join(self.text.split())[:60]}”"

    @property
    def first(self) -> int:
        return next(index for index, cell in enumerate(self.cells) if cell)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def _bare(text: str) -> Number | None:
    with_point, with_comma = readings(text)
    if with_point is None:
        return None if with_comma is None else Number(with_comma, ",")
    if with_comma is None:
        return Number(with_point, ".")
    if with_point == with_comma:
        return Number(with_point)
    return Number(with_point, ".", True) if "." in text else Number(with_comma, ",", True)


def _with_unit(digits: str, unit: str | None) -> Number | None:
    number = _bare(re.sub(r"^([+-]?) ", r"\1", digits))
    spelt = (_PREFIXES.get(unit) or any_unit(unit)) if unit else ""
    return None if number is None or spelt is None else number._replace(unit=spelt)


def parse_cell(cell: str) -> Number | None:
    text = plain(cell)
    if number := _bare(text):
        return number
    if len(text) > 60 or not (rich := _RICH.fullmatch(text)):
        return None
    is_range = rich["joint"] not in (None, "±", "+/-")
    first = _with_unit(rich["first"], rich["unit"] or (rich["second_unit"] if is_range else None))
    if first is None or (rich["open"] and not is_range):
        return None
    if not rich["joint"]:
        return first._replace(spread=bool(rich["spread"]))
    if not (second := _with_unit(rich["second"], rich["second_unit"] or first.unit)):
        return None
    if is_range:
        return first._replace(to=second)
    return first._replace(plus_minus=second, unit=first.unit or second.unit.replace("%", ""))


def joined_for_spaces(line: str) -> str:
    """Closes up what spaces would otherwise part into two cells."""
    return re.sub(
        r"(±|\+/-) +(?=\d)", r"\1", _LEADING_RANGE.sub(lambda found: found[1].replace(" ", "") + "…", line)
    )


def parse_row(line: int, cells: Sequence[Cell], *, spaced: bool = False) -> NumberRow:
    """A unit in a cell of its own goes to the number before it. Between spaces it then takes no column."""
    texts: list[str] = []
    numbers: dict[int, Number] = {}
    for cell in cells:
        index = len(texts)
        if isinstance(cell, float):
            texts.append(f"{cell:.15g}")
            if math.isfinite(cell):
                numbers[index] = Number(cell)
            continue
        if cell and (number := parse_cell(cell)):
            numbers[index] = number
        elif cell and (before := numbers.get(index - 1)) and (unit := _unit_cell(cell, before)):
            to = before.to and before.to._replace(unit=unit)
            numbers[index - 1] = before._replace(unit=before.unit or unit, to=to)
            if spaced:
                texts[-1] += f" {cell}"
                continue
        texts.append(cell or "")
    while texts and not texts[-1]:
        texts.pop()
    return NumberRow(line, texts, numbers)


def _unit_cell(cell: str, before: Number) -> str | None:
    # A lone V is as likely a polarisation.
    return None if (before.unit and not before.to) or cell.upper() in ("V", "A", "W") else any_unit(cell)
