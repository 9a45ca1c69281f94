"""A JSON object of known fields. Documents, links, limit lines and calculators are all checked here."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from budgets.metrology.errors import InputError, LimitError, Problem
from budgets.metrology.schema.fields import Field, Schema, TooLargeError, shown

# Gives a field's name and message their place in the whole input.
Locate = Callable[[str, str], Problem]
# Checked values by the names of their fields.
Values = dict[str, Any]
REQUIRED = "is required"


def within(path: str) -> Locate:
    return lambda name, message: Problem(f"{path}.{name}".strip("."), message)


@dataclass(frozen=True)
class JsonObject:
    """A null counts as absent.

    A name that is not known gets the message `unknown` and a list of the known ones. An object with too
    many to list leaves `unknown` empty, and the closest name is suggested.
    """

    fields: Mapping[str, Field]
    required: tuple[str, ...] = ()
    unknown: str = "is unknown"

    def check(self, data: object, locate: Locate, problems: list[Problem]) -> Values:
        """Return the fields that could be read, and add each fault to `problems`.

        A field that is too large is refused at once.
        """
        if not isinstance(data, Mapping):
            problems.append(locate("", "must be a JSON object"))
            return {}
        values = {}
        for name, value in data.items():
            if name not in self.fields:
                problems.append(locate(shown(name)[1:-1], _unknown(name, self.fields, self.unknown)))
            elif value is not None:
                try:
                    values[name] = self.fields[name].read(value)
                except TooLargeError as error:
                    raise LimitError(locate(name, str(error))) from None
                except ValueError as error:
                    problems.append(locate(name, str(error)))
        for name in self.required:
            if data.get(name) is None or values.get(name) in ("", ()):
                problems.append(locate(name, REQUIRED))
        return values

    def read(self, data: object, path: str = "") -> Values:
        """Return the checked fields, or raise InputError with each fault named by its dotted path."""
        problems: list[Problem] = []
        values = self.check(data, within(path), problems)
        if problems:
            raise InputError(*problems)
        return values

    def as_field(self) -> Field:
        """Make the object one field of another. It is read into JSON, without its empty values."""

        def read(data: Any) -> Values:
            try:
                values = self.read(data)
            except InputError as error:
                raise ValueError(self._first_fault(error.problems)) from None
            filled = ((name, value) for name, value in values.items() if value not in ("", ()))
            return {name: list(value) if isinstance(value, tuple) else value for name, value in filled}

        return Field(
            read, self.schema | {"properties": {name: each.schema for name, each in self.fields.items()}}
        )

    def _first_fault(self, problems: tuple[Problem, ...]) -> str:
        first = problems[0]
        if first.message == REQUIRED:
            return f"needs {' and '.join(each.field for each in problems)}"
        if first.message.startswith(self.unknown):
            return f"has the unknown field “{first.field}”{first.message.removeprefix(self.unknown)}"
        return f"{first.field} {first.message}".strip()

    @property
    def schema(self) -> Schema:
        properties = {
            name: field.schema if name in self.required else {"anyOf": [field.schema, {"type": "null"}]}
            for name, field in self.fields.items()
        }
        return {
            "type": "object",
            "properties": properties,
            "required": list(self.required),
            "additionalProperties": False,
        }


def _unknown(name: str, known: Collection[str], message: str) -> str:
    if message:
        return f"{message}; known here: {', '.join(known)}"
    close = get_close_matches(str(name)[:40], list(known), n=1)
    return "is an unknown field" + (f"; did you mean {close[0]}?" if close else "")
