"""Walks every declared field of a row, so that none is forgotten by a part that must know of it."""

import pytest
from django.template.loader import render_to_string

from budgets.metrology import evaluate, parse_document
from budgets.metrology.document.rows import ROW_FIELDS, FieldRole
from budgets.metrology.engine.result_data import ContributionData
from budgets.services.budgets.examples import disown_edited_examples
from budgets.services.budgets.import_preview import preview_budget
from budgets.services.budgets.revision_changes import ComparedRevision, revision_changes
from budgets.services.linking import link_choices
from budgets.web.editor.inputs import page_inputs, script_inputs
from budgets.web.editor.merge import Merge
from budgets.web.editor.state import CELL_OF, PLAIN_CELLS, to_document, to_state
from reports.spreadsheets.sheets import budget_sheets
from reports.spreadsheets.text import write_csv
from reports.spreadsheets.workbook import write_xlsx

TYPED = {"distribution": "normal", "plus": 1, "minus": 1, "k": 2}
READINGS = {"readings": [1.0, 1.2, 1.5], "of": "mean"}
RESOLUTION = {"calculator": {"name": "resolution", "digit": 0.1}}
TABLE = {"distribution": "rectangular", "by_frequency": [[1e6, 1, 1], [2e6, 1, 1]]}
TOLERANCE = {"kind": "tolerance", "instrument": "receiver", "tolerance": "Level"}
# A row before and after, for the fields where any other value of their type would not do.
SPECIAL = {
    "distribution": (TYPED | {"k": None, "distribution": "triangular"}, "rectangular"),
    "by_frequency": (TABLE, [[1e6, 1, 1], [2e6, 2, 2]]),
    "readings": (READINGS, [1.0, 1.2, 1.9]),
    "of": (READINGS, "single"),
    "small_sample": (READINGS, "dof"),
    "reference_value": (READINGS, 1.1),
    "calculator": (RESOLUTION, {"name": "resolution", "digit": 0.5}),
    "link": ({"link": TOLERANCE}, TOLERANCE | {"tolerance": "Linearity"}),
    "covers": (TYPED, ["mismatch"]),
}
each_field = pytest.mark.parametrize("name", ROW_FIELDS)


def other_value(declared):
    if options := declared.check.schema.get("enum"):
        return next(each for each in options if each != declared.default)
    return {"number": 3, "string": "other", "boolean": not declared.default}[declared.kind]


def documents(name, **more):
    """Two documents whose first rows differ in this field alone."""
    source, value = SPECIAL.get(name) or (TYPED, other_value(ROW_FIELDS[name]))
    row = {"symbol": "a", "name": "First"} | source | more
    head = {"format": "emclab-budget/1", "title": "T", "measurement_type": "general", "unit": "dB"}
    rest = {"symbol": "b", "name": "Second"} | TYPED
    before, after = (
        parse_document(head | {"band_hz": [1e6, 2e6], "contributions": [each, rest]})
        for each in (row, row | {name: value})
    )
    assert before != after
    return before, after


# The engine does not follow a link, and `scu_only` moves a row without changing it.
@pytest.mark.parametrize("name", [name for name in ROW_FIELDS if name not in ("link", "scu_only")])
def test_a_field_that_changes_u_or_the_estimate_is_declared_to(name):
    before, after = (evaluate(each).miu for each in documents(name))
    assert (before != after) <= ROW_FIELDS[name].changes_value


@pytest.mark.parametrize(
    "name", [name for name, each in ROW_FIELDS.items() if each.role is not FieldRole.MARK]
)
def test_an_example_loses_its_credit_exactly_when_its_value_changes(name):
    before, after = documents(name, example=True, example_source="Table A.1", rationale="From Table A.1")
    row = disown_edited_examples(before.as_dict(), after).contributions[0]
    credit = (row.example, row.example_source, row.rationale)
    if ROW_FIELDS[name].changes_value:
        assert credit == (False, "", "")
    else:
        assert credit == (True, "Table A.1", after.contributions[0].rationale)


@pytest.mark.parametrize("name", CELL_OF)
def test_the_editor_keeps_the_field_and_merges_another_persons_change_to_it(name):
    before, after = documents(name)
    base, theirs, mine = to_state(before.as_dict()), to_state(after.as_dict()), to_state(before.as_dict())
    mine["rows"][1]["limits"] = "2"
    merge = Merge({})
    merged, problems = to_document(merge.states(base, mine, theirs))
    first, second = parse_document(merged).contributions
    assert (problems, len(merge.changes)) == ([], 1)
    assert (first, second.plus) == (after.contributions[0], 2)


def test_the_editors_page_has_an_input_for_each_plain_field_and_knows_which_change_the_value(db):
    register = link_choices()
    html = render_to_string(
        "editor/row.html", page_inputs({"details": {"measurement_type": "general"}, "rows": []}, register)
    )
    typed_in = [name for name, declared in PLAIN_CELLS.items() if declared.role is not FieldRole.MARK]
    assert [name for name in typed_in if html.count(f'data-field="{name}"') != 1] == []
    changing = {CELL_OF[name] for name, declared in ROW_FIELDS.items() if declared.changes_value}
    assert set(script_inputs(register, "general")["value_cells"]) == changing


# A link shows through the values and the basis that it gives, and the marks only follow the value.
@pytest.mark.parametrize(
    "name", [name for name, each in ROW_FIELDS.items() if name != "link" and each.role is not FieldRole.MARK]
)
def test_the_changes_between_revisions_name_the_field(name):
    sides = (ComparedRevision("", each, evaluate(each).as_dict()) for each in documents(name))
    rows = revision_changes(*sides)["rows"]
    if name == "symbol":
        assert [row["change"] for row in rows] == ["added", "removed"]
    else:
        # These work the limits out, so the limits change with them.
        limits = ["Limits"] * (name in ("readings", "of", "small_sample", "reference_value", "calculator"))
        assert [label for row in rows for label, *_ in row["details"]] == [*limits, ROW_FIELDS[name].label]


@each_field
@pytest.mark.parametrize("write", [write_csv, lambda sheets: write_xlsx(sheets, "T")], ids=["csv", "xlsx"])
def test_an_export_brings_the_field_back(name, write):
    _, document = documents(name)
    result = None if name == "link" else evaluate(document).as_dict()
    read = parse_document(preview_budget(write(budget_sheets(document, result, "Test")))["document"])
    assert read.contributions == document.contributions


def test_the_result_repeats_every_field_that_its_type_promises():
    row = evaluate(documents("plus")[0]).as_dict()["contributions"][0]
    repeated = {name for name, declared in ROW_FIELDS.items() if declared.in_result}
    assert set(row) == set(ContributionData.__annotations__) | repeated
