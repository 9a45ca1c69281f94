import pytest

from budgets.editor.sheet import DETAIL_LABELS, ROW_LABELS, to_document, to_sheet
from budgets.metrology import document_schema, parse_document
from budgets.shipped import templates

ROW = {"symbol": "d_a", "name": "A", "distribution": "rectangular", "plus": 1, "minus": 1}
DOCUMENT = {"format": "emclab-budget/1", "title": "T", "measurement_type": "generic", "unit": "dB"}


def assert_survives(data):
    stored = parse_document(data).as_dict()
    document, problems = to_document(to_sheet(stored))
    assert problems == []
    assert parse_document(document).as_dict() == stored


def typed(details=None, **cells):
    sheet = to_sheet(DOCUMENT | {"contributions": [ROW]})
    sheet["details"] |= details or {}
    sheet["rows"][0] |= cells
    return to_document(sheet)


@pytest.mark.parametrize("key", sorted(templates()))
def test_a_template_comes_back_unchanged(key):
    assert_survives(templates()[key].document)


@pytest.mark.parametrize("value", [0.1 + 0.2, 1 / 3, 1.234, 1500.0, 1e-9, 123456.789])
def test_no_digit_of_a_stored_number_is_lost(value):
    row = ROW | {"distribution": "normal", "plus": value, "minus": value / 7, "k": 1.96, "estimate": -value}
    assert_survives(DOCUMENT | {"band_hz": [value, 1e9 + value], "distance_m": value, "contributions": [row]})


def test_every_optional_field_comes_back_unchanged():
    row = ROW | {"dof": 9, "evaluation": "A", "category": "eut", "scu_only": True, "sensitivity": 0}
    row |= {"symbol": "d_b", "rationale": "Two\nlines", "example_kept": True, "example_source": "A table"}
    details = {"setup": "room-1", "review_by": "2031-02-03", "assumptions": "None"}
    assert_survives(DOCUMENT | details | {"coverage": {"probability": 0.9545}, "contributions": [ROW, row]})


@pytest.mark.parametrize(("plus", "minus"), [(None, None), (0.7, None), (None, 0.8), (0, 0), (0, 2)])
def test_blank_and_zero_limits_stay_apart(plus, minus):
    row = ROW | {"plus": plus, "minus": minus}
    document, _ = to_document(to_sheet(DOCUMENT | {"contributions": [row]}))
    assert [document["contributions"][0][side] for side in ("plus", "minus")] == [plus, minus]


def test_the_editor_has_an_input_for_every_field_of_a_draft():
    """Saving would drop a field that the editor does not know."""
    fields = document_schema()["properties"]
    composed = {"format", "measurand", "band_hz", "contributions", "u_cispr", "rounding"}
    assert set(fields) - set(DETAIL_LABELS) == composed
    row_fields = set(fields["contributions"]["items"]["properties"])
    assert row_fields - set(ROW_LABELS) == {"plus", "minus", "example", "example_kept"}


@pytest.mark.parametrize(
    ("text", "limits"),
    [("0,5", (0.5, 0.5)), ("±1.5", (1.5, 1.5)), ("+0.7/-0.8", (0.7, 0.8)), (" ", (None, None))],
)
def test_limits_are_read_as_people_type_them(text, limits):
    (row,) = typed(limits=text)[0]["contributions"]
    assert (row["plus"], row["minus"]) == limits


def test_a_band_is_read_with_its_units():
    assert typed({"band_low": "150 kHz", "band_high": "30MHz"})[0]["band_hz"] == [150e3, 30e6]


@pytest.mark.parametrize(
    ("text", "coverage"),
    [("k=3", {"k": 3}), ("95,45 %", {"probability": 0.9545}), ("p = 0.99", {"probability": 0.99})],
)
def test_coverage_is_a_factor_or_a_probability(text, coverage):
    assert typed({"coverage": text})[0]["coverage"] == coverage


@pytest.mark.parametrize(
    ("details", "field"), [({"coverage": "95"}, "coverage"), ({"band_low": "1 MHz"}, "band_high")]
)
def test_an_incomplete_entry_is_not_guessed_at(details, field):
    assert [problem.field for problem in typed(details)[1]] == [field]
