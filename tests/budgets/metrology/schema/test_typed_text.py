import pytest

from budgets.metrology import LimitError
from budgets.metrology.schema.inputs import Input
from budgets.metrology.schema.typed_text import as_typed, parse_typed

NUMBERS = Input("readings", "Readings", kind="numbers")
TABLE = Input(
    "table", "Table", kind="table", columns=(Input("f", "Frequency", kind="frequency"), Input("x", "Level"))
)


@pytest.mark.parametrize(
    "text", ["1.5 -2.5", "1,5\r\n−2,5\n", "1.5, -2.5", "1.5,-2.5", "1,5; -2,5", "1,5, -2,5"]
)
def test_a_list_may_be_parted_and_pointed_in_any_usual_way(text):
    assert parse_typed(NUMBERS, text) == [1.5, -2.5]


@pytest.mark.parametrize(
    "text",
    [
        "30 MHz 1.5\n1 GHz 2",
        "30MHz,1.5\n\n1e9,2",
        "Frequency (MHz)\tLevel\n30\t1,5\n1000\t2",
        "f/MHz;1\n30;1,5;\n1 GHz;2;",
    ],
)
def test_a_table_takes_its_frequency_unit_from_the_cell_or_the_heading(text):
    assert parse_typed(TABLE, text) == [[30e6, 1.5], [1e9, 2]]


@pytest.mark.parametrize(
    ("declared", "text", "words"),
    [
        (NUMBERS, "1 1,234.5", "value 2"),
        (NUMBERS, "45,2,45,6", "value 1"),
        (NUMBERS, "1,234", "ambiguous"),
        (NUMBERS, "1\t45.2\n2\t45.6\n3\t44.9", "several columns"),
        (TABLE, "30 1.5", "line 1: give the unit"),
        (TABLE, "O.3 MHz\t1\n1 MHz\t2", "line 1"),
        (TABLE, "1 MHz 1\n\n2 MHz 1 2", "line 3: has 3 values, not 2"),
        (TABLE, "1 MHz\t1\n\t2", "line 2: Frequency is blank"),
    ],
)
def test_doubtful_text_is_refused_with_its_place(declared, text, words):
    with pytest.raises(ValueError, match=words):
        parse_typed(declared, text)


def test_too_long_a_list_is_over_the_limit():
    with pytest.raises(LimitError):
        parse_typed(NUMBERS, "1 " * 100_001)


@pytest.mark.parametrize(
    ("declared", "value"), [(NUMBERS, [0.1 + 0.2, 1e-20, 3]), (TABLE, [[50, 1], [80808080.808081, -2.5]])]
)
def test_a_value_survives_the_form_unchanged(declared, value):
    assert parse_typed(declared, as_typed(declared, value)) == value


def test_a_square_grid_is_read_line_by_line():
    assert parse_typed(NUMBERS, "1 2 3\n4 5 6\n7 8 9") == list(range(1, 10))


def test_a_chosen_frequency_unit_must_agree_with_the_heading():
    assert parse_typed(TABLE, "30 1", frequency_unit="MHz") == [[30e6, 1]]
    with pytest.raises(ValueError, match="in kHz, but MHz is chosen"):
        parse_typed(TABLE, "f/kHz Level\n30 1", frequency_unit="MHz")
