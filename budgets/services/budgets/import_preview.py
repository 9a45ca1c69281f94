"""What importing a file would give: its budgets, checked, and how each line was read. Stores nothing."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from budgets.metrology import (
    BlankError,
    Catalogue,
    InputError,
    LimitError,
    Problem,
    evaluate,
    evaluate_rows,
    parse_document,
)
from budgets.metrology.engine.result_data import ContributionData, ResultData
from budgets.readers.budget_sheet.amending import amend
from budgets.readers.budget_sheet.checks import SheetFinding, check, is_proven
from budgets.readers.budget_sheet.corrections import Corrections
from budgets.readers.budget_sheet.doubts import open_questions
from budgets.readers.budget_sheet.draft import Draft
from budgets.readers.budget_sheet.files import read_budgets
from budgets.readers.budget_sheet.marking import MarkedSheet, doubts_about_layout
from budgets.readers.budget_sheet.table import BudgetTable
from budgets.readers.errors import ReadError
from budgets.services.catalogue.shipped import shipped_catalogue

NO_BUDGET = (
    "No budget was found. It needs a line of headings, such as “Source of uncertainty”, “Value” and "
    "“Distribution”, and a line for each contribution. On the import page you can also mark its region "
    "and its columns."
)


@dataclass
class BudgetPreview:
    draft: Draft
    included: bool
    proposed_type: str
    rows: Sequence[ContributionData | None]
    result: ResultData | None = None
    findings: list[SheetFinding] = field(default_factory=list)
    gaps: list[dict[str, str]] = field(default_factory=list)
    # What stops it from being stored as a draft.
    problems: list[Problem] = field(default_factory=list)

    @property
    def proven(self) -> bool:
        return is_proven(self.draft, self.findings, self.result)

    @property
    def warnings(self) -> list[str]:
        return [
            f"{f'Line {entry.line}, ' if entry.line else ''}{entry.row.get('name', '')}: {note}."
            for entry in self.draft.entries
            for note in entry.notes.values()
        ] + self.draft.notes

    def as_dict(self) -> dict[str, Any]:
        return {
            "key": self.draft.key,
            "source": self.draft.source,
            "document": self.draft.document,
            "result": self.result,
            "proven": self.proven,
            "questions": self.draft.questions,
            "proposed_type": self.proposed_type,
            "findings": [asdict(finding) for finding in self.findings],
            "gaps": self.gaps,
            "warnings": self.warnings,
            "problems": [str(problem) for problem in self.problems],
            "row_keys": [entry.key for entry in self.draft.entries],
        }


@dataclass
class Preview:
    budgets: list[BudgetPreview]
    tables: list[BudgetTable]
    notes: list[str]
    sheets: list[MarkedSheet]
    corrections: Corrections
    # That of a text file, which is empty if none is chosen. None where the file leaves no choice.
    encoding: str | None = None
    # The names of the lab's layouts for files of this shape.
    layouts: list[str] = field(default_factory=list)
    # The name of the one by which it was read.
    layout: str = ""

    def as_dict(self) -> dict[str, Any]:
        """The first budget's fields stand at the top, as most files hold one."""
        if not self.budgets:
            raise ReadError(" ".join([NO_BUDGET, *self.notes]))
        budgets = [budget.as_dict() for budget in self.budgets]
        shared = ("document", "result", "proven", "questions", "findings", "gaps", "problems")
        first = {name: budgets[0][name] for name in shared}
        several = [f"The file holds {len(budgets)} budgets; “budgets” has them all."] * (len(budgets) > 1)
        return first | {
            "warnings": [*budgets[0]["warnings"], *self.notes, *several],
            "budgets": budgets,
            "layouts": self.layouts,
            "tables": [_layout(table) for table in self.tables],
        }


def _layout(table: BudgetTable) -> dict[str, object]:
    return {
        "sheet": table.panel.name,
        "columns": [
            {"key": table.column_key(c), "heading": c.heading, "role": c.role, "variant": c.variant}
            for c in table.columns
        ],
        "lines": [{"key": line.key, "line": line.number, "kind": line.kind} for line in table.lines],
    }


def preview_budget(
    content: bytes,
    *,
    name: str = "",
    catalogue: Catalogue | None = None,
    edition: str = "",
    encoding: str = "",
) -> dict[str, Any]:
    """Needs no database unless the lab's catalogue is given. Raises InputError."""
    return preview_file(
        content,
        name=name,
        catalogue=catalogue or shipped_catalogue(),
        edition=edition,
        corrections=Corrections({"file.encoding": encoding}),
    ).as_dict()


def preview_file(
    content: bytes,
    *,
    name: str,
    catalogue: Catalogue,
    edition: str,
    corrections: Corrections | None = None,
    layout_shape: str = "",
) -> Preview:
    """Read and check each budget. `layout_shape` is that of the kept layout among the corrections."""
    corrections = corrections or Corrections()
    found = read_budgets(content, name=name, catalogue=catalogue, corrections=corrections)
    budgets = []
    doubts = doubts_about_layout(found.sheets, layout_shape) if layout_shape else []
    for draft in found.drafts:
        draft.questions += doubts
        proposed = amend(draft, corrections, catalogue, edition)
        included = corrections.choice(draft.key, "include", ("yes", "no")) != "no"
        budgets.append(budget := BudgetPreview(draft, included, proposed, [None] * len(draft.entries)))
        _evaluate(budget, catalogue)
        _find_gaps(budget, catalogue)
    # The budgets under the same headings stay together, in the order of their bands.
    proven = {budget.draft.table_key for budget in budgets if budget.proven}
    budgets.sort(key=lambda budget: budget.draft.table_key not in proven)
    return Preview(budgets, found.tables, found.notes, found.sheets, corrections, found.encoding)


def _evaluate(budget: BudgetPreview, catalogue: Catalogue) -> None:
    draft = budget.draft
    keys = {entry.key: at for at, entry in enumerate(draft.entries)}
    budget.problems = [Problem(name, message, keys.get(key)) for key, name, message in draft.faults]
    try:
        document = parse_document(draft.document)
        try:
            document = catalogue.complete(document)
            catalogue.complete(document, stored=True)
        except InputError as error:
            budget.problems += error.problems
        budget.result = evaluate(document, monte_carlo=0).as_dict()
        budget.rows = budget.result["contributions"]
    except BlankError:
        budget.rows = list(evaluate_rows(document))
        if draft.totals:
            draft.notes.append("The sheet’s totals are checked once no row is blank.")
    except LimitError:
        raise
    except InputError as error:
        budget.problems += error.problems
    budget.findings = check(draft, budget.rows, budget.result)
    draft.questions = open_questions(draft, budget.findings, budget.result)
    if draft.questions:
        budget.result = None
        budget.problems += [Problem("confirmed", question) for question in draft.questions]


def _find_gaps(budget: BudgetPreview, catalogue: Catalogue) -> None:
    head, kind = budget.draft.head, catalogue.types.get(budget.proposed_type)
    if kind is None or any(problem.field == "band_hz" and "band_hz" in head for problem in budget.problems):
        return
    if kind.key != head.get("measurement_type"):
        budget.draft.notes.append(
            f"This looks like “{kind.name}”, but the sheet gives no band. Until you give one "
            "its type is “General”."
        )
    rows = [entry.row for entry in budget.draft.entries if not entry.row.get("scu_only")]
    covered = {key for row in rows for key in row.get("covers", ())}
    budget.gaps = [
        {"quantity": key, "name": catalogue.quantities[key]}
        for key in catalogue.required(kind.key, head.get("band_hz"), head.get("reference_edition"))
        if key not in covered
    ]
