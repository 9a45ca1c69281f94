"""A model equation step by step, so that the workbook finds the sensitivities itself, by the chain rule."""

import ast
from collections.abc import Sequence

import numpy as np

from budgets.metrology.equations.model import Model
from budgets.metrology.equations.operations import FUNCTIONS, OPERATORS
from budgets.readers.budget_sheet.exported import MODEL
from reports.spreadsheets.cells import NONE, Formula, Sheet

# Each operation on its arguments a and b, then its partial derivative by each.
_WRITTEN: dict[type | str, tuple[str, ...]] = {
    ast.Add: ("{a}+{b}", "1", "1"),
    ast.Sub: ("{a}-{b}", "1", "-1"),
    ast.Mult: ("{a}*{b}", "{b}", "{a}"),
    ast.Div: ("{a}/{b}", "1/{b}", "-{a}/{b}/{b}"),
    ast.Pow: (
        "IF({b}=0,1,{a}^{b})",
        "IF({b}=0,0,IF({b}=1,1,{b}*{a}^({b}-1)))",
        "IF({a}=0,0,{a}^{b}*LN({a}))",
    ),
    ast.USub: ("-{a}", "-1"),
    ast.UAdd: ("{a}", "1"),
    "sqrt": ("SQRT({a})", "0.5/SQRT({a})"),
    "exp": ("EXP({a})", "EXP({a})"),
    "ln": ("LN({a})", "1/{a}"),
    "log10": ("LOG10({a})", "1/({a}*LN(10))"),
    "log2": ("LOG({a},2)", "1/({a}*LN(2))"),
    "abs": ("ABS({a})", "SIGN({a})"),
    "sin": ("SIN({a})", "COS({a})"),
    "cos": ("COS({a})", "-SIN({a})"),
    "tan": ("TAN({a})", "1/COS({a})^2"),
    "asin": ("ASIN({a})", "1/SQRT(1-{a}^2)"),
    "acos": ("ACOS({a})", "-1/SQRT(1-{a}^2)"),
    "atan": ("ATAN({a})", "1/(1+{a}^2)"),
    "sinh": ("SINH({a})", "COSH({a})"),
    "cosh": ("COSH({a})", "SINH({a})"),
    "tanh": ("TANH({a})", "1/COSH({a})^2"),
    "atan2": ("ATAN2({b},{a})", "{b}/({a}^2+{b}^2)", "-{a}/({a}^2+{b}^2)"),
    "hypot": ("SQRT({a}^2+{b}^2)", "{a}/SQRT({a}^2+{b}^2)", "{b}/SQRT({a}^2+{b}^2)"),
}
_FORMULAS = {
    FUNCTIONS[key] if isinstance(key, str) else OPERATORS[key]: texts for key, texts in _WRITTEN.items()
}
_FIRST = 3


def model_sheet(model: Model, inputs: Sequence[tuple[str, float]]) -> tuple[Sheet, list[str], str]:
    """`inputs` has each row's estimate, as a reference and a value.

    Returns the sheet, the formula of each row's sensitivity, and that of the model's value.
    """
    values: list[Formula] = []
    arguments: list[list[int]] = []
    varies: list[bool] = []
    stack: list[int] = []
    for step in model.steps:
        given = [stack.pop() for _ in step.operation.partials][::-1] if step.operation else []
        if step.operation:
            value = step.operation.apply(*(np.float64(values[each].value) for each in given))
            values.append(Formula(f"={_filled(_FORMULAS[step.operation][0], given)}", float(value)))
        elif step.row is None:
            values.append(Formula(f"={step.constant!r}".upper(), step.constant))
        else:
            values.append(Formula(f"={inputs[step.row][0]}", inputs[step.row][1]))
        varies.append(step.row is not None or any(varies[each] for each in given))
        stack.append(len(arguments))
        arguments.append(given)
    slopes: dict[int, Formula] = {len(values) - 1: Formula("=1", 1)}
    for at, step in reversed(list(enumerate(model.steps))):
        for side, each in enumerate(arguments[at]):
            if step.operation and varies[each]:
                with np.errstate(all="ignore"):
                    partial = step.operation.partials[side](
                        *(np.float64(values[one].value) for one in arguments[at])
                    )
                written = f"C{_FIRST + at}*({_filled(_FORMULAS[step.operation][side + 1], arguments[at])})"
                # A row with no uncertainty may lack its derivative, as a negative base's exponent does.
                slopes[each] = (
                    Formula(f"={written}", float(slopes[at].value) * float(partial))
                    if np.isfinite(partial)
                    else Formula(f"=IFERROR({written},0)", 0)
                )
    sheet = Sheet("Model", [60, 18, 22], freeze_at="A3")
    sheet.add(MODEL, style="title")
    sheet.add("Part of the equation", "Value", "Derivative of the result", style="heading")
    for at, step in enumerate(model.steps):
        sheet.add(step.where, values[at], slopes.get(at, NONE))
    uses = [[at for at, step in enumerate(model.steps) if step.row == row] for row in range(len(inputs))]
    sensitivities = ["=" + ("+".join(f"Model!C{_FIRST + at}" for at in places) or "0") for places in uses]
    return sheet, sensitivities, f"=Model!B{len(sheet.lines)}"


def _filled(template: str, arguments: Sequence[int]) -> str:
    return template.format(**{name: f"B{_FIRST + at}" for name, at in zip("ab", arguments, strict=False)})
