import pytest

from budgets.metrology import document_schema, parse_document
from budgets.metrology.document.links import LINK_KINDS
from budgets.services.catalogue.shipped import templates
from budgets.services.integrity.reference_cases import reference_cases
from budgets.web.editor.sources import SOURCES
from budgets.web.editor.state import DETAIL_LABELS, ROW_LABELS, to_document, to_state

ROW = {"symbol": "d_a", "name": "A", "distribution": "rectangular", "plus": 1, "minus": 1}
DOCUMENT = {"format": "emclab-budget/1", "title": "T", "measurement_type": "generic", "unit": "dB"}


def assert_survives(data):
    stored = parse_document(data).as_dict()
    document, problems = to_document(to_state(stored))
    assert problems == []
    assert parse_document(document).as_dict() == stored


def typed(details=None, **cells):
    sheet = to_state(DOCUMENT | {"contributions": [ROW]})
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
    document, _ = to_document(to_state(DOCUMENT | {"contributions": [row]}))
    assert [document["contributions"][0][side] for side in ("plus", "minus")] == [plus, minus]


def test_the_editor_has_an_input_for_every_field_of_a_draft():
    """Saving would drop a field that the editor does not know."""
    fields = document_schema()["properties"]
    composed = {"format", "measurand", "band_hz", "contributions", "u_cispr", "rounding"}
    assert set(fields) - set(DETAIL_LABELS) == composed | {"monte_carlo", "traceability"}
    row_fields = set(fields["contributions"]["items"]["properties"])
    row_fields -= {each.name for key in ("table", "readings") for each in SOURCES[key].inputs}
    assert row_fields - set(ROW_LABELS) == {
        "plus",
        "minus",
        "example",
        "example_kept",
        "calculator",
        "link",
        "basis",
    }
    assert {f"link-{kind}" for kind in LINK_KINDS} <= set(SOURCES)


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("0,5", (0.5, 0.5)),
        ("1.5 dB", (1.5, 1.5)),
        ("+1db/-2 dB", (1, 2)),
        ("±1.5", (1.5, 1.5)),
        ("+0.7/-0.8", (0.7, 0.8)),
        (" ", (None, None)),
    ],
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


@pytest.mark.parametrize("text", ["1.5 %", "1.5 dBm", "2 V"])
def test_a_limit_in_another_unit_is_refused(text):
    (problem,) = typed(limits=text)[1]
    assert "but dB is needed" in problem.message


def test_every_published_case_comes_back_unchanged():
    for case in reference_cases():
        assert_survives(
            {name: value for name, value in case.document.items() if name not in ("u_cispr", "rounding")}
        )


@pytest.mark.parametrize(
    "fields",
    [
        {
            "distribution": "normal",
            "k": 2,
            "by_frequency": [[1e6 / 3, 1, 1], [2e6, 0.1 + 0.2, 0]],
            "uncorrected": 1,
        },
        {"by_frequency": []},
        {"readings": [1 / 3, 1.234, -2], "of": "mean", "small_sample": "dof", "reference_value": 0},
        {"readings": []},
        {
            "calculator": {"name": "mismatch", "source": "amn-or-clamp", "receiver_match": 0.09},
            "group": "Receiver",
        },
        {"calculator": {"name": "field-uniformity", "frequencies": "many", "table": [[8e7, *range(1, 17)]]}},
        {"calculator": {"name": "budget", "budget": "UB-0009", "revision": 2, "u_c": 1.5, "unit": "dB"}},
        {
            "link": {
                "kind": "certificate",
                "instrument": "a",
                "quantity": "loss",
                "corrected": False,
                "nominal": 10,
            }
        },
        {"link": {"kind": "drift", "instrument": "a", "quantity": "loss", "table": "H|V", "assumed": 0}},
        {"link": {"kind": "mismatch", "source": "a", "between": ["c", "b"], "receiver": "d"}},
        # From another lab, so that its values are all there is.
        {"link": {"kind": "tolerance", "instrument": "a", "tolerance": "Level"}} | ROW,
    ],
)
def test_a_row_of_any_source_comes_back_unchanged(fields):
    rows = [{"symbol": "x", "name": "X"} | fields]
    assert_survives(DOCUMENT | {"contributions": rows, "monte_carlo": {"trials": 20000, "seed": 0}})


def table_from(text, unit=""):
    document, problems = typed(source="table", **{"table.by_frequency": text, "table.frequency_unit": unit})
    return problems[0].message if problems else document["contributions"][0]["by_frequency"]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("30 MHz ±1.5\n1 GHz +1.2 / -1.4", ""),
        ("30MHz  1,5 dB\n\n1000 1,2 -1,4\n", "MHz"),
        ("f (MHz)\tplus\tminus\r\n1000\t1.2\t1.4\r\n30\t1.5\t1.5", ""),
        ("0,03;1,5\n1;+1,2/−1,4", "GHz"),
    ],
)
def test_a_table_is_read_as_people_type_or_paste_it(text, unit):
    assert table_from(text, unit) == [[30e6, 1.5, 1.5], [1e9, 1.2, 1.4]]


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        ("30\t1", "", "line 1: give the unit"),
        ("30\t1\n40\t1\t", "MHz", "line 2: give a frequency and its limits"),
        ("30\t\t1", "MHz", "no empty cell"),
        ("30\t-1\t2", "MHz", "upper limit comes first"),
        ("f/GHz\tU\n1\t1", "MHz", "heading gives frequencies in GHz"),
    ],
)
def test_a_doubtful_table_is_not_guessed_at(text, unit, words):
    assert words in table_from(text, unit)
