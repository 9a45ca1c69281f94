"""What an instrument or a certificate says about a table in the lines around it."""

import re
from collections.abc import Iterator, Sequence

from budgets.readers.traces import words
from budgets.readers.traces.rows import Number, NumberRow, parse_cell
from budgets.readers.traces.units import HERTZ, any_unit, frequency_unit, level_unit, unit_in

_LEAD = r"(?i)^[\s!#%*/;\[\"]*"
_GAP = r"[\s_.-]*"
_IS = r"(?![a-z])[\s:=,;\"]*"
_X_UNIT = re.compile(rf"(?i)(?<![a-z])(?:x{_GAP}(?:axis)?|f|freq\w*?){_GAP}(?:units?|einheit){_IS}")
_Y_UNIT = re.compile(
    rf"(?i)(?:^|[\t(:,]|(?<=[!#]))\s*(?:y{_GAP}(?:axis)?|data|level|ampl?\w*?|trace|value|vertical|display|"
    rf"default)?"
    rf"{_GAP}(?:units?|einheit)(?! under){_IS}"
)
_NAME = re.compile(rf"{_LEAD}(?:trace{_GAP}names?{_IS}|(?:names?|columns)\s*=\s*)")
_TRACE = re.compile(rf"{_LEAD}(?:begin )?((?:trace|spur){_GAP}(?:\d+|[a-f]))(?![a-z0-9])")
_DETECTOR = re.compile(rf"{_LEAD}(?:trace{_GAP}\w?{_GAP})?dete[ck]t(?:ors?|ion)(?:{_GAP}(?:type|mode))?{_IS}")
_MODE = re.compile(rf"{_LEAD}trace{_GAP}(?:type|mode){_IS}")
_TRANSDUCER = re.compile(rf"{_LEAD}(?:primary |secondary )?transducers?(?:{_GAP}(?:name|factor))?{_IS}")
_IMPEDANCE = re.compile(rf"{_LEAD}(?:(?:rf{_GAP})?input{_GAP})?(?:impedance|z){_IS}")
_OTHER = re.compile(
    rf"{_LEAD}(?:trace{_GAP}(?:type|mode|data|math)|sweep{_GAP}(?:type|mode)|[xy]{_GAP}axis{_GAP}(?:scal|"
    rf"\t(?:lin|log))"
    r"|\w+\s*=|[^\t]{2,30}:\t)"
)
_SWEEP = {
    "start": rf"(?:x|f|freq\w*?)?{_GAP}start(?:{_GAP}freq\w*)?|f{_GAP}min",
    "stop": rf"(?:x|f|freq\w*?)?{_GAP}stop(?:{_GAP}freq\w*)?|f{_GAP}max",
    "centre": rf"(?:cent(?:er|re)|f{_GAP}cent)(?:{_GAP}freq\w*)?",
    "span": rf"(?:f|freq\w*?)?{_GAP}span(?:{_GAP}freq\w*)?",
    "points": rf"(?:(?:number|num|no\.?|sweep|trace|data){_GAP}(?:of)?{_GAP})?(?:points|values)",
}


def is_setting(row: NumberRow) -> bool:
    return any(key.search(row.text) for key in (_X_UNIT, _NAME, _DETECTOR, _OTHER)) or bool(
        _Y_UNIT.match(row.text)
    )


def _listed(rows: Sequence[NumberRow], key: re.Pattern[str]) -> Iterator[list[str]]:
    """What follows the key, nearest line first. Traces side by side repeat the key along the line."""
    for row in reversed(rows):
        if found := key.search(row.text):
            cells = [cell.strip() for cell in row.text[found.end() :].split("\t")]
            if values := [cell for cell in cells if cell and not key.fullmatch(cell)]:
                yield values


def _leading_unit(text: str) -> str | None:
    parts = re.split(r"[,;]|\s{2,}", text)[0].rstrip(":. ").removeprefix("FREQ_")
    return next((unit for each in (parts, parts.split(" ")[0]) if (unit := any_unit(each)) is not None), None)


def stated_frequency_unit(rows: Sequence[NumberRow]) -> str | None:
    for key in (_X_UNIT, _Y_UNIT):
        for values in _listed(rows, key):
            if (unit := _leading_unit(values[0])) in HERTZ:
                return unit
    for row in reversed(rows):
        if found := re.search(
            r"(?i)freq\w*\s+(?:(?:is|are|values)\s+)?(?:in\s+|[(\[])([kmg]?hz)\b[)\]]?(?![\s:=]*\d)", row.text
        ):
            return frequency_unit(found[1])
    return None


def stated_units(rows: Sequence[NumberRow]) -> list[str | None]:
    """One unit for all values, or one for each column of values; empty if none is stated."""
    for row in reversed(rows):
        for values in _listed([row], _Y_UNIT):
            stated = [unit for unit in map(_leading_unit, values) if unit not in HERTZ]
            if any(unit is not None for unit in stated):
                return stated
            if stated:
                return []  # an unknown unit is asked for, not looked for further up
        if unit := _unit_of_trace(row):
            return [unit]
    for row in reversed(rows[-8:]):
        unit, rest = unit_in(row.text)
        is_title = not row.numbers and (
            words.quantity(rest) or words.says(r"\b(level|limit|amplitude|values?)\b", rest)
        )
        if (
            unit
            and unit.startswith("dB")
            and is_title
            and not re.search(r"\d[\s(]*dB", row.text)
            and not words.says(r"\bref|uncert|offset", rest)
        ):
            return [unit]
    return []


def _unit_of_trace(row: NumberRow) -> str | None:
    """As in “Scan 1,,dBuV”: a name and a level's unit, with no number that the unit could belong to."""
    cells = [cell for cell in row.cells if cell]
    unit = (
        level_unit(cells[1])
        if len(cells) > 1 and words.says(r"^(trace|spur|scan|sweep|spectrum)", cells[0])
        else None
    )
    return unit or None


def trace_names(rows: Sequence[NumberRow]) -> list[str]:
    for row in reversed(rows):
        if names := next(_listed([row], _NAME), None):
            return names
        if found := _TRACE.match(row.text):
            return [found[1]]
        if _unit_of_trace(row) and not _Y_UNIT.match(row.text):
            return [row.cells[row.first]]
    return []


def detectors(rows: Sequence[NumberRow]) -> list[str]:
    """As the trace's own section names them. Elsewhere they count only if they do not disagree."""
    starts = [index for index, row in enumerate(rows) if _NAME.match(row.text) or _TRACE.match(row.text)]
    for section in (rows[starts[-1] :] if starts else [], rows):
        stated = {
            tuple(words.detector(value) or "" for value in values) for values in _listed(section, _DETECTOR)
        }
        if stated:
            return list(stated.pop()) if len(stated) == 1 else []
    return []


def trace_modes(rows: Sequence[NumberRow]) -> list[str]:
    return next(_listed(rows, _MODE), [])


def transducers(rows: Sequence[NumberRow]) -> list[str]:
    """Those whose factors the instrument has put into its levels."""
    named = (name for names in _listed(rows, _TRANSDUCER) for name in names)
    return [name for name in named if not words.says(r"^(off|none|no|aus|0|n a|)$", name)]


def has_75_ohm_input(rows: Sequence[NumberRow]) -> bool:
    return any(re.match(r"75\b|75(?i:ohm|Ω)", values[0]) for values in _listed(rows, _IMPEDANCE))


def polarisation(rows: Sequence[NumberRow]) -> str | None:
    stated = {
        words.polarisation(row.text, letters=words.says(r"^(antenna )?pol(ari[sz]ation)? [hv]$", row.text))
        for row in rows
        if not words.says(r"scale|unit|axis|position|div\b|offset|version|^ver\b", row.text)
    } - {None}
    return stated.pop() if len(stated) == 1 else None


def title(rows: Sequence[NumberRow]) -> str:
    """The nearest line that is one short text."""
    for row in reversed(rows[-4:]):
        if (
            sum(map(bool, row.cells)) == 1
            and not is_setting(row)
            and not words.says(r"^(begin|end|data|sep)\b|^$", row.text)
        ):
            return row.text.strip("#!:[] ")[:60]
    return ""


def sweep(rows: Sequence[NumberRow], name: str) -> Number | None:
    """The nearest start, stop, centre, span or number of points."""
    key = re.compile(
        rf"(?i)(?:^|\t)[\s!#]*(?:{_SWEEP[name]})\s*(?:[(\[/]\s*([kmg]?hz)[)\]]?)?{_IS}([^\t]+)\t*([^\t]*)"
    )
    for row in reversed(rows):
        if (found := key.search(row.text)) and (number := parse_cell(found[2].strip(",; "))):
            return number._replace(unit=number.unit or frequency_unit(found[1] or found[3]) or "")
    return None


def has_sweep(rows: Sequence[NumberRow]) -> bool:
    return bool(sweep(rows, "start") or sweep(rows, "centre"))


def is_logarithmic(rows: Sequence[NumberRow]) -> bool:
    return any(words.says(r"^(x ?axis|x ?scal|sweep|freq|spacing|step)\w* .*\blog", row.text) for row in rows)
