"""The engine's problems in the application's one error shape."""

from collections.abc import Iterable
from typing import Any

from budgets.metrology import InputError, LimitError, Problem
from emclab.errors import BadInput, Refusal, TooLarge


def problem_fields(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [
        {"field": problem.path, "message": str(problem)}
        | ({} if problem.row is None else {"row": problem.row, "symbol": problem.symbol})
        for problem in problems
    ]


def as_refusal(error: InputError) -> Refusal:
    kind = TooLarge if isinstance(error, LimitError) else BadInput
    first, *others = error.problems
    message = f"{first} (and {len(others)} more)" if others else str(first)
    return kind(message, fields=problem_fields(error.problems))
