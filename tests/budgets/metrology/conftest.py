import pytest
from hypothesis import strategies as st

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


AWKWARD = [0, 1e-30, 1e-9, 0.3, 0.5, 1 - 1e-16, 1, 2, 3, 12, 50, 90 - 1e-14, 100 - 1e-14, 300, 1e5, 1e30]


def _accepts(declared, value):
    try:
        declared.read([value] if declared.kind == "numbers" else value)
    except ValueError:
        return False
    return True


def _values(declared):
    if declared.choices:
        return st.sampled_from(list(declared.choices))
    if declared.columns:
        return st.lists(st.tuples(*map(_values, declared.columns)).map(list), min_size=1, max_size=3)
    if declared.kind in ("text", "budget"):
        return st.sampled_from(["A", "B", "C"])
    numbers = st.sampled_from([x for size in AWKWARD for x in (size, -size) if _accepts(declared, x)])
    return st.lists(numbers, min_size=1, max_size=4) if declared.kind == "numbers" else numbers


@pytest.fixture(scope="session")
def drawn_inputs():
    """Values that each input accepts by itself, at the edges of what it accepts."""

    def draw(data, inputs):
        values = {}
        for each in inputs:
            if each.applies(values) and not (each.optional and data.draw(st.booleans())):
                values[each.name] = data.draw(_values(each))
        return values

    return draw
