"""A JSON object of known fields."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from budgets.metrology.errors import LimitError, Problem
from budgets.metrology.schema.fields import Field, TooLargeError, shown

# Places a field's name and message in the document.
Report = Callable[[str, str], Problem]


@dataclass(frozen=True)
class JsonObject:
    """A JSON object. A null in an optional field counts as absent."""

    fields: Mapping[str, Field]
    required: tuple[str, ...] = ()

    def read(self, data: object, report: Report, problems: list[Problem]) -> dict[str, Any]:
        """The fields that could be read. Faults join `problems`, but a size limit is refused at once."""
        if not isinstance(data, Mapping):
            problems.append(report("", "must be a JSON object"))
            return {}
        values = {}
        for name, value in data.items():
            if name not in self.fields:
                problems.append(report(shown(name)[1:-1], self._unknown(name)))
            elif value is not None:
                try:
                    values[name] = self.fields[name].read(value)
                except TooLargeError as error:
                    raise LimitError(report(name, str(error))) from None
                except ValueError as error:
                    problems.append(report(name, str(error)))
        for name in self.required:
            if data.get(name) is None or values.get(name) == "":
                problems.append(report(name, "is required"))
        return values

    def _unknown(self, name: str) -> str:
        close = get_close_matches(str(name)[:40], list(self.fields), n=1)
        return "is an unknown field" + (f"; did you mean {close[0]}?" if close else "")

    @property
    def schema(self) -> dict[str, Any]:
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
