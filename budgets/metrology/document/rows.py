"""A row of a budget. Each field is declared here, once, with what the rest of the program must know of it."""

from dataclasses import MISSING, dataclass, field, fields, replace
from enum import Enum, auto
from typing import Annotated, Any, get_args

import numpy as np
from numpy.typing import NDArray

from budgets.metrology.calculators.type_a import OF, SMALL_SAMPLE
from budgets.metrology.document.links import LINK, Link
from budgets.metrology.document.row_sources import CALCULATOR, READINGS, TABLE
from budgets.metrology.schema.fields import FLAG, KEY, Field, choice, listed, number, text
from budgets.metrology.schema.objects import Values

CATEGORY_NAMES = {
    "eut": "EUT",
    "setup": "Set-up",
    "procedure": "Procedure",
    "environment": "Environment",
    "instrumentation": "Instrumentation",
}
CATEGORIES = tuple(CATEGORY_NAMES)
# The square of each divisor (IEC TR 61000-1-6 5.1). That of a normal row is its own k.
SQUARED_DIVISORS = {"rectangular": 3, "triangular": 6, "u-shaped": 2}
DISTRIBUTIONS = ("normal", *SQUARED_DIVISORS)
# A row as JSON, with the keys of ROW_FIELDS. Code that needs a field's type takes a Row.
RowData = dict[str, Any]


class FieldRole(Enum):
    """What a field is to its row. This decides how it is credited, merged, compared and exported."""

    # Says what the row is.
    DESCRIPTION = auto()
    # One of the fields that give u, and mean something only together. A link fills them in.
    LIMITS = auto()
    # Stands in place of typed limits.
    SOURCE = auto()
    # Changes what the row contributes, whatever its limits are.
    VALUE = auto()
    # Credits the row's value to a template.
    MARK = auto()
    # Says in words what a link found.
    BASIS = auto()


@dataclass(frozen=True)
class RowField:
    label: str
    check: Field
    role: FieldRole
    # Whether the result repeats it beside the row's figures.
    in_result: bool = False
    help: str = ""
    # Both are taken from Row.
    required: bool = False
    default: Any = None

    @property
    def changes_value(self) -> bool:
        return self.role in (FieldRole.LIMITS, FieldRole.SOURCE, FieldRole.VALUE)

    @property
    def kind(self) -> str:
        """Its type in JSON: string, number, boolean, array or object."""
        return self.check.schema.get("type", "string" if "enum" in self.check.schema else "object")


_SYMBOL = text(
    40, pattern=r"[^\W\d_]\w*", hint="must be a letter, then letters, digits or underscores", python_only=True
)
_MAGNITUDE = number(minimum=0)
_UNCORRECTED = "The largest correction that is known and not applied. It joins the row as a rectangular term."
_ALREADY_CORRECTED = "The estimate already allows for the uneven limits, so the row is centred on it."


@dataclass(frozen=True, kw_only=True)
class Row:
    """The changes between two revisions are listed in the order of these fields."""

    symbol: Annotated[str, RowField("Symbol", _SYMBOL, FieldRole.DESCRIPTION, in_result=True)]
    name: Annotated[str, RowField("Name", text(300), FieldRole.DESCRIPTION, in_result=True)]
    distribution: Annotated[
        str | None, RowField("Distribution", choice(DISTRIBUTIONS), FieldRole.LIMITS, in_result=True)
    ] = None
    plus: Annotated[float | None, RowField("Limits", _MAGNITUDE, FieldRole.LIMITS, in_result=True)] = None
    minus: Annotated[float | None, RowField("Limits", _MAGNITUDE, FieldRole.LIMITS, in_result=True)] = None
    k: Annotated[float | None, RowField("k", number(above=0), FieldRole.LIMITS, in_result=True)] = None
    # Shape (n, 3): hertz, plus, minus. Anything array-like is taken, and kept as a read-only copy.
    by_frequency: Annotated[NDArray[np.float64] | None, RowField("Limits", TABLE, FieldRole.SOURCE)] = field(
        default=None, compare=False
    )
    uncorrected: Annotated[
        float,
        RowField("Uncorrected deviation", _MAGNITUDE, FieldRole.LIMITS, in_result=True, help=_UNCORRECTED),
    ] = 0
    estimate: Annotated[float, RowField("Estimate", number(), FieldRole.VALUE, in_result=True)] = 0
    already_corrected: Annotated[
        bool, RowField("Already corrected", FLAG, FieldRole.DESCRIPTION, help=_ALREADY_CORRECTED)
    ] = False
    sensitivity: Annotated[float, RowField("Sensitivity", number(), FieldRole.VALUE, in_result=True)] = 1
    evaluation: Annotated[str, RowField("Type", choice("AB"), FieldRole.DESCRIPTION, in_result=True)] = "B"
    dof: Annotated[
        float | None, RowField("Degrees of freedom", number(minimum=1), FieldRole.VALUE, in_result=True)
    ] = None
    readings: Annotated[tuple[float, ...] | None, RowField("Readings", READINGS, FieldRole.SOURCE)] = None
    of: Annotated[str | None, RowField("Uncertainty of", choice(OF), FieldRole.SOURCE)] = None
    small_sample: Annotated[str, RowField("Small sample", choice(SMALL_SAMPLE), FieldRole.SOURCE)] = "eta"
    reference_value: Annotated[float | None, RowField("Reference value", number(), FieldRole.SOURCE)] = None
    calculator: Annotated[Values | None, RowField("Calculator", CALCULATOR, FieldRole.SOURCE)] = None
    # The engine carries it; the services follow it.
    link: Annotated[Link | None, RowField("Link", LINK, FieldRole.SOURCE)] = None
    category: Annotated[
        str, RowField("Category", choice(CATEGORIES), FieldRole.DESCRIPTION, in_result=True)
    ] = "instrumentation"
    scu_only: Annotated[bool, RowField("SCU only", FLAG, FieldRole.DESCRIPTION, in_result=True)] = False
    covers: Annotated[tuple[str, ...], RowField("Covers", listed(KEY, most=100), FieldRole.DESCRIPTION)] = ()
    group: Annotated[str, RowField("Section", text(120), FieldRole.DESCRIPTION, in_result=True)] = ""
    basis: Annotated[str, RowField("Basis", text(2000), FieldRole.BASIS, in_result=True)] = ""
    rationale: Annotated[str, RowField("Rationale", text(4000), FieldRole.DESCRIPTION)] = ""
    example: Annotated[bool, RowField("Example", FLAG, FieldRole.MARK)] = False
    example_kept: Annotated[bool, RowField("Example, kept", FLAG, FieldRole.MARK)] = False
    example_source: Annotated[str, RowField("Example source", text(300), FieldRole.MARK)] = ""

    def __post_init__(self) -> None:
        table = self.by_frequency
        if table is not None and (not isinstance(table, np.ndarray) or table.flags.writeable):
            # By columns, which is how a sweep reads it.
            table = np.array(np.reshape(table, (-1, 3)), dtype=float, order="F")
            table.flags.writeable = False
            object.__setattr__(self, "by_frequency", table)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Row) and self.as_dict() == other.as_dict()

    @property
    def has_own_limits(self) -> bool:
        """Whether `plus` and `minus` count, as no table, readings or calculator stands in their place."""
        return self.by_frequency is None and self.readings is None and self.calculator is None

    def without(self, *names: str) -> "Row":
        """Return the row with these fields back at their defaults."""
        return replace(self, **{name: ROW_FIELDS[name].default for name in names})

    def as_dict(self) -> RowData:
        """Return the JSON form, without the fields that hold their default. A blank limit is written."""
        data, always = RowData(), ("plus", "minus") if self.has_own_limits else ()
        for name, declared in ROW_FIELDS.items():
            if isinstance(value := getattr(self, name), np.ndarray):
                data[name] = value.tolist()
            elif name in always or value != declared.default:
                data[name] = list(value) if isinstance(value, tuple) else value
        return data


ROW_FIELDS: dict[str, RowField] = {
    each.name: replace(declared, required=True)
    if each.default is MISSING
    else replace(declared, default=each.default)
    for each in fields(Row)
    for declared in get_args(each.type)[1:]
}
ROW_DEFAULTS: RowData = {name: each.default for name, each in ROW_FIELDS.items() if not each.required}


def row_fields(*roles: FieldRole) -> tuple[str, ...]:
    return tuple(name for name, declared in ROW_FIELDS.items() if declared.role in roles)


VALUE_FIELDS = tuple(name for name, declared in ROW_FIELDS.items() if declared.changes_value)
