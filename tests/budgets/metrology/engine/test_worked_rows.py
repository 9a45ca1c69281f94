import math

import pytest

from budgets.metrology import BlankError, InputError, LimitError, evaluate, evaluate_rows

READINGS = {"readings": [45.2, 45.6, 44.9, 45.4, 45.1]}
RESOLUTION = {"calculator": {"name": "resolution", "digit": 0.1}}


@pytest.mark.parametrize(
    ("options", "u", "dof"),
    [({"of": "single"}, 0.38210, None), ({"of": "mean", "small_sample": "dof"}, 0.12083, 4)],
)
def test_readings_give_the_row_its_estimate_u_and_type(budget, options, u, dof):
    result = evaluate(budget(READINGS | options)).as_dict()
    assert (result["estimate"], result["miu"]["u_c"], result["miu"]["dof"]) == pytest.approx(
        (45.24, u, dof), abs=1e-5
    )
    assert result["contributions"][0]["evaluation"] == "A"
    assert result["contributions"][0]["working"]["values"] == READINGS["readings"]


def test_a_calculator_gives_limits_and_shifts_the_estimate(budget):
    harmonics = {"calculator": {"name": "harmonics", "suppression": 6}, "estimate": 1}
    first, second = evaluate(budget(RESOLUTION, harmonics)).as_dict()["contributions"]
    assert (first["distribution"], first["u"]) == ("rectangular", pytest.approx(0.05 / math.sqrt(3)))
    assert (second["estimate"], second["plus"]) == pytest.approx((1 - 0.973 / 2, 0.973 / 2), abs=1e-3)
    assert "dB" in evaluate(budget(harmonics, unit="%")).warnings[0]


@pytest.mark.parametrize(
    "row",
    [READINGS, {"readings": [], "of": "mean"}, {"calculator": {"name": "resolution"}}],
    ids=["no of", "no readings", "no input"],
)
def test_what_is_missing_is_a_blank(budget, row):
    with pytest.raises(BlankError, match=r"Row 1 \(a\)"):
        evaluate(budget(row))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"readings": [1], "of": "mean"}, "readings: has a single reading"),
        ({"readings": [1, "2"], "of": "mean"}, "reading 2 must be a number"),
        (READINGS | {"of": "mean", "u": 1}, "plus: cannot stand beside readings"),
        (READINGS | {"of": "mean", "estimate": 1}, "estimate: cannot stand beside readings"),
        ({"u": 1, "of": "mean"}, "of: belongs to a row of readings only"),
        (RESOLUTION | {"a": 1}, "plus: cannot stand beside calculator"),
        ({"calculator": {"name": "resolution", "digit": -1}}, "calculator.digit"),
        ({"calculator": {"name": "resolution", "digit": math.nan}}, "only finite numbers"),
    ],
)
def test_a_fault_is_named_even_while_another_row_is_blank(budget, row, message):
    with pytest.raises(InputError, match=rf"Row 2 \(b\).*{message}") as caught:
        evaluate(budget({}, row))
    assert not isinstance(caught.value, BlankError)


def test_a_faulty_row_does_not_hide_the_figures_of_others(budget):
    rows = evaluate_rows(budget({"u": 2}, {"readings": [1], "of": "mean"}))
    assert [row and row["u"] for row in rows] == [2, None]


def test_readings_have_their_limit(budget):
    assert evaluate(budget({"readings": [0, 2] * 50_000, "of": "single"})).miu.u_c == pytest.approx(
        1, abs=1e-4
    )
    with pytest.raises(LimitError, match="100,001 readings"):
        budget({"readings": [1.0] * 100_001, "of": "mean"})
