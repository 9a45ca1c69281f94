"""The editor’s state evaluated as a budget, with each problem traced to the input that it came from."""

from dataclasses import dataclass
from typing import Any

from budgets.metrology import Catalogue, InputError, Problem
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft
from budgets.services.catalogue.current import current_catalogue
from budgets.web.editor.sources import SOURCE_LABELS, SOURCES
from budgets.web.editor.state import CELL_OF, DETAIL_LABELS, ROW_LABELS, Cells, EditorState, to_document

# The input that holds a document's field, where their names differ.
_INPUTS = CELL_OF | {
    "band_hz": "band_low",
    "measurand": "measurand_definition",
    "monte_carlo": "monte_carlo_trials",
}
_ROW_LABELS = ROW_LABELS | SOURCE_LABELS


@dataclass(frozen=True)
class EvaluatedState:
    """`evaluated` is None exactly when there are `errors`."""

    document: dict[str, Any]
    catalogue: Catalogue
    evaluated: EvaluatedBudget | None
    errors: list[dict[str, str]]


def evaluate_state(state: EditorState, *, monte_carlo: bool = False, exact: bool = True) -> EvaluatedState:
    document, problems = to_document(state)
    catalogue, evaluated = current_catalogue(), None
    unreadable = {problem.row for problem in problems if "." in problem.field}
    try:
        evaluated = evaluate_draft(
            document, catalogue=catalogue, monte_carlo=monte_carlo and not problems, exact=exact
        )
    except InputError as error:
        problems += [each for each in error.problems if each.row not in unreadable or each.field == "symbol"]
    # One message an input: unreadable text is left out of the document, and is not also "missing".
    errors: dict[tuple[str, str], dict[str, str]] = {}
    for problem in problems:
        place = located(problem, state)
        name = "band" if place["field"].startswith("band_") else place["field"]
        errors.setdefault((place["row"], name or place["message"]), place)
    return EvaluatedState(document, catalogue, None if errors else evaluated, list(errors.values()))


def _input_for(field: str, labels: dict[str, str], row: Cells | None = None) -> str:
    stem, _, rest = field.partition(".")
    own = [SOURCES[row["source"]].cell(rest if stem == "calculator" else stem)] if row else []
    return next(
        (name for name in (field, *own, field.replace(".", "_")) if name in labels), _INPUTS.get(stem, stem)
    )


def located(problem: Problem, state: EditorState) -> dict[str, str]:
    """A problem as a sentence in the page's words, with the row id and the input that it leads to."""
    if problem.row is not None:
        row = state["rows"][problem.row]
        name = _input_for(problem.field, _ROW_LABELS, row)
        where = f"Row {problem.row + 1}" + (f" ({row['symbol']})" if row["symbol"].strip() else "")
        label = _ROW_LABELS.get(name, problem.field)
        label = label[0].lower() + label[1:] if label[1:2].islower() else label
        return {
            "row": row["id"],
            "field": name,
            "label": label,
            "reason": problem.message,
            "message": f"{where}, {label.rstrip('?')}: {problem.message}",
        }
    name = _input_for(problem.field, DETAIL_LABELS)
    if name not in DETAIL_LABELS:
        return {"row": "", "field": "", "message": problem.message[:1].upper() + problem.message[1:]}
    label = "Band" if problem.field.startswith("band_hz") else DETAIL_LABELS[name]
    return {"row": "", "field": name, "message": f"{label}: {problem.message}"}
