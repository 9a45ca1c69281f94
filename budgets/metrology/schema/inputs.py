"""One declaration of an input checks it, describes it to forms and schemas, and prints it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypedDict

from budgets.metrology.errors import BlankError, InputError, Problem
from budgets.metrology.notation import format_frequency, format_number, parse_frequency
from budgets.metrology.schema import fields
from budgets.metrology.schema.objects import REQUIRED, JsonObject, Values

MAX_VALUES = 100_000
# Far beyond any level, yet no power of ten overflows.
LARGEST_DB = 300
_PRINTED_VALUES = 200


def refuse(name: str, message: str) -> InputError:
    return InputError(Problem(name, message))


class InputDescription(TypedDict):
    """All that a form needs to ask for an input."""

    name: str
    label: str
    unit: str
    kind: str
    columns: list["InputDescription"]
    choices: list[list[str]]
    default: float | str | None
    required: bool
    help: str
    when: dict[str, list[str]]


@dataclass(frozen=True)
class Input:
    """`kind` is number, frequency, choice, numbers, table, text or budget.

    It is required unless it has a `default` or is `optional`, and applies only while every input
    named in `when` has one of the values listed there.
    """

    name: str
    label: str
    unit: str = ""
    kind: str = "number"
    default: Any = None
    optional: bool = False
    help: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    columns: tuple["Input", ...] = ()
    when: Mapping[str, Sequence[str]] = field(default_factory=dict)
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    whole: bool = False

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

    def applies(self, values: Mapping[str, object]) -> bool:
        return all(values.get(name) in allowed for name, allowed in self.when.items())

    def read(self, value: Any) -> Any:
        """The checked value of JSON data; ValueError has a message for the user."""
        match self.kind:
            case "choice":
                return fields.choice(self.choices).read(value)
            case "text" | "budget":
                return fields.text(200).read(value)
            case "numbers" | "table":
                return self._read_list(value)
            case "frequency" if isinstance(value, str):
                value = parse_frequency(value)
        return self._read_number(value)

    @cached_property
    def _number(self) -> fields.Field:
        return fields.number(minimum=self.minimum, maximum=self.maximum, above=self.above, below=self.below)

    def _read_number(self, value: Any) -> float:
        number = self._number.read(value)
        if self.unit.startswith("dB") and abs(number) > LARGEST_DB:
            raise ValueError(f"must be within ±{LARGEST_DB} dB")
        if self.whole and not number.is_integer():
            raise ValueError("must be a whole number")
        return int(number) if self.whole else number

    def _read_list(self, value: Any) -> list[Any]:
        part, read = ("line", self._read_line) if self.columns else ("value", self._read_number)
        if not isinstance(value, list | tuple):
            raise ValueError(f"must be a list of {part}s, not {fields.shown(value)}")
        if (count := len(value) * max(len(self.columns), 1)) > MAX_VALUES:
            raise fields.TooLargeError(f"has {count} values; the limit is {MAX_VALUES}")
        items: list[Any] = []
        try:
            for item in value:
                items.append(read(item))
        except ValueError as error:
            raise ValueError(f"{part} {len(items) + 1}: {error}") from None
        return items

    def _read_line(self, line: Any) -> list[Any]:
        if not isinstance(line, list | tuple) or len(line) != len(self.columns):
            raise ValueError(f"must have {len(self.columns)} values ({self._column_names})")
        cells: list[Any] = []
        for column, cell in zip(self.columns, line, strict=True):
            try:
                cells.append(column.read(cell))
            except ValueError as error:
                raise ValueError(f"{column.label} {error}") from None
        return cells

    @property
    def _column_names(self) -> str:
        labels = [column.label for column in self.columns]
        return ", ".join(labels if len(labels) < 6 else [*labels[:2], "…", labels[-1]])

    def text(self, value: Any) -> str:
        match self.kind:
            case "choice":
                return self.choices[value]
            case "text" | "budget":
                return str(value)
            case "frequency":
                return format_frequency(value)
            case "numbers":
                return listed_text(value, self.unit)
            case "table":
                lines = value[: _PRINTED_VALUES // len(self.columns)]
                cells = "; ".join(", ".join(map(Input.text, self.columns, line)) for line in lines)
                rest = f"; … ({len(value)} lines in all)" if len(lines) < len(value) else ""
                return f"({self._column_names}) {cells}{rest}"
        return f"{format_number(value)} {self.unit}".strip()

    def describe(self) -> InputDescription:
        return {
            "name": self.name,
            "label": self.label,
            "unit": self.unit,
            "kind": self.kind,
            "columns": [column.describe() for column in self.columns],
            "choices": [[value, label] for value, label in self.choices.items()],
            "default": self.default,
            "required": self.required,
            "help": self.help,
            "when": {name: list(values) for name, values in self.when.items()},
        }

    @property
    def schema(self) -> fields.Schema:
        """In the part of JSON Schema that OpenAPI 3.0 shares."""
        number = {"type": "integer" if self.whole else "number"}
        either = {"oneOf": [{"type": "number"}, {"type": "string"}]}
        width = {"minItems": len(self.columns), "maxItems": len(self.columns)}
        kinds: dict[str, fields.Schema] = {
            "number": number,
            "frequency": either,
            "choice": {"type": "string", "enum": list(self.choices)},
            "numbers": {"type": "array", "items": number, "maxItems": MAX_VALUES},
            "table": {"type": "array", "items": {"type": "array", "items": either} | width},
        }
        notes = [
            f"{self.label} ({self.unit})." if self.unit else f"{self.label}.",
            self.help,
            *(f"Only where {name} is {' or '.join(values)}." for name, values in self.when.items()),
        ]
        default = {} if self.default is None else {"default": self.default}
        described = {"description": " ".join(filter(None, notes))}
        return kinds.get(self.kind, {"type": "string"}) | described | default


def listed_text(values: Sequence[float], unit: str = "") -> str:
    text = f"{'; '.join(map(format_number, values[:_PRINTED_VALUES]))} {unit}".strip()
    return text + (f"; … ({len(values)} values in all)" if len(values) > _PRINTED_VALUES else "")


def read_inputs(inputs: Sequence[Input], data: Mapping[str, object]) -> Values:
    """Return the values that apply, with defaults. BlankError means that nothing is wrong but a blank."""
    declared = JsonObject(
        {each.name: fields.Field(each.read, {}) for each in inputs}, (), "is an unknown input"
    )
    given = {name: None if value in ("", [], ()) else value for name, value in data.items()}
    found: list[Problem] = []
    checked = declared.check(given, Problem, found)
    faults = [each for each in found if each.field not in declared.fields]
    values: Values = {}
    blanks = []
    for each in inputs:
        value = given.get(each.name)
        if not each.applies(values):
            # Ignoring it would let a reader of the document believe that it had counted.
            if value not in (None, each.default) and all(name in values for name in each.when):
                needs = " and ".join(f"{name} is {' or '.join(keys)}" for name, keys in each.when.items())
                faults.append(Problem(each.name, f"applies only where {needs}"))
        elif each.name in checked:
            values[each.name] = checked[each.name]
        elif value is not None:
            faults += [fault for fault in found if fault.field == each.name]
        elif each.required:
            blanks.append(Problem(each.name, REQUIRED))
        elif each.default is not None:
            values[each.name] = each.default
    if faults:
        raise InputError(*faults, *blanks)
    if blanks:
        raise BlankError(*blanks)
    return values


def printed_inputs(inputs: Sequence[Input], values: Values) -> list[list[str]]:
    return [[each.label, each.text(values[each.name])] for each in inputs if each.name in values]
