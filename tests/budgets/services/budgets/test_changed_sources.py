from budgets.metrology import evaluate, parse_document
from budgets.services.budgets.revision_changes import ComparedRevision, revision_changes


def changes(published, before, after):
    named = {"symbol": "x", "name": "X"}
    documents = (parse_document(published(contributions=[named | row])) for row in (before, after))
    return revision_changes(*(ComparedRevision("", each, evaluate(each).as_dict()) for each in documents))


def test_a_row_that_takes_a_calculator_shows_the_limits_that_it_gives(published):
    typed = {"distribution": "rectangular", "plus": 0.2, "minus": 0.2}
    [row] = changes(published, typed, {"calculator": {"name": "resolution", "digit": 0.1}})["rows"]
    assert row["details"][0] == ["Limits", "±0.2", "±0.05"]
    assert [label for label, *_ in row["details"]] == ["Limits", "Calculator"]


def test_it_is_said_when_the_rows_are_given_at_another_frequency(published):
    def table(low, high):
        return {
            "distribution": "rectangular",
            "by_frequency": [[150e3, low, low], [1e6, 1, 1], [30e6, high, high]],
        }

    [place] = changes(published, table(2, 1), table(1, 3))["general"]
    assert place["before"].startswith("150 kHz")
    assert place["after"].endswith("30 MHz")
