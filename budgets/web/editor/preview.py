"""What follows each keystroke: the figures of what is typed, or what is wrong with it and where."""

from collections.abc import Collection, Sequence
from typing import Any, TypedDict

from django.template.loader import render_to_string

from budgets.metrology import InputError, Problem, evaluate_rows, format_number, symbol_parts
from budgets.metrology.calculators.type_a import mean_text
from budgets.metrology.engine.result_data import ContributionData
from budgets.metrology.notation import format_figure
from budgets.presentation.formatting import limits
from budgets.services.budgets.evaluating import EvaluatedBudget, evaluate_draft
from budgets.web.editor.evaluating import EvaluatedState, evaluate_state, located
from budgets.web.editor.state import Cells, EditorState


class _RowPreview(TypedDict, total=False):
    symbol: Sequence[str]
    u: str
    # The cells that a source fills.
    computed: dict[str, str]
    basis: str
    working: str
    faults: list[str]


def preview(
    state: EditorState,
    outcome: EvaluatedState | None = None,
    opened: Collection[str] = (),
    *,
    overview: bool = True,
) -> dict[str, object]:
    """Give only what the side panel shows: the working of the rows in `opened`, and the `overview`.

    No table against frequency is sent.
    """
    outcome = outcome or evaluate_state(state, exact=overview)
    evaluated = outcome.evaluated
    result = evaluated.result_data if evaluated else None
    kind = outcome.catalogue.types.get(state["details"]["measurement_type"])
    obstacles = [(each, located(each, state)) for each in evaluated.obstacles] if evaluated else []
    context = {
        "evaluated": evaluated,
        "result": result,
        "emission": bool(kind and kind.emission),
        "unit": state["details"]["unit"],
        "estimate": mean_text(result["estimate"], result["miu"]["u_c"]) if result else "",
        "errors": outcome.errors,
        "obstacles": _gathered(obstacles, state),
    }
    figures = _row_figures(state, outcome)
    rows = {row["id"]: _shown(row, figures.get(row["id"]), row["id"] in opened) for row in state["rows"]}
    for problem, place in obstacles:
        # An example has a mark of its own.
        if place["row"] and place["field"] != "mark":
            rows[place["row"]].setdefault("faults", []).append(_fault(place["label"], problem.message))
    # A model or another sensitivity may convert a unit, so the column heads cannot name one for every row.
    one_unit = "model" not in outcome.document and all(
        abs(row.get("sensitivity", 1)) == 1 for row in outcome.document["contributions"]
    )
    return {
        "errors": outcome.errors,
        "obstacles": len(obstacles),
        "row_unit": state["details"]["unit"] if one_unit else "",
        "rows": rows,
        "figures": render_to_string("editor/figures.html", context),
        "findings": render_to_string("editor/findings.html", context) if overview else "",
    }


def _fault(label: str, message: str) -> str:
    return message if label in message else f"{label}: {message}"


def _shown(row: Cells, figures: ContributionData | None, opened: bool) -> _RowPreview:
    shown: _RowPreview = {"symbol": symbol_parts(row["symbol"])}
    if not figures:
        return shown
    sensitivity = figures["sensitivity"]
    computed = {"sensitivity": "" if sensitivity is None else format_figure(sensitivity)}
    if row["source"]:
        k = format_number(figures["k"]) if figures["k"] else ""
        computed |= {"limits": limits(figures), "distribution": figures["distribution"] or "", "k": k}
        worked = {
            "estimate": figures["estimate"],
            "dof": figures["dof"],
            "uncorrected": figures["uncorrected"],
        }
        computed |= {name: format_figure(value, digits=7) if value else "" for name, value in worked.items()}
        computed["evaluation"] = figures["evaluation"]
    if opened and figures["working"]:
        shown["working"] = render_to_string("editor/working.html", {"row": figures})
    return shown | {"u": figures["reported_u"], "computed": computed, "basis": figures["basis"] or ""}


def _gathered(obstacles: list[tuple[Problem, dict[str, str]]], state: EditorState) -> list[dict[str, object]]:
    """Obstacles that several rows share make one entry. Long entries go last."""
    entries: dict[tuple[str, str, bool], tuple[dict[str, str], list[Cells]]] = {}
    for problem, place in obstacles:
        key = (place["field"], problem.message, problem.row is None)
        _, rows = entries.setdefault(key, (place | {"shared": problem.message}, []))
        if problem.row is not None:
            rows.append(state["rows"][problem.row])
    ordered = sorted(entries.values(), key=lambda entry: len(entry[1]))
    return [{**place, "rows": rows} for place, rows in ordered]


def _row_figures(state: EditorState, outcome: EvaluatedState) -> dict[str, ContributionData | None]:
    """A sound row keeps its own u while another is blank or wrong."""
    faulty = {error["row"] for error in outcome.errors}
    sound = [index for index, row in enumerate(state["rows"]) if row["id"] not in faulty]
    if not (evaluated := outcome.evaluated or _without_faults(outcome, sound)):
        return {}
    whole = outcome.evaluated and evaluated.result_data
    figures: list[Any] = whole["contributions"] if whole else evaluate_rows(evaluated.document)
    if not outcome.evaluated:
        # These come from the sound rows alone, without the model whose derivatives would be shown.
        figures = [row and row | {"sensitivity": None} for row in figures]
    return {state["rows"][index]["id"]: row for index, row in zip(sound, figures, strict=True)}


def _without_faults(outcome: EvaluatedState, sound: list[int]) -> EvaluatedBudget | None:
    joining = ("model", "correlations", "monte_carlo")
    document = {name: value for name, value in outcome.document.items() if name not in joining}
    rows = [document["contributions"][index] for index in sound]
    try:
        return evaluate_draft(document | {"contributions": rows}, catalogue=outcome.catalogue, exact=False)
    except InputError:
        return None
