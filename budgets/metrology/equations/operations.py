"""All that a model equation can do, each with its exact partial derivatives."""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Operation:
    """`partials` has one function of all the arguments for each argument."""

    apply: Callable[..., Any]
    partials: tuple[Callable[..., Any], ...]


def _unary(apply: Callable[..., Any], slope: Callable[..., Any]) -> Operation:
    return Operation(apply, (slope,))


ADD = Operation(np.add, (lambda a, b: 1.0, lambda a, b: 1.0))
SUBTRACT = Operation(np.subtract, (lambda a, b: 1.0, lambda a, b: -1.0))
MULTIPLY = Operation(np.multiply, (lambda a, b: b, lambda a, b: a))
DIVIDE = Operation(np.divide, (lambda a, b: 1 / b, lambda a, b: -a / b / b))
NEGATE = _unary(np.negative, lambda a: -1.0)
KEEP = _unary(np.positive, lambda a: 1.0)
_POWER = Operation(
    np.power,
    (
        lambda a, b: np.where(b == 0, 0.0, b * a ** (b - 1)),
        lambda a, b: np.where((a == 0) & (b > 0), 0.0, a**b * np.log(a)),
    ),
)
OPERATORS: dict[type, Operation] = {
    ast.Add: ADD,
    ast.Sub: SUBTRACT,
    ast.Mult: MULTIPLY,
    ast.Div: DIVIDE,
    ast.Pow: _POWER,
    ast.USub: NEGATE,
    ast.UAdd: KEEP,
}
_LOG10 = _unary(np.log10, lambda a: 1 / (a * math.log(10)))
FUNCTIONS = {
    "sqrt": _unary(np.sqrt, lambda a: 0.5 / np.sqrt(a)),
    "exp": _unary(np.exp, np.exp),
    "ln": _unary(np.log, lambda a: 1 / a),
    "log10": _LOG10,
    "lg": _LOG10,
    "log2": _unary(np.log2, lambda a: 1 / (a * math.log(2))),
    "abs": _unary(np.abs, lambda a: a / np.abs(a)),
    "sin": _unary(np.sin, np.cos),
    "cos": _unary(np.cos, lambda a: -np.sin(a)),
    "tan": _unary(np.tan, lambda a: 1 / np.cos(a) ** 2),
    "asin": _unary(np.arcsin, lambda a: 1 / np.sqrt(1 - a * a)),
    "acos": _unary(np.arccos, lambda a: -1 / np.sqrt(1 - a * a)),
    "atan": _unary(np.arctan, lambda a: 1 / (1 + a * a)),
    "sinh": _unary(np.sinh, np.cosh),
    "cosh": _unary(np.cosh, np.sinh),
    "tanh": _unary(np.tanh, lambda a: 1 / np.cosh(a) ** 2),
    "atan2": Operation(np.arctan2, (lambda y, x: x / (x * x + y * y), lambda y, x: -y / (x * x + y * y))),
    "hypot": Operation(np.hypot, (lambda a, b: a / np.hypot(a, b), lambda a, b: b / np.hypot(a, b))),
}
CONSTANTS = {"pi": math.pi, "π": math.pi}
