import math

import numpy as np
import pytest
from scipy import optimize, stats

from budgets.metrology import InputError, LimitError, evaluate, parse_document
from budgets.metrology.engine import trials

SHAPES = {
    "rectangular": stats.uniform(-1, 2),
    "triangular": stats.triang(0.5, -1, 2),
    "u-shaped": stats.arcsine(-1, 2),
}


def readings(count):
    return {"readings": [math.sin(n) for n in range(count)], "of": "mean", "small_sample": "dof"}


@pytest.mark.parametrize(
    ("key", "half_width", "offset"),
    # The offsets are those of the AMN's impedance, +2.6/−2.7, and of the directivity, +1/−0.
    [("cispr-16-4-2-a2", 3.489, -0.05), ("cispr-16-4-2-a6-3m", 5.053, 0.5), ("cispr-16-4-1-8-4", 3.671, 0)],
)
def test_published_budgets_have_their_exact_intervals(published, key, half_width, offset):
    result = evaluate(parse_document(published(key)), monte_carlo=1_000_000)
    assert result.exact["half_width"] == pytest.approx(half_width, abs=5e-4)
    assert result.monte_carlo["symmetric"] == pytest.approx(
        [offset - half_width, offset + half_width], rel=0.005
    )
    assert "k = 2 gives at least 95 %" in result.exact["sentence"]


@pytest.mark.parametrize("probability", [0.5, 0.95, 0.99, 0.9973])
@pytest.mark.parametrize("shape", SHAPES)
def test_one_row_has_the_interval_of_its_distribution(budget, shape, probability):
    exact = evaluate(budget({"distribution": shape, "a": 1}, coverage={"probability": probability})).exact
    assert exact["half_width"] == pytest.approx(SHAPES[shape].interval(probability)[1], abs=2e-4)


@pytest.mark.parametrize("count", [2, 3, 4, 11, 51, 52, 5000])
def test_readings_with_their_dof_follow_students_t(budget, count):
    result = evaluate(budget(readings(count)), monte_carlo=400_000)
    expected = stats.t(count - 1).interval(0.95)[1] * result.miu.u_c
    assert result.exact["half_width"] == pytest.approx(expected, rel=2e-4)
    assert np.ptp(result.monte_carlo["symmetric"]) / 2 == pytest.approx(expected, rel=0.02)
    assert result.exact["holds"] == (count > 61)


def test_very_steady_readings_leave_a_rectangle_its_interval(budget):
    steady = readings(3) | {"readings": [1, 1, 1.000001]}
    exact = evaluate(budget({"distribution": "rectangular", "a": 1}, steady)).exact
    assert exact["half_width"] == pytest.approx(0.95, abs=1e-4)


def test_a_shortfall_is_said_plainly(budget):
    sentence = evaluate(budget({"u": 1}, coverage={"k": 1.959})).exact["sentence"]
    assert "does not give 95 % here: ±U covers only 94.9 %" in sentence


def test_a_normal_sum_is_covered_as_the_normal_table_says(budget):
    exact = evaluate(budget({"u": 3}, {"u": 2, "sensitivity": -2}, {"u": 9, "scu_only": True})).exact
    assert (exact["half_width"], exact["coverage_of_U"]) == pytest.approx((5 * 1.959964, 0.9545), rel=2e-5)
    assert exact["density"]["y"] == pytest.approx(stats.norm(0, 5).pdf(exact["density"]["x"]), abs=5e-5)


def test_an_unapplied_correction_is_a_rectangle_in_both_checks(budget):
    result = evaluate(budget({"distribution": "rectangular", "a": 1, "uncorrected": 1}), monte_carlo=400_000)
    triangle = 2 * (1 - math.sqrt(0.05))
    assert result.exact["half_width"] == pytest.approx(triangle, abs=1e-4)
    assert result.monte_carlo["symmetric"][1] == pytest.approx(triangle, abs=0.01)


def test_a_tiny_normal_row_does_not_upset_a_large_rectangle(budget):
    def covered(x):
        return stats.norm(0, 1e-3).expect(lambda e: np.clip(x - e, -1, 1)) - 0.95

    exact = evaluate(budget({"distribution": "rectangular", "a": 1}, {"u": 1e-3})).exact
    assert exact["half_width"] == pytest.approx(optimize.brentq(covered, 0.9, 0.99), abs=1e-4)


@pytest.mark.parametrize(
    ("fields", "applies"),
    [
        ({"model": "(a - 3*b)/2 + sqrt(4)"}, True),
        ({"model": "a*b"}, False),
        ({"model": "a + 1/b"}, False),
        ({"model": "a + b^2"}, False),
        ({"correlations": [["a", "b", 0.1]]}, False),
        ({"correlations": [["a", "b", 0]]}, True),
    ],
)
def test_the_exact_interval_is_for_sums_of_independent_rows(budget, fields, applies):
    assert (evaluate(budget(*[{"u": 1, "estimate": 2}] * 2, **fields)).exact is not None) == applies


@pytest.mark.parametrize("fields", [{}, {"model": "a + b"}, {"correlations": [["a", "b", 0.5]]}], ids=str)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_u_shaped_or_other_row_has_the_same_u_on_every_path(budget, shape, fields):
    document = budget(
        {"distribution": shape, "plus": 0.5, "minus": 1.5, "estimate": 7}, {"u": 1e-9}, **fields
    )
    result = evaluate(document, monte_carlo=200_000)
    assert result.miu.u_c == pytest.approx(SHAPES[shape].std())
    assert (result.monte_carlo["mean"], result.monte_carlo["u"]) == pytest.approx(
        (6.5, result.miu.u_c), abs=0.005
    )
    assert result.monte_carlo["symmetric"][1] - 6.5 == pytest.approx(
        SHAPES[shape].interval(0.95)[1], abs=0.006
    )


@pytest.mark.parametrize("row", [{"u": 1}, {"distribution": "u-shaped", "a": 1}, {"u": 1, "uncorrected": 2}])
def test_fully_correlated_rows_add_or_cancel_in_the_trials(budget, row):
    for sign, factor in ((1, 2), (-1, 0)):
        result = evaluate(
            budget(row, row | {"sensitivity": sign}, correlations=[["a", "b", 1]]), monte_carlo=10**5
        )
        assert result.monte_carlo["u"] == pytest.approx(
            factor * result.contributions[0].u, rel=0.01, abs=1e-6
        )


@pytest.mark.parametrize("scale", [1e-29, 1e29])
def test_single_precision_loses_no_very_large_or_small_budget(budget, scale):
    result = evaluate(budget({"u": scale, "sensitivity": scale}), monte_carlo=10**5)
    assert result.monte_carlo["u"] / scale**2 == pytest.approx(1, rel=0.01)
    assert result.exact["half_width"] / scale**2 == pytest.approx(1.96, rel=1e-4)


@pytest.mark.parametrize("model", [None, "a*b + c"])
def test_a_seed_fixes_the_result_at_any_thread_count(budget, monkeypatch, model):
    rows = {"u": 1}, {"distribution": "triangular", "a": 1}, {"distribution": "u-shaped", "a": 1}
    document = budget(
        *rows, model=model, correlations=[["a", "b", 0.3]], monte_carlo={"trials": 150_001, "seed": 5}
    )
    first = evaluate(document).monte_carlo
    for threads in (1, 4):
        monkeypatch.setattr(trials, "THREADS", threads)
        assert evaluate(document).monte_carlo == first
    assert evaluate(document, seed=6).monte_carlo["mean"] != first["mean"]
    assert evaluate(document, monte_carlo=0).monte_carlo is None


@pytest.mark.parametrize(("u", "delta"), [(2, 0.05), (0.0539, 0.0005), (0.0996, 0.005), (32, 0.5)])
def test_the_verdict_allows_half_a_unit_in_the_second_digit(budget, u, delta):
    run = evaluate(budget({"u": u}), monte_carlo=1_000_000).monte_carlo
    assert (run["tolerance"], run["gum_valid"]) == (delta, True)
    edges = np.array(run["histogram"]["edges"])
    expected = np.diff(stats.norm(0, u).cdf(edges))
    assert run["histogram"]["density"] * np.diff(edges) == pytest.approx(expected, abs=0.001)


def test_a_budget_of_zeros_has_no_spread_and_no_histogram(budget):
    result = evaluate(budget({"u": 0, "estimate": 3}), monte_carlo=1000)
    assert (result.exact, result.monte_carlo["histogram"], result.monte_carlo["symmetric"]) == (
        None,
        None,
        [3, 3],
    )


@pytest.mark.parametrize("model", ["1 + sqrt(a)", "1 + sqrt(a)^0"])
def test_a_model_undefined_in_some_trials_says_where_and_how_often(budget, model):
    document = budget({"distribution": "rectangular", "a": 2, "estimate": 1}, model=model)
    with pytest.raises(InputError, match=r"“sqrt\(a\)” at character 5 .* \(2[45],\d{3} of 100,000"):
        evaluate(document, monte_carlo=100_000)


def test_too_much_work_and_senseless_runs_are_refused(budget):
    row = {"distribution": "rectangular", "a": 1}
    for too_much in (
        lambda: evaluate(budget(row), monte_carlo=10**7 + 1),
        lambda: budget(row, monte_carlo={"trials": 10**8}),
        lambda: evaluate(budget(*[row] * 500), monte_carlo=10**7),
    ):
        with pytest.raises(LimitError, match="the limit is"):
            too_much()
    for options in ({"monte_carlo": -1}, {"monte_carlo": 5}, {"monte_carlo": 1000, "seed": -1}, {"seed": 3}):
        with pytest.raises(InputError, match=list(options)[-1]):
            evaluate(budget(row), **options)
    with pytest.raises(InputError, match="too few trials"):
        evaluate(budget(row, coverage={"probability": 0.9999}), monte_carlo=1000)
