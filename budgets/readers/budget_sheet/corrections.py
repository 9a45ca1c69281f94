"""What the user has corrected in the preview."""

from collections.abc import Collection, Mapping

from budgets.metrology import InputError, Problem
from budgets.metrology.schema.fields import shown


class Corrections:
    """Typed text by `<key>.<field>`, with the key of a line, column, budget or row in the preview."""

    def __init__(self, given: object = None) -> None:
        given = {} if given is None else given
        if not isinstance(given, Mapping) or not all(isinstance(text, str) for text in given.values()):
            raise InputError(Problem("corrections", "must be a JSON object whose values are text"))
        self._given: Mapping[str, str] = given
        self._asked: set[str] = set()

    def get(self, key: str, field: str) -> str | None:
        self._asked.add(name := f"{key}.{field}")
        return self._given[name].strip() if name in self._given else None

    def choice(self, key: str, field: str, choices: Collection[str]) -> str | None:
        value = self.get(key, field)
        if value is not None and value not in choices:
            message = f"{key}.{field} is {shown(value)}, which is not one of: {', '.join(choices)}"
            raise InputError(Problem("corrections", message))
        return value

    def add_defaults(self, kept: Mapping[str, str]) -> None:
        """Take a kept layout's corrections, where the user has given no others."""
        self._asked.update(kept.keys() - self._given.keys())
        self._given = {**kept, **self._given}

    @property
    def of_layout(self) -> dict[str, str]:
        """Return those that hold for any file of this shape. Its rows may differ in number and in order."""
        return {
            name: text
            for name, text in self._given.items()
            if name.endswith((".encoding", ".region", ".across", ".role", ".variant"))
            or (name.endswith(".kind") and text in ("heading", "subheading"))
        }

    @property
    def unused(self) -> list[str]:
        return [name for name in self._given if name not in self._asked]

    def refuse_unused(self) -> None:
        if self.unused:
            raise InputError(Problem("corrections", f"{self.unused[0][:80]!a} names nothing in this file"))
