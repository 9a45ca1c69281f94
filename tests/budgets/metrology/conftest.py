import pytest

from budgets.metrology import parse_document


def build(*rows, **fields):
    """Rows are named a, b, c and so on. `a=2` is short for limits of ±2, and `u=2` for a normal row."""
    contributions = []
    for index, given in enumerate(rows):
        row = {"symbol": chr(97 + index) if len(rows) <= 26 else f"x{index}", "name": "Row"} | given
        if "u" in row:
            row |= {"distribution": "normal", "k": 1, "a": row.pop("u")}
        if "a" in row:
            row["plus"] = row["minus"] = row.pop("a")
        contributions.append(row)
    head = {"format": "emclab-budget/1", "title": "T", "measurement_type": "general", "unit": "dB"}
    return parse_document(head | {"contributions": contributions} | fields)


@pytest.fixture(scope="session")
def budget():
    return build
