"""What a tool is. Its page and its REST route are both made from this declaration."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypedDict, cast

from budgets.metrology.notation import format_figure
from budgets.metrology.schema.inputs import Input, InputDescription, printed_inputs, read_inputs, refuse
from budgets.metrology.schema.objects import Values

PROBABILITY = Input("probability", "Coverage probability", "%", default=95, minimum=50, maximum=99.999)
# The rounding error of a difference must not turn a value on a limit into one beyond it.
SLACK = 1e-9


@dataclass(frozen=True)
class ToolFigure:
    name: str
    label: str
    value: float
    unit: str = ""
    # Where four significant digits are not the way to print it.
    text: str = ""


@dataclass(frozen=True)
class Verdict:
    key: str
    favourable: bool
    sentence: str


@dataclass(frozen=True)
class Findings:
    figures: list[ToolFigure]
    verdict: Verdict | None = None
    warnings: tuple[str, ...] = ()
    points: tuple[list[ToolFigure], ...] = ()


class ToolDescription(TypedDict):
    key: str
    title: str
    summary: str
    source: str
    example: Values
    formula: str
    inputs: list[InputDescription]


class VerdictData(TypedDict):
    key: str
    favourable: bool
    sentence: str


class ToolWorking(TypedDict):
    title: str
    formula: str
    source: str
    inputs: list[list[str]]
    steps: list[list[str]]
    table: list[list[str]]


class ToolAnswer(TypedDict):
    """`results` and `points` are at full precision, and `working` has them as text."""

    inputs: Values
    results: dict[str, float]
    points: list[dict[str, float]]
    verdict: VerdictData | None
    warnings: list[str]
    working: ToolWorking


@dataclass(frozen=True)
class Tool:
    key: str
    group: str
    title: str
    summary: str
    source: str
    formula: tuple[str, ...]
    inputs: tuple[Input, ...]
    run: Callable[..., Findings]
    example: Values

    def describe(self) -> ToolDescription:
        return {
            "key": self.key,
            "title": self.title,
            "summary": self.summary,
            "source": self.source,
            "example": self.example,
            "formula": "; ".join(self.formula),
            "inputs": [each.describe() for each in self.inputs],
        }

    def answer(self, data: object) -> ToolAnswer:
        if not isinstance(data, Mapping):
            raise refuse("", "The inputs must be a JSON object.")
        values = read_inputs(self.inputs, data)
        found = self.run(**values)
        headings = [[each.label for each in line] for line in found.points[:1]]
        return {
            "inputs": values,
            "results": _by_name(found.figures),
            "points": [_by_name(line) for line in found.points],
            "verdict": cast(VerdictData, vars(found.verdict)) if found.verdict else None,
            "warnings": list(found.warnings),
            "working": {
                "title": self.title,
                "formula": "; ".join(self.formula),
                "source": self.source,
                "inputs": printed_inputs(self.inputs, values),
                "steps": [[each.label, _text(each)] for each in found.figures],
                "table": [*headings, *(list(map(_text, line)) for line in found.points)],
            },
        }


def _by_name(figures: list[ToolFigure]) -> dict[str, float]:
    return {each.name: each.value if isinstance(each.value, int) else float(each.value) for each in figures}


def _text(shown: ToolFigure) -> str:
    if shown.text:
        return f"{shown.text} {shown.unit}".strip()
    return format_figure(shown.value, shown.unit, digits=12 if isinstance(shown.value, int) else 4)


def tails(probability: float) -> tuple[float, float]:
    """The cumulative probabilities at the ends of a symmetric interval of so many per cent."""
    return (100 - probability) / 200, (100 + probability) / 200


def gamma_interval(shape: float, probability: float) -> tuple[float, float]:
    """Of a gamma variable, relative to its mean. χ²/ν is the one with shape ν/2."""
    from scipy.special import gammaincinv

    low, high = gammaincinv(shape, tails(probability)) / shape
    return float(low), float(high)


def root_gamma_moments(shape: float) -> tuple[float, float]:
    """Return the mean and the standard deviation of the root of a gamma variable whose mean is 1."""
    from scipy.special import poch

    mean = float(poch(shape, 0.5)) / math.sqrt(shape)
    return mean, math.sqrt(1 - mean**2)
