"""The mathematics of uncertainty budgets. No Django and no I/O."""

from budgets.metrology.document.budget import Document, MonteCarlo
from budgets.metrology.document.catalogue import Catalogue
from budgets.metrology.document.parsing import document_schema, parse_document
from budgets.metrology.document.rows import Row
from budgets.metrology.engine.approval import obstacles
from budgets.metrology.engine.evaluation import ENGINE_VERSION, evaluate, evaluate_rows, suggest_split, sweep
from budgets.metrology.engine.frequency import Curve
from budgets.metrology.engine.improving import improvements
from budgets.metrology.engine.result import Result
from budgets.metrology.errors import BlankError, InputError, LimitError, Problem
from budgets.metrology.notation import (
    format_band,
    format_frequency,
    format_limits,
    format_number,
    parse_frequency,
    parse_limits,
    parse_number,
    symbol_parts,
)
from budgets.metrology.stating import Rounding, state

__all__ = [
    "ENGINE_VERSION",
    "BlankError",
    "Catalogue",
    "Curve",
    "Document",
    "InputError",
    "LimitError",
    "MonteCarlo",
    "Problem",
    "Result",
    "Rounding",
    "Row",
    "document_schema",
    "evaluate",
    "evaluate_rows",
    "format_band",
    "format_frequency",
    "format_limits",
    "format_number",
    "improvements",
    "obstacles",
    "parse_document",
    "parse_frequency",
    "parse_limits",
    "parse_number",
    "state",
    "suggest_split",
    "sweep",
    "symbol_parts",
]
