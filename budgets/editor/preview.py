"""What the page shows for a sheet: its figures, or what is wrong with it and where."""

from dataclasses import dataclass
from typing import Any

from django.template.loader import render_to_string

from budgets.editor.sheet import DETAIL_LABELS, ROW_LABELS, Sheet, to_document
from budgets.metrology import InputError, Problem, evaluate_rows, symbol_parts
from budgets.services.assessment import Assessment, assess
from budgets.services.catalogue import current_catalogue

# The input that holds a document's field, where their names differ.
_INPUTS = {
    "plus": "limits",
    "minus": "limits",
    "example": "mark",
    "example_kept": "mark",
    "band_hz": "band_low",
    "measurand": "measurand_definition",
}


@dataclass(frozen=True)
class Reading:
    """`assessment` is None exactly when there are `errors`."""

    document: dict[str, Any]
    assessment: Assessment | None
    errors: list[dict[str, str]]


def read(sheet: Sheet) -> Reading:
    document, problems = to_document(sheet)
    assessment = None
    try:
        assessment = assess(document)
    except InputError as error:
        problems += error.problems
    # One message an input: unreadable text is left out of the document, and is not also "missing".
    errors: dict[tuple[str, str], dict[str, str]] = {}
    for problem in problems:
        place = located(problem, sheet)
        name = "band" if place["field"].startswith("band_") else place["field"]
        errors.setdefault((place["row"], name or place["message"]), place)
    return Reading(document, None if errors else assessment, list(errors.values()))


def located(problem: Problem, sheet: Sheet) -> dict[str, str]:
    """A problem as a sentence in the page's words, with the row id and the input that it leads to."""
    labels = DETAIL_LABELS if problem.row is None else ROW_LABELS
    stem = problem.field.split(".")[0]
    name = problem.field.replace(".", "_")
    name = name if name in labels else _INPUTS.get(stem, stem)
    if problem.row is not None:
        row = sheet["rows"][problem.row]
        where = f"Row {problem.row + 1}" + (f" ({row['symbol']})" if row["symbol"].strip() else "")
        label = labels.get(name, problem.field)
        label = label if label.startswith("SCU") else label.lower()
        return {"row": row["id"], "field": name, "message": f"{where}, {label}: {problem.message}"}
    if name not in labels:
        return {"row": "", "field": "", "message": problem.message[:1].upper() + problem.message[1:]}
    label = "Band" if stem == "band_hz" else labels[name]
    return {"row": "", "field": name, "message": f"{label}: {problem.message}"}


def preview(sheet: Sheet, reading: Reading | None = None) -> dict[str, Any]:
    reading = reading or read(sheet)
    assessment = reading.assessment
    result = assessment.result if assessment else None
    kind = current_catalogue().types.get(sheet["details"]["measurement_type"])
    context = {
        "assessment": assessment,
        "result": result,
        "emission": bool(kind and kind.emission),
        "unit": sheet["details"]["unit"],
        "errors": reading.errors,
        "obstacles": _obstacles(assessment, sheet) if assessment else [],
    }
    uncertainties = _row_uncertainties(sheet, reading)
    # Another sensitivity may convert a unit, so the column heads cannot name one for every row.
    one_unit = all(abs(row.get("sensitivity", 1)) == 1 for row in reading.document["contributions"])
    return {
        "errors": reading.errors,
        "row_unit": sheet["details"]["unit"] if one_unit else "",
        "rows": {
            row["id"]: {"symbol": symbol_parts(row["symbol"]), "u": uncertainties.get(row["id"])}
            for row in sheet["rows"]
        },
        "figures": render_to_string("budgets/editor/figures.html", context),
        "findings": render_to_string("budgets/editor/findings.html", context),
    }


def _obstacles(assessment: Assessment, sheet: Sheet) -> list[dict[str, Any]]:
    """Obstacles, with those that several rows share gathered into one entry. Long entries go last."""
    gathered: dict[tuple[str, str, bool], list[Problem]] = {}
    for problem in assessment.obstacles:
        gathered.setdefault((problem.field, problem.message, problem.row is None), []).append(problem)
    return [
        located(problems[0], sheet)
        | {
            "shared": problems[0].message,
            "label": ROW_LABELS.get(_INPUTS.get(problems[0].field, problems[0].field), "").lower(),
            "rows": [sheet["rows"][each.row] for each in problems if each.row is not None],
        }
        for problems in sorted(gathered.values(), key=len)
    ]


def _row_uncertainties(sheet: Sheet, reading: Reading) -> dict[str, str]:
    """A sound row keeps its own u while another is blank or wrong."""
    faulty = {error["row"] for error in reading.errors}
    sound = [index for index, row in enumerate(sheet["rows"]) if row["id"] not in faulty]
    rows = [reading.document["contributions"][index] for index in sound]
    try:
        assessment = reading.assessment or assess(reading.document | {"contributions": rows})
        figures = evaluate_rows(assessment.document)
    except InputError:
        return {}
    return {
        sheet["rows"][index]["id"]: str(figure["reported_u"])
        for index, figure in zip(sound, figures, strict=True)
        if figure
    }
