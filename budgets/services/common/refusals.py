"""The engine's problems in the application's one error shape."""

from collections.abc import Iterable

from budgets.metrology import InputError, LimitError, Problem
from emclab.errors import BadInput, FieldFault, Refusal, TooLarge


def problem_fields(problems: Iterable[Problem]) -> list[FieldFault]:
    faults = []
    for problem in problems:
        fault = FieldFault(field=problem.path, message=str(problem))
        faults.append(
            fault if problem.row is None else fault | {"row": problem.row, "symbol": problem.symbol}
        )
    return faults


def as_refusal(error: InputError) -> Refusal:
    kind = TooLarge if isinstance(error, LimitError) else BadInput
    first, *others = error.problems
    message = f"{first} (and {len(others)} more)" if others else str(first)
    return kind(message, fields=problem_fields(error.problems))
