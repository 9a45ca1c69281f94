from budgets.web.editor.merge import Merge, aligned
from budgets.web.editor.state import to_state


def sheet(symbols="abc", **edits):
    """Rows with these symbols, whose ids are their symbols before any edit."""
    rows = [{"symbol": each, "name": each.upper(), "distribution": "rectangular"} for each in symbols]
    made = to_state({"contributions": [row | {"plus": 1, "minus": 1, "example": True} for row in rows]})
    for row in made["rows"]:
        row |= {"id": row["symbol"]} | edits.get(row["symbol"], {})
    return made


def merged(mine, theirs, **choices):
    merge = Merge({key.replace("_", "."): side for key, side in choices.items()})
    rows = merge.states(sheet(), mine, aligned(sheet(), theirs, "their"))["rows"]
    return {row["symbol"]: row for row in rows} if merge.is_settled else None


def test_edits_to_different_fields_of_one_row_are_both_kept():
    rows = merged(sheet(a={"limits": "2"}), sheet(a={"rationale": "Certificate 7"}))
    assert (rows["a"]["limits"], rows["a"]["rationale"]) == ("2", "Certificate 7")


def test_a_field_that_both_changed_needs_a_choice():
    mine, theirs = sheet(a={"limits": "2"}), sheet(a={"limits": "3"})
    assert merged(mine, theirs) is None
    assert merged(mine, theirs, a_distribution="mine")["a"]["limits"] == "2"
    assert merged(mine, theirs, a_distribution="theirs")["a"]["limits"] == "3"


def test_my_limits_are_never_put_under_their_distribution():
    assert merged(sheet(a={"limits": "2"}), sheet(a={"distribution": "triangular"})) is None


def test_my_edit_follows_a_row_that_they_renamed_and_moved():
    rows = merged(sheet(a={"limits": "2"}), sheet("bca", a={"symbol": "z"}))
    assert list(rows) == ["b", "c", "z"]
    assert rows["z"]["limits"] == "2"


def test_rows_added_and_deleted_by_either_are_merged_in_place():
    assert list(merged(sheet("amb"), sheet("btc"))) == ["m", "b", "t"]


def test_deleting_a_row_that_the_other_edited_needs_a_choice():
    edited = sheet(a={"limits": "2"})
    assert merged(edited, sheet("bc")) is None
    assert merged(sheet("bc"), edited) is None
    assert list(merged(sheet("bc"), edited, a="theirs")) == ["a", "b", "c"]
    assert list(merged(edited, sheet("bc"), a="mine")) == ["a", "b", "c"]


def test_their_keeping_an_example_does_not_mark_my_own_figure():
    assert merged(sheet(a={"limits": "2", "mark": ""}), sheet(a={"mark": "example_kept"}))["a"]["mark"] == ""


def test_my_calculator_inputs_are_never_mixed_with_theirs():
    mine = sheet(a={"source": "calculator-temperature", "calculator-temperature.coefficient": "0.01"})
    theirs = sheet(a={"source": "calculator-temperature", "calculator-temperature.excursion": "2"})
    assert merged(mine, theirs) is None
    row = merged(mine, theirs, a_distribution="theirs")["a"]
    assert [name for name in row if "." in name] == ["calculator-temperature.excursion"]
