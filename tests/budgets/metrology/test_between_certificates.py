"""The forecast's figures are those of the example in NASA-HDBK-8739.19-5."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from budgets.metrology.calibration.agreement import agreement
from budgets.metrology.calibration.forecast import fit_drift
from budgets.metrology.calibration.tables import Series

approx = pytest.approx


def calibration(hertz, values, expanded, k=2):
    stated = np.array([[each, expanded, k] for each in hertz], dtype=float)
    return Series("table", np.array(hertz, dtype=float), np.array(values, dtype=float)), stated


def test_e_n_takes_both_uncertainties_at_one_coverage_factor():
    found = agreement(*calibration([1, 2], [10, 10], 0.5, k=1), *calibration([1, 2], [11.9, 10], 1.6))
    assert found.normalised_error == approx([1.007, 0], abs=5e-4)


def test_tables_are_compared_only_where_both_reach():
    found = agreement(*calibration([1, 3], [0, 2], 1), *calibration([2, 4], [5, 5], 1))
    assert (found.frequency_hz.tolist(), found.change.tolist()) == ([2, 3], [4, 3])
    assert agreement(*calibration([1, 2], [0, 0], 1), *calibration([3, 4], [0, 0], 1)) is None


def test_the_forecast_gives_the_published_fit_and_interval():
    fit = fit_drift([70, 86, 104, 135, 167, 173], [0.1, 0.11, 0.251, 0.299, 0.403, 0.615])
    assert fit.coefficients.ravel() == approx([1.574e-4, 1.674e-5], rel=5e-4)
    assert fit.deviation == approx([0.0708], abs=5e-5)
    assert brentq(lambda days: fit.uncertainty(days, 0.28).item() - 0.5, 1, 1000) == approx(327.15, abs=0.01)


def test_one_change_gives_no_fit():
    assert fit_drift([365], [0.1]) is None


@settings(max_examples=40, derandomize=True)
@given(days=st.lists(st.integers(30, 900), min_size=2, max_size=8), rate=st.integers(-50, 50))
def test_a_steady_drift_is_forecast_as_it_is(days, rate):
    fit = fit_drift(days, np.array(days) * rate / 1e4)
    assert fit.change(500).item() == approx(rate / 20, abs=1e-6)
