"""Expected values are closed forms, or SciPy's triangular distribution."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from budgets.metrology import InputError, evaluate, obstacles, parse_document
from budgets.services.catalogue.shipped import shipped_catalogue

approx = pytest.approx


def document(*rows, **changes):
    named = [
        {"symbol": symbol, "name": symbol, "rationale": "Test"} | row
        for symbol, row in zip("abc", rows, strict=False)
    ]
    head = {"format": "emclab-budget/1", "title": "Test", "measurement_type": "general", "unit": "dB"}
    return parse_document(head | {"contributions": named} | changes)


def skewed(lower, mode, upper, **more):
    return {"calculator": {"name": "skewed-triangle", "lower": lower, "mode": mode, "upper": upper}} | more


def normal(u):
    return {"distribution": "normal", "plus": u, "minus": u, "k": 1}


@pytest.mark.parametrize("mode", [-1, 0, 1, 3])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_exact_interval_follows_a_triangles_skew(mode, sign):
    true = stats.triang((mode + 1) / 4, loc=-1, scale=4)
    half_width = optimize.brentq(lambda x: true.cdf(true.mean() + x) - true.cdf(true.mean() - x) - 0.95, 0, 4)
    exact = evaluate(document(skewed(-1, mode, 3, sensitivity=sign))).exact
    assert exact["half_width"] == approx(half_width, abs=5e-4)
    x = sign * np.array(exact["density"]["x"]) + true.mean()
    half_bin = abs(x[1] - x[0]) / 2
    density = (true.cdf(x + half_bin) - true.cdf(x - half_bin)) / 2 / half_bin
    assert exact["density"]["y"] == approx(density, abs=5e-3)


@pytest.mark.parametrize("changes", [{}, {"model": "a + b"}, {"correlations": [["a", "b", 0.5]]}])
def test_monte_carlo_draws_the_skew(changes):
    run = evaluate(document(skewed(-1, 0, 3), normal(1e-6), **changes), monte_carlo=400_000).monte_carlo
    assert run["symmetric"] == approx(stats.triang(0.25, loc=-1, scale=4).interval(0.95), abs=0.01)


def test_a_negative_sensitivity_mirrors_the_skew():
    run = evaluate(document(skewed(-1, 0, 3, sensitivity=-1)), monte_carlo=400_000).monte_carlo
    assert run["symmetric"] == approx(stats.triang(0.75, loc=-3, scale=4).interval(0.95), abs=0.01)


def test_a_tiny_skewed_row_leaves_the_interval_alone():
    exact = evaluate(document(skewed(0, 0, 1e-14), normal(1))).exact
    assert exact["half_width"] == approx(1.95996, abs=2e-4)


@pytest.mark.parametrize("model", ["hypot(a, b)", "sqrt(a^2 + b^2)"])
def test_a_model_with_no_derivative_is_left_to_monte_carlo(model):
    rayleigh = document(normal(1), normal(1), model=model)
    with pytest.raises(InputError, match="only Monte Carlo can evaluate it"):
        evaluate(rayleigh)
    result = evaluate(rayleigh, monte_carlo=400_000)
    ends = [math.sqrt(-2 * math.log(beyond)) for beyond in (0.975, 0.025)]
    assert result.monte_carlo["symmetric"] == approx(ends, abs=0.01)
    assert "must not be used" in result.warnings[0]
    assert result.exact is None


def test_a_model_with_no_derivative_cannot_be_approved():
    partly = document(normal(1), normal(1), model="abs(a) + b", monte_carlo={"trials": 1000})
    assert any("no derivative" in each.message for each in obstacles(partly, shipped_catalogue()))


def test_a_band_may_be_given_as_numpy_numbers():
    row = {"distribution": "normal", "k": 2, "by_frequency": [[1, 3, 3], [9, 3, 3]]}
    assert evaluate(document(row, band_hz=list(np.array([2.0, 8.0])))).miu.U == 3
