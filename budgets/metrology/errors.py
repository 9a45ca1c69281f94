"""What is wrong with an input, and where."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    field: str
    message: str
    row: int | None = None
    symbol: str | None = None

    @property
    def path(self) -> str:
        return self.field if self.row is None else f"contributions.{self.row}.{self.field}".rstrip(".")

    def __str__(self) -> str:
        row = "" if self.row is None else f"Row {self.row + 1}" + (f" ({self.symbol})" if self.symbol else "")
        where = ", ".join(part for part in (row, self.field) if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    def __init__(self, *problems: Problem) -> None:
        super().__init__("; ".join(map(str, problems)))
        self.problems = problems


class BlankError(InputError):
    """A draft's blank blocks the result."""


class LimitError(InputError):
    """The input is over a size limit."""
