"""Budgets on which a plain root sum of squares misleads. Expected values are closed forms."""

from math import sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import evaluate, parse_document

approx = pytest.approx
ONE_SIDED = {"distribution": "rectangular", "plus": 3, "minus": 0}
FROM_BUDGET = {"calculator": {"name": "budget", "budget": "UB-0001", "revision": 1, "u_c": 1, "unit": "dB"}}


def tabled(mhz, limits):
    points = [[each * 1e6, limit, limit] for each, limit in zip(mhz, limits, strict=True)]
    return {"distribution": "normal", "k": 1, "by_frequency": points}


def test_correlated_tables_do_not_cancel_between_their_points(budget):
    rows = tabled([30, 200], [2, 0.2]), tabled([30, 200], [0.2, 2]) | {"sensitivity": -1}, {"u": 0.1}
    correlations = [["a", "b", 1]]
    result = evaluate(budget(*rows, band_hz=[50e6, 180e6], correlations=correlations))
    assert approx(2 * sqrt(1.8**2 + 0.1**2)) == result.miu.U


def test_two_rows_from_one_budget_are_one_error(budget):
    assert evaluate(budget(FROM_BUDGET, FROM_BUDGET)).miu.reported == "4.00"


def test_a_correlation_that_the_lab_states_wins_and_is_remarked(budget):
    result = evaluate(budget(FROM_BUDGET, FROM_BUDGET, correlations=[["a", "b", 0]]))
    assert result.miu.reported == "2.83"
    assert any("implies r = 1" in each for each in result.warnings)


@pytest.mark.parametrize(
    ("row", "offset"),
    [({}, 1.5), ({"sensitivity": -1}, -1.5), ({"already_corrected": True}, 0), ({"sensitivity": 2}, 3)],
)
def test_the_offset_is_that_of_the_measurand(budget, row, offset):
    assert evaluate(budget(ONE_SIDED | row)).contributions[0].offset == offset


def test_a_row_lies_between_its_own_limits(budget):
    result = evaluate(budget(ONE_SIDED | {"estimate": 6}), exact=True, monte_carlo=200_000)
    assert result.exact["interval"] == approx([6.075, 8.925], abs=0.002)
    assert result.exact["coverage_of_U"] == approx(1 / sqrt(3), abs=0.001)
    assert result.monte_carlo["symmetric"] == approx([6.075, 8.925], abs=0.01)


@pytest.mark.parametrize(
    ("key", "symbol"),
    [
        ("iec-61000-1-6-a1-1-6ghz", "dF_adir"),
        ("iec-61000-1-6-a1-6-18ghz", "dF_adir"),
        ("cispr-16-4-1-e2", "d_step"),
    ],
)
def test_a_published_estimate_that_is_the_correction_has_no_offset(published, key, symbol):
    [row] = [
        each for each in evaluate(parse_document(published(key))).contributions if each.row.symbol == symbol
    ]
    assert row.row.plus != row.row.minus
    assert row.offset == 0


def test_a_row_that_contributes_nothing_lends_no_degrees_of_freedom(budget):
    fields = {"correlations": [["a", "b", 0.5]], "coverage": {"probability": 0.95}}
    assert evaluate(budget({"u": 1}, {"u": 0, "dof": 2}, **fields)).miu.reported == "1.96"


def test_a_model_that_is_flat_at_its_estimate_is_warned_of(budget):
    rows = {"symbol": "x", "u": sqrt(0.1), "estimate": 1e-6}, *({"symbol": each, "u": 0.01} for each in "abc")
    result = evaluate(budget(*rows, model="x**2 + a + b + c"), monte_carlo=400_000)
    assert any("Monte Carlo" in each and "second" in each for each in result.warnings)
    assert result.monte_carlo["u"] == approx(sqrt(2 * 0.1**2 + 3e-4), rel=0.02)


def test_rounding_noise_is_no_uncertainty(budget):
    document = budget({"u": 0.1, "estimate": 3}, {"u": 0.2, "estimate": 7}, model="a/(a+b) + b/(a+b)")
    assert evaluate(document).miu.U == 0


def test_an_exact_exponent_allows_a_negative_base(budget):
    rows = {"symbol": "x", "u": 0.1, "estimate": -2}, {"symbol": "n", "u": 0, "estimate": 2}
    result = evaluate(budget(*rows, model="x**n"))
    assert (result.estimate, result.miu.u_c) == (4, approx(0.4))


def test_a_flat_top_is_named_to_its_end(budget):
    rows = tabled([30, 50, 50, 200], [2, 2, 1, 1]), tabled([30, 35, 200], [1, 1, 1])
    assert evaluate(budget(*rows, band_hz=[30e6, 200e6])).flat_to_hz == 50e6


def test_one_sample_of_a_rayleigh_field_keeps_its_shape(budget):
    result = evaluate(budget({"calculator": {"name": "rayleigh"}}), exact=True, monte_carlo=400_000)
    assert (result.estimate, result.miu.u_c) == (approx(-2.507, abs=5e-4), approx(5.570, abs=5e-4))
    assert result.exact["interval"] == approx([-15.97, 5.67], abs=0.02)
    assert result.monte_carlo["symmetric"] == approx([-15.97, 5.67], abs=0.15)


@st.composite
def tables(draw):
    mhz = [10, *sorted(draw(st.sets(st.integers(11, 99), max_size=3))), 100]
    limits = draw(st.lists(st.integers(0, 30), min_size=len(mhz), max_size=len(mhz)))
    return mhz, [each / 10 for each in limits], draw(st.sampled_from([1, -1, 0.5]))


@settings(max_examples=80, derandomize=True, deadline=None)
@given(
    drawn=st.lists(tables(), min_size=2, max_size=3),
    r=st.sampled_from([0, 1, -1, 0.6]),
    edges=st.sets(st.integers(10, 100), min_size=4, max_size=4).map(sorted),
    order=st.randoms(use_true_random=False),
)
def test_a_wider_band_never_has_less_than_a_narrower_or_than_brute_force(budget, drawn, r, edges, order):
    rows = [
        tabled(mhz, limits) | {"sensitivity": c, "symbol": symbol}
        for (mhz, limits, c), symbol in zip(drawn, "abc", strict=False)
    ]
    correlations = [["a", "b", r]]

    def expanded(low, high):
        return evaluate(budget(*rows, band_hz=[low * 1e6, high * 1e6], correlations=correlations)).miu.U

    narrow = expanded(edges[1], edges[2])
    dense = np.linspace(edges[1], edges[2], 500)
    sizes = [c * np.interp(dense, mhz, limits) for mhz, limits, c in drawn]
    variance = sum(each**2 for each in sizes) + 2 * r * sizes[0] * sizes[1]
    assert expanded(edges[0], edges[3]) >= narrow - 1e-9
    assert narrow >= 2 * sqrt(max(variance.max(), 0)) - 1e-6
    order.shuffle(rows)
    assert expanded(edges[1], edges[2]) == approx(narrow, abs=1e-7)


UNIT_DRAWS = {
    "rectangular": lambda rng, count: rng.uniform(-1, 1, count),
    "triangular": lambda rng, count: rng.triangular(-1, 0, 1, count),
    "u-shaped": lambda rng, count: np.sin(rng.uniform(0, 2 * np.pi, count)),
}
BOUNDED_ROWS = st.fixed_dictionaries(
    {
        "distribution": st.sampled_from(list(UNIT_DRAWS)),
        "plus": st.integers(1, 6),
        "minus": st.integers(0, 6),
        "estimate": st.integers(-5, 5),
        "sensitivity": st.sampled_from([1, -1, 0.5, -2]),
    }
)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(BOUNDED_ROWS, min_size=1, max_size=5))
def test_the_exact_interval_agrees_with_a_plain_simulation(budget, rows):
    rng, total = np.random.default_rng(1), 0
    for row in rows:
        low, high = row["estimate"] - row["minus"], row["estimate"] + row["plus"]
        share = (UNIT_DRAWS[row["distribution"]](rng, 200_000) + 1) / 2
        total += row["sensitivity"] * (low + (high - low) * share)
    result = evaluate(budget(*rows), exact=True)
    covered = np.mean(abs(total - result.estimate) <= result.miu.U)
    assert result.exact["interval"] == approx(np.quantile(total, [0.025, 0.975]), abs=0.03 * result.miu.u_c)
    assert result.exact["coverage_of_U"] == approx(covered, abs=0.01)
