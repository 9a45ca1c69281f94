"""Why a file is not read."""

from typing import Any

from budgets.metrology import InputError, LimitError, Problem

# Stands in a cell whose formula was saved without its value.
UNSTORED = "=formula"


class ReadError(InputError):
    """The file cannot be read as it stands. `field` names the option that would settle it, or is "file"."""

    def __init__(self, message: str | Problem, *more: Problem, field: str = "file") -> None:
        super().__init__(Problem(field, message) if isinstance(message, str) else message, *more)
        # What was found before the refusal, so that a preview can offer it for correction.
        self.columns: list[dict[str, Any]] = []


def too_large(message: str) -> LimitError:
    return LimitError(Problem("file", message))


def unstored(where: str) -> ReadError:
    return ReadError(
        f"{where} has a formula with no stored value. Open the workbook, recalculate and save it."
    )
