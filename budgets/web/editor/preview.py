"""What follows each keystroke: the figures of a sheet, or what is wrong with it and where."""

from collections.abc import Collection, Mapping
from typing import Any

from django.template.loader import render_to_string

from budgets.metrology import InputError, Problem, evaluate_rows, format_number, symbol_parts
from budgets.metrology.calculators.type_a import mean_text
from budgets.metrology.schema.inputs import figure
from budgets.presentation.formatting import limits
from budgets.services.budgets.evaluating import Assessment, assess
from budgets.web.editor.evaluating import Reading, located, read
from budgets.web.editor.state import Cells, Sheet

Figures = Mapping[str, Any]


def preview(sheet: Sheet, reading: Reading | None = None, opened: Collection[str] = ()) -> dict[str, Any]:
    """The working is given for the rows whose ids are in `opened`. No table against frequency is sent."""
    reading = reading or read(sheet)
    assessment = reading.assessment
    result = assessment.result if assessment else None
    kind = reading.catalogue.types.get(sheet["details"]["measurement_type"])
    obstacles = [(each, located(each, sheet)) for each in assessment.obstacles] if assessment else []
    context = {
        "assessment": assessment,
        "result": result,
        "emission": bool(kind and kind.emission),
        "unit": sheet["details"]["unit"],
        "estimate": mean_text(result["estimate"], result["miu"]["u_c"]) if result else "",
        "errors": reading.errors,
        "obstacles": _gathered(obstacles, sheet),
    }
    figures = _row_figures(sheet, reading)
    rows = {row["id"]: _shown(row, figures.get(row["id"]), row["id"] in opened) for row in sheet["rows"]}
    for problem, place in obstacles:
        if place["row"] and (place["field"] == "source" or "." in place["field"]):
            rows[place["row"]].setdefault("faults", []).append(f"{place['label']}: {problem.message}")
    # A model or another sensitivity may convert a unit, so the column heads cannot name one for every row.
    one_unit = "model" not in reading.document and all(
        abs(row.get("sensitivity", 1)) == 1 for row in reading.document["contributions"]
    )
    return {
        "errors": reading.errors,
        "row_unit": sheet["details"]["unit"] if one_unit else "",
        "rows": rows,
        "figures": render_to_string("editor/figures.html", context),
        "findings": render_to_string("editor/findings.html", context),
    }


def _shown(row: Cells, figures: Figures | None, opened: bool) -> dict[str, Any]:
    shown: dict[str, Any] = {"symbol": symbol_parts(row["symbol"])}
    if not figures:
        return shown
    sensitivity = figures["sensitivity"]
    computed = {"sensitivity": "" if sensitivity is None else figure(sensitivity)}
    if row["source"]:
        k = format_number(figures["k"]) if figures["k"] else ""
        computed |= {"limits": limits(figures), "distribution": figures["distribution"] or "", "k": k}
        computed |= {
            name: figure(figures[name], digits=7) if figures[name] else ""
            for name in ("estimate", "dof", "uncorrected")
        }
        computed["evaluation"] = figures["evaluation"]
    if opened and figures["working"]:
        shown["working"] = render_to_string("editor/working.html", {"row": figures})
    return shown | {"u": figures["reported_u"], "computed": computed, "basis": figures["basis"] or ""}


def _gathered(obstacles: list[tuple[Problem, dict[str, str]]], sheet: Sheet) -> list[dict[str, Any]]:
    """Obstacles that several rows share make one entry. Long entries go last."""
    entries: dict[tuple[str, str, bool], dict[str, Any]] = {}
    for problem, place in obstacles:
        key = (place["field"], problem.message, problem.row is None)
        entry = entries.setdefault(key, place | {"shared": problem.message, "rows": []})
        if problem.row is not None:
            entry["rows"].append(sheet["rows"][problem.row])
    return sorted(entries.values(), key=lambda entry: len(entry["rows"]))


def _row_figures(sheet: Sheet, reading: Reading) -> dict[str, Figures | None]:
    """A sound row keeps its own u while another is blank or wrong."""
    faulty = {error["row"] for error in reading.errors}
    sound = [index for index, row in enumerate(sheet["rows"]) if row["id"] not in faulty]
    if not (assessment := reading.assessment or _without_faults(reading, sound)):
        return {}
    whole = reading.assessment and assessment.result
    figures: list[Any] = whole["contributions"] if whole else evaluate_rows(assessment.document)
    if not reading.assessment:
        # These come from the sound rows alone, without the model whose derivatives would be shown.
        figures = [row and row | {"sensitivity": None} for row in figures]
    return {sheet["rows"][index]["id"]: row for index, row in zip(sound, figures, strict=True)}


def _without_faults(reading: Reading, sound: list[int]) -> Assessment | None:
    joining = ("model", "correlations", "monte_carlo")
    document = {name: value for name, value in reading.document.items() if name not in joining}
    rows = [document["contributions"][index] for index in sound]
    try:
        return assess(document | {"contributions": rows}, catalogue=reading.catalogue)
    except InputError:
        return None
