import math

import pytest

from budgets.metrology import InputError, evaluate, improvements


def test_each_large_row_is_told_how_far_to_shrink_or_that_it_cannot(budget):
    first, second = improvements(budget({"u": 3}, {"u": 4}, {"u": 0}, {"u": 9, "scu_only": True}), 7)
    assert (first["symbol"], first["u_needed"]) == ("b", pytest.approx(math.sqrt(3.5**2 - 9)))
    assert "by 55 %, from ±4 to ±1.8." in first["sentence"]
    assert (second["reachable"], second["factor"], second["U_without"]) == (False, None, 8)
    assert "Cannot reach 7 dB alone" in second["sentence"]


def test_the_target_is_u_cispr_and_nothing_is_asked_once_it_is_met(budget):
    assert improvements(budget({"u": 2}, u_cispr=3.6))[0]["factor"] == pytest.approx(0.9)
    assert improvements(budget({"u": 1.801}, u_cispr=3.6)) == improvements(budget({"u": 2})) == []
    with pytest.raises(InputError, match="target"):
        improvements(budget({"u": 2}), 0)


def test_a_frequency_that_is_not_the_worst_can_decide(budget):
    def table(low, high):
        points = [[1, low, low], [5, low, low], [5, 0, 0], [6, 0, 0], [6, high, high], [9, high, high]]
        return {"distribution": "normal", "k": 1, "by_frequency": points}

    found = improvements(budget(table(10, 6), table(1, 4), band_hz=[1, 9]), 10)
    assert found[0]["factor"] == pytest.approx(math.sqrt(24) / 10)
    found = improvements(budget(table(10, 8), table(1, 4), band_hz=[1, 9]), 10)
    assert found[0]["factor"] == pytest.approx(3 / 8)


@pytest.mark.parametrize(
    "fields", [{"correlations": [["a", "b", -0.9]]}, {"coverage": {"probability": 0.95}}]
)
def test_the_advice_meets_the_target_with_correlation_or_students_k(budget, fields):
    def expanded(u):
        return evaluate(budget({"u": u, "dof": 2}, {"u": 1}, **fields)).miu.U

    target = 1.5 if "correlations" in fields else 3
    needed = improvements(budget({"u": 3, "dof": 2}, {"u": 1}, **fields), target)[0]["u_needed"]
    assert expanded(needed) <= target * (1 + 1e-9) < expanded(1.001 * needed)
