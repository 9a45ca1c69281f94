"""Why a file is not read."""

from typing import Any

from budgets.metrology import InputError, LimitError, Problem


class ReadError(InputError):
    """The file cannot be read as it stands. `field` names the option that would settle it, or is "file"."""

    def __init__(self, message: str | Problem, *more: Problem, field: str = "file") -> None:
        super().__init__(Problem(field, message) if isinstance(message, str) else message, *more)
        # What was found before the refusal, so that a preview can offer it for correction.
        self.columns: list[dict[str, Any]] = []


def over_limit(message: str) -> LimitError:
    return LimitError(Problem("file", message))
