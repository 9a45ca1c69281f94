"""A model equation, once read: its value, and its derivatives by dual numbers."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.equations.operations import ADD, DIVIDE, KEEP, MULTIPLY, NEGATE, SUBTRACT, Operation
from budgets.metrology.errors import InputError, Problem

# With limits of up to 1e60, no square of a contribution overflows.
_LARGEST_SLOPE = 1e60
# What rounding can leave of a slope, or of a sum, in relation to the terms that cancelled in it.
_SLOPE_NOISE, _SUM_NOISE = 1e-14, 1e-15
Floats = NDArray[np.float64]


class _Dual(NamedTuple):
    """A value with its slope by each row. A constant has no arrays."""

    value: Any
    gradient: Floats | None = None
    # What each slope would be if none of its terms cancelled.
    gross: Any = None
    # Which rows the value depends on, even where its slope is zero.
    depends: Any = None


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

    def linearised(
        self, estimates: Sequence[float], certain: Collection[int] = ()
    ) -> tuple[float, list[float], list[str]]:
        """Return the value at the estimates, the slope by each row, and what has none and counts as flat.

        The `certain` rows have no uncertainty, so the model needs no derivative by them.
        """
        stack: list[_Dual] = []
        kinks: list[str] = []
        uncertain = ~np.isin(np.arange(len(estimates)), list(certain))
        with np.errstate(all="ignore"):
            for step in self.steps:
                if step.operation:
                    stack.append(
                        _dual(step, step.operation, _popped(stack, step.operation), uncertain, kinks)
                    )
                elif step.row is None:
                    stack.append(_Dual(np.float64(step.constant)))
                else:
                    own = np.eye(1, len(estimates), step.row)[0]
                    stack.append(_Dual(np.float64(estimates[step.row]), own, own, own > 0))
        value, gradient = stack[0][:2]
        gradient = np.zeros(len(estimates)) if gradient is None else gradient
        if not max(abs(value), np.abs(gradient).max()) <= _LARGEST_SLOPE:
            raise InputError(Problem("model", "its value or a sensitivity is over 1e60 at the estimates"))
        return float(value) + 0.0, (gradient + 0.0).tolist(), kinks

    def gradients(self, points: Floats) -> Floats:
        """Return the slope by each row at many points at once. Both arrays have the shape (rows, points)."""
        values: list[Any] = []
        arguments: list[list[int]] = []
        stack: list[int] = []
        slopes = np.zeros_like(points)
        with np.errstate(all="ignore"):
            for step in self.steps:
                arguments.append(_popped(stack, step.operation) if step.operation else [])
                stack.append(len(values))
                if step.operation:
                    values.append(step.operation.apply(*(values[each] for each in arguments[-1])))
                else:
                    values.append(np.float64(step.constant) if step.row is None else points[step.row])
            # Backwards from the result, so that the work does not grow with the number of rows.
            weights: dict[int, Any] = {len(values) - 1: 1.0}
            for place, step in reversed(list(enumerate(self.steps))):
                weight, given = weights.pop(place), [values[each] for each in arguments[place]]
                if step.operation:
                    for each, partial in zip(arguments[place], step.operation.partials, strict=True):
                        weights[each] = weight * partial(*given)
                elif step.row is not None:
                    slopes[step.row] += weight
        return slopes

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
    step: Step, operation: Operation, arguments: list[_Dual], uncertain: NDArray[np.bool_], kinks: list[str]
) -> _Dual:
    values = [each.value for each in arguments]
    value = operation.apply(*values)
    if not np.isfinite(value):
        raise InputError(Problem("model", f"{step.where} is undefined or infinite {_at(values)}"))
    if operation in (ADD, SUBTRACT) and abs(value) <= _SUM_NOISE * abs(values[0]):
        value = np.float64(0)
    # A constant argument's partial is never formed: x² needs no ln x.
    varying = [
        (partial(*values), each)
        for partial, each in zip(operation.partials, arguments, strict=True)
        if each.gradient is not None
    ]
    if not varying:
        return _Dual(value)
    gradient = np.sum([np.where(each.depends, slope * each.gradient, 0) for slope, each in varying], axis=0)
    gross = np.sum([np.where(each.depends, abs(slope) * each.gross, 0) for slope, each in varying], axis=0)
    dropped = ~np.isfinite(gradient)
    if (dropped & uncertain).any():
        kinks.append(f"{step.where} has no derivative {_at(values)}")
    dropped |= np.abs(gradient) <= _SLOPE_NOISE * gross
    depends = np.any([each.depends for _, each in varying], axis=0)
    return _Dual(value, np.where(dropped, 0, gradient), np.where(dropped, 0, gross), depends)


def _at(values: Sequence[float]) -> str:
    given = " and ".join(f"{each:.6g}".replace("-", "−") for each in values)
    return f"at the estimates, where it is given {given}"
