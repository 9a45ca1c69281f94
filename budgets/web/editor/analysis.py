"""The plots and advice below the table. They follow the figures, and never hold those up."""

from django.template.loader import render_to_string

from budgets.metrology import InputError, improvements, parse_number
from budgets.metrology.notation import without_unit
from budgets.web.editor.evaluating import evaluate_state
from budgets.web.editor.state import EditorState

_PARTS = ("coverage", "improvements", "causes")


def analysis(state: EditorState, target: str) -> dict[str, object]:
    evaluated = evaluate_state(state).evaluated
    if not (evaluated and evaluated.result):
        return {"parts": dict.fromkeys(_PARTS, ""), "target_error": ""}
    document, advice, target_error = evaluated.document, [], ""
    try:
        aim = parse_number(without_unit(target, document.unit)) if target.strip() else document.u_cispr
        if aim is not None and aim <= 0:
            raise ValueError("must be above zero")
        advice = improvements(document, aim) if aim else []
    except ValueError as error:
        aim, target_error = (
            None,
            f"Target: {error.problems[0].message if isinstance(error, InputError) else error}",
        )
    context = {
        "result": evaluated.result_data,
        "document": document,
        "improvements": advice,
        "target": aim,
    }
    parts = {part: render_to_string(f"editor/{part}.html", context) for part in _PARTS}
    return {"parts": parts, "target_error": target_error}


def simulation(state: EditorState) -> str:
    outcome = evaluate_state(state, monte_carlo=True)
    result = outcome.evaluated.result_data if outcome.evaluated else None
    context = {"result": result, "document": outcome.document, "errors": outcome.errors}
    return render_to_string("editor/simulation.html", context)
