"""Reading a model equation. Python's parser finds its structure, and nothing of it is ever run as code."""

import ast
import math
import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NoReturn

from budgets.metrology.equations.model import Model, Step
from budgets.metrology.equations.operations import CONSTANTS, FUNCTIONS, OPERATORS
from budgets.metrology.errors import InputError, Problem
from budgets.metrology.schema.fields import Field, TooLargeError, shown, text

MAX_CHARACTERS = 2000
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d_]\w*)|\*\*|\S"
)
_SIGNS = {sign: sign for sign in ("+", "-", "*", "/", "**", "(", ")", ",")} | {
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("×·⋅", "*"),
    "^": "**",
}
_TEXT = text(MAX_CHARACTERS)


def _read_text(value: Any) -> str:
    if isinstance(value, str) and len(value) > MAX_CHARACTERS:
        raise TooLargeError(f"has {len(value):,} characters; the limit is {MAX_CHARACTERS:,}")
    return _TEXT.read(value)


EQUATION = Field(_read_text, _TEXT.schema)


def _refuse(message: str) -> NoReturn:
    raise InputError(Problem("model", message))


def _at(token: re.Match[str], end: int | None = None) -> str:
    return f"{shown(token.string[token.start() : end or token.end()])} at character {token.start() + 1}"


@lru_cache(maxsize=32)
def read_equation(equation: str, symbols: tuple[str, ...]) -> Model:
    """Raises InputError, saying where. A step's `row` is a place in `symbols`."""
    tokens = list(_TOKEN.finditer(equation))
    _check_order(tokens)
    # Python sees only a stand-in for each name and number, so `lambda` and µ are names like any other.
    # Every token takes three columns, which leads back from a node to its tokens.
    skeleton = "".join(("x" if token.lastgroup else _SIGNS[token[0]]).ljust(3) for token in tokens)
    try:
        tree = ast.parse(skeleton, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        _refuse("is nested too deeply")
    steps, pending = [], [tree]
    while pending:
        step, arguments = _step(pending.pop(), tokens, symbols)
        steps.append(step)
        pending += arguments
    return Model(tuple(reversed(steps)))


def _check_order(tokens: Sequence[re.Match[str]]) -> None:
    """Python's own messages would speak of tuples and commas, and point into the skeleton."""
    opened: list[tuple[re.Match[str], bool]] = []
    wants_value, after_name = True, False
    for token in tokens:
        sign = None if token.lastgroup else _SIGNS.get(token[0])
        if not (token.lastgroup or sign):
            hint = "; write only the right-hand side" if token[0] == "=" else ""
            _refuse(f"{_at(token)} has no place in an equation{hint}")
        if sign == "(" and (wants_value or after_name):
            opened.append((token, after_name))
        elif sign in (None, "(") and not wants_value:
            _refuse(f"an operator is missing before {_at(token)}")
        elif wants_value and sign not in (None, "+", "-"):
            _refuse(f"a symbol or number is missing before {_at(token)}")
        elif sign == "," and not (opened and opened[-1][1]):
            _refuse(f"{_at(token)} stands outside a function; write decimals with a point")
        elif sign == ")" and not (opened and opened.pop()):
            _refuse(f"{_at(token)} closes no bracket")
        wants_value, after_name = sign not in (None, ")"), token.lastgroup == "name"
    if wants_value:
        _refuse(f"a symbol or number is missing after {_at(tokens[-1])}" if tokens else "is empty")
    if opened:
        _refuse(f"{_at(opened[-1][0])} is never closed")


def _step(
    node: ast.expr, tokens: Sequence[re.Match[str]], symbols: tuple[str, ...]
) -> tuple[Step, list[ast.expr]]:
    first = tokens[node.col_offset // 3]
    where = _at(first, tokens[((node.end_col_offset or 1) - 1) // 3].end())
    match node:
        case ast.Name():
            return _operand(first, symbols), []
        case ast.UnaryOp(op, operand):
            return Step(where, operation=OPERATORS[type(op)]), [operand]
        case ast.BinOp(left, op, right):
            return Step(where, operation=OPERATORS[type(op)]), [left, right]
        case ast.Call(ast.Name(), arguments, []):
            if first[0] == "log":
                _refuse(f"{_at(first)} is ambiguous: write ln or log10")
            if not (function := FUNCTIONS.get(first[0])):
                _refuse(f"{_at(first)} is not a function; known are {', '.join(FUNCTIONS)}")
            if len(arguments) != (count := len(function.partials)):
                _refuse(f"{_at(first)} takes {('one argument', 'two arguments')[count - 1]}")
            return Step(where, operation=function), arguments
    _refuse(f"{where} has no place in an equation")


def _operand(token: re.Match[str], symbols: tuple[str, ...]) -> Step:
    word, where = token[0], _at(token)
    if token.lastgroup == "number":
        if not math.isfinite(float(word)):
            _refuse(f"{where} is too large")
        return Step(where, constant=float(word))
    if word in symbols:
        return Step(where, row=symbols.index(word))
    alike = [index for index, symbol in enumerate(symbols) if _plain(symbol) == _plain(word)]
    if len(alike) == 1:
        return Step(where, row=alike[0])
    if word in CONSTANTS:
        return Step(where, constant=CONSTANTS[word])
    if word in FUNCTIONS:
        _refuse(f"{where} needs its argument in brackets")
    close = get_close_matches(word[:40], symbols, n=1)
    _refuse(f"{where} is not the symbol of any row" + (f"; did you mean {close[0]}?" if close else ""))


def _plain(symbol: str) -> str:
    """The micro and ohm signs as their Greek letters. NFKC would also take x² for a row x2."""
    return unicodedata.normalize("NFC", symbol).replace("\u00b5", "\u03bc")
