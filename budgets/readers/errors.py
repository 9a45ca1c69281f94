"""Why a file is not read."""

from typing import NotRequired, TypedDict

from budgets.metrology import InputError, LimitError, Problem

# Stands in a cell whose formula was saved without its value.
UNSTORED = "=formula"


class ColumnSummary(TypedDict):
    """How a column was taken, with its `first` numbers. The role of a `fixed` one is set by its format."""

    id: str
    heading: str
    role: str
    unit: str | None
    sign: int
    first: list[float]
    in_doubt: NotRequired[bool]
    fixed: NotRequired[bool]


class ReadError(InputError):
    """The file cannot be read as it stands. `field` names the option that would settle it, or is "file"."""

    def __init__(self, message: str | Problem, *more: Problem, field: str = "file") -> None:
        super().__init__(Problem(field, message) if isinstance(message, str) else message, *more)
        # What was found before the refusal, so that a preview can offer it for correction.
        self.columns: list[ColumnSummary] = []


def too_large(message: str) -> LimitError:
    return LimitError(Problem("file", message))


def unstored(where: str) -> ReadError:
    return ReadError(
        f"{where} has a formula with no stored value. Open the workbook, recalculate and save it."
    )
