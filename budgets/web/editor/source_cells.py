"""Between what is typed for a row's source and the fields that a document holds for it."""

from collections.abc import Callable, Mapping
from typing import Any

from budgets.metrology import (
    InputError,
    format_frequency,
    format_limits,
    format_number,
    parse_frequency,
    parse_limits,
    parse_number,
)
from budgets.metrology.document.rows import RowData
from budgets.metrology.notation import without_unit
from budgets.metrology.schema.inputs import Input
from budgets.metrology.schema.objects import Values
from budgets.metrology.schema.typed_text import as_typed, parse_typed
from budgets.web.editor.limits_table import parse_limits_table
from budgets.web.editor.sources import FREQUENCY_UNIT, SOURCES, Source

Report = Callable[[str, str], None]
# The link's fields that one choice from the register stands for.
_CHOSEN = {"certificate-table": ("instrument", "quantity", "table"), "tolerance": ("instrument", "tolerance")}
_FLAGS = ("corrected", "by_interval")


def chosen_value(*parts: str) -> str:
    return "|".join(parts).rstrip("|")


def exact_text(value: float | None) -> str:
    """Text that reads back as the very same number, so that saving changes nothing by itself."""
    if value is None:
        return ""
    return text if parse_number(text := format_number(value)) == value else repr(value)


def frequency_text(hz: float | None) -> str:
    if hz is None:
        return ""
    return text if parse_frequency(text := format_frequency(hz)) == hz else f"{hz!r} Hz"


def limits_text(plus: float | None, minus: float | None) -> str:
    if plus is None and minus is None:
        return ""
    if plus is not None and minus is not None:
        text = format_limits(plus, minus)
        if parse_limits(text) == (plus, minus):
            return text
    return f"+{exact_text(plus) or '?'}/−{exact_text(minus) or '?'}"


def source_cells(row: RowData) -> dict[str, str]:
    """The row's `source` cell, and those of that source's inputs."""
    if link := row.get("link"):
        source, values = SOURCES[f"link-{link['kind']}"], dict(link)
        values |= {name: "yes" if values.get(name) else "no" for name in _FLAGS}
    elif calculator := row.get("calculator"):
        source, values = SOURCES[f"calculator-{calculator['name']}"], calculator
    elif row.get("readings") is not None:
        source, values = SOURCES["readings"], dict(row)
    else:
        source, values = SOURCES["table" if row.get("by_frequency") is not None else ""], dict(row)
    texts = {source.cell(each.name): _text(each, values) for each in source.inputs}
    return {"source": source.key} | {name: text for name, text in texts.items() if text}


def _text(given: Input, values: Values) -> str:
    if given.kind in _CHOSEN:
        return chosen_value(*(values.get(name, "") for name in _CHOSEN[given.kind]))
    if (value := values.get(given.name)) is None:
        return ""
    match given.kind:
        case "limits-table":
            return "\n".join(f"{frequency_text(hz)}\t{limits_text(plus, minus)}" for hz, plus, minus in value)
        case "instruments":
            return "\n".join(value)
        case "setup-value" | "line-name":
            return value
    return as_typed(given, value)


def source_fields(source: Source, cells: Mapping[str, str], unit: str, report: Report) -> RowData:
    """The document's fields for a source other than typed limits; none if an input is at fault."""
    values: Values = {}
    in_effect: Values = {}
    family, _, name = source.key.partition("-")
    faults = 0
    for each in source.inputs:
        if each.name == FREQUENCY_UNIT.name or not each.applies(in_effect):
            continue
        text = cells.get(source.cell(each.name), "")
        try:
            if text.strip():
                values |= _values(source, each, text, cells.get(source.cell(FREQUENCY_UNIT.name), ""), unit)
            elif each.required and family == "link":  # the others can be stored unfinished
                raise ValueError("still to be chosen")
        except ValueError as error:
            report(
                source.cell(each.name),
                error.problems[0].message if isinstance(error, InputError) else str(error),
            )
            faults += 1
        in_effect[each.name] = values.get(each.name, each.default)
    if faults:
        return {}
    if family == "calculator":
        return {"calculator": {"name": name} | values}
    if family == "link":
        flags = {flag: values.pop(flag) == "yes" for flag in _FLAGS if flag in values}
        # Only what the link needs is written where it holds its default.
        return {
            "link": {"kind": name}
            | values
            | {flag: on for flag, on in flags.items() if on or flag == "corrected"}
        }
    return {source.inputs[0].name: []} | values


def _values(source: Source, given: Input, text: str, frequency_unit: str, unit: str) -> Values:
    value: Any
    match given.kind:
        case "certificate-table" | "tolerance":
            names = _CHOSEN[given.kind]
            return dict(zip(names, text.split("|", len(names) - 1), strict=False))
        case "limits-table":
            value = parse_limits_table(text, frequency_unit, unit)
        case "instruments":
            value = text.split()
        case "setup-value" | "line-name":
            value = text.strip()
        case "choice":
            value = given.read(text)
        case _:
            plain = without_unit(text, given.unit) if given.kind == "number" else text
            value = parse_typed(given, plain, frequency_unit=frequency_unit)
    return {given.name: value}
