import math

import pytest

from budgets.metrology import BlankError, InputError, LimitError
from budgets.metrology.calculators.type_a import eta, type_a

READINGS = [45.2, 45.6, 44.9, 45.4, 45.1]


@pytest.mark.parametrize(
    ("of", "small_sample", "u", "dof"),
    [
        ("single", "eta", 0.38210, None),
        ("mean", "eta", 0.17088, None),
        ("single", "dof", 0.27019, 4),
        ("mean", "dof", 0.12083, 4),
    ],
)
def test_five_readings_give_the_check_values(of, small_sample, u, dof):
    found = type_a(READINGS, of=of, small_sample=small_sample)
    assert (found.plus, found.k, found.dof) == (pytest.approx(u, abs=5e-6), 1, dof)
    assert (found.estimate_shift, found.evaluation) == (pytest.approx(45.24), "A")


def test_eta_matches_table_4():
    assert [round(eta(dof), 2) for dof in range(1, 10)] == [
        6.48,
        2.20,
        1.73,
        1.41,
        1.29,
        1.22,
        1.18,
        1.15,
        1.13,
    ]


def test_against_a_reference_value_the_divisor_and_the_degrees_of_freedom_are_n():
    found = type_a([1, 2, 2], of="single", small_sample="dof", reference_value=0)
    assert (found.plus, found.dof) == (pytest.approx(math.sqrt(3)), 3)


def test_equal_readings_give_exactly_zero_and_a_warning():
    found = type_a([0.1] * 3, of="single")
    assert (found.plus, "resolution" in found.warnings[0]) == (0, True)


def test_a_large_mean_keeps_the_digits_that_vary():
    found = type_a([10_000_000.01, 10_000_000.03], of="mean")
    assert ["Mean q̄", "10000000.0200"] in found.working["steps"]


def test_the_plot_of_a_long_series_keeps_its_outlier():
    values = type_a([0] * 54_321 + [9] + [0] * 45_678, of="mean").working["values"]
    assert (len(values), max(values)) == (500, 9)


@pytest.mark.parametrize(
    ("readings", "error", "words"),
    [
        ([], BlankError, "blank"),
        ([1], InputError, "single reading"),
        ([1, math.nan], InputError, "reading 2"),
        ([1] * 100_001, LimitError, "limit is 100000"),
    ],
)
def test_unfit_readings_are_refused(readings, error, words):
    with pytest.raises(error, match=words):
        type_a(readings, of="single")
