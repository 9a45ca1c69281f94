"""A model equation, once read: its value, and its derivatives by dual numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from budgets.metrology.equations.operations import ADD, DIVIDE, KEEP, MULTIPLY, NEGATE, SUBTRACT, Operation
from budgets.metrology.errors import InputError, Problem

# With limits of up to 1e60, no square of a contribution overflows.
_LARGEST_SLOPE = 1e60


@dataclass(frozen=True)
class Step:
    """Takes a row's value, takes a constant, or applies an operation to the values before it."""

    where: str
    row: int | None = None
    constant: float = 0.0
    operation: Operation | None = None


@dataclass(frozen=True)
class Model:
    # In postfix order, so that no depth of nesting needs recursion.
    steps: tuple[Step, ...]

    @property
    def rows(self) -> set[int]:
        return {step.row for step in self.steps if step.row is not None}

    def values(self, inputs: Sequence[Any]) -> tuple[Any, Step | None]:
        """The model over numbers or arrays, and the first step that is not finite for all of them.

        The result is NaN wherever some step is not finite, even if a later step would hide that.
        """
        stack: list[Any] = []
        failed, undefined = None, np.False_
        with np.errstate(all="ignore"):
            for step in self.steps:
                if step.operation is None:
                    stack.append(np.float64(step.constant) if step.row is None else inputs[step.row])
                    continue
                stack.append(step.operation.apply(*_popped(stack, step.operation)))
                if not (finite := np.isfinite(stack[-1])).all():
                    failed, undefined = failed or step, undefined | ~finite
        return (np.where(undefined, np.nan, stack[0]) if failed else stack[0]), failed

    def linearised(self, estimates: Sequence[float]) -> tuple[float, list[float], list[str]]:
        """The value at the estimates, the derivative by each row, and what has none and counts as flat."""
        stack: list[tuple[Any, Any]] = []
        kinks: list[str] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if step.operation:
                    stack.append(_dual(step, step.operation, _popped(stack, step.operation), kinks))
                elif step.row is None:
                    stack.append((np.float64(step.constant), None))
                else:
                    stack.append((np.float64(estimates[step.row]), np.eye(1, len(estimates), step.row)[0]))
        value, gradient = stack[0]
        gradient = np.zeros(len(estimates)) if gradient is None else gradient
        if not max(abs(value), np.abs(gradient).max()) <= _LARGEST_SLOPE:
            raise InputError(Problem("model", "its value or a sensitivity is over 1e60 at the estimates"))
        return float(value) + 0.0, (gradient + 0.0).tolist(), kinks

    def is_linear_in(self, rows: Collection[int]) -> bool:
        """Whether the model is a sum of multiples of these rows while the others are held."""
        varies: list[bool] = []
        for step in self.steps:
            if (operation := step.operation) is None:
                varies.append(step.row in rows)
                continue
            given = _popped(varies, operation)
            scaled = (operation is MULTIPLY and not all(given)) or (operation is DIVIDE and not given[1])
            if any(given) and not scaled and operation not in (ADD, SUBTRACT, NEGATE, KEEP):
                return False
            varies.append(any(given))
        return True


def _popped(stack: list[Any], operation: Operation) -> list[Any]:
    return [stack.pop() for _ in operation.partials][::-1]


def _dual(
    step: Step, operation: Operation, arguments: list[tuple[Any, Any]], kinks: list[str]
) -> tuple[Any, Any]:
    values = [value for value, _ in arguments]
    value = operation.apply(*values)
    # A constant argument has no gradient, and its partial is never formed: x² needs no ln x.
    parts = [
        partial(*values) * gradient
        for partial, (_, gradient) in zip(operation.partials, arguments, strict=True)
        if gradient is not None
    ]
    gradient = sum(parts) if parts else None
    if np.isfinite(value) and (gradient is None or np.isfinite(gradient).all()):
        return value, gradient
    given = " and ".join(f"{each:.6g}".replace("-", "−") for each in values)
    where = f"at the estimates, where it is given {given}"
    if not np.isfinite(value):
        raise InputError(Problem("model", f"{step.where} is undefined or infinite {where}"))
    kinks.append(f"{step.where} has no derivative {where}")
    return value, np.zeros_like(gradient)
