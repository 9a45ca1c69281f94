import itertools
import math
import random

import GTC
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import InputError, LimitError, evaluate, evaluate_rows, obstacles
from budgets.services.catalogue.shipped import shipped_catalogue

# Each keeps its argument within the function's domain. GTC's names differ only as mapped below.
UNARY = [
    *("sqrt(1 + ({})**2)", "exp(sin({}))", "ln(2 + cos({}))", "log10(1 + ({})**2)", "abs(-2 + tanh({}))"),
    *("tan(sin({}))", "asin(sin({})/2)", "acos(cos({})/2)", "atan({})", "sinh(cos({}))", "cosh(sin({}))"),
    *("-({})", "2**sin({})", "({})**3"),
]
BINARY = [
    "{} + {}",
    "{} - ({})",
    "({})*({})",
    "({})/(2 + sin({}))",
    "(2 + sin({}))**cos({})",
    "atan2({}, 2 + cos({}))",
]
IN_GTC = vars(GTC) | {"ln": GTC.log, "abs": GTC.magnitude}


def random_equation(draw, depth):
    if not depth:
        return draw.choice("abcd")
    form = draw.choice(draw.choice([UNARY, BINARY, BINARY]))
    return form.format(*(random_equation(draw, depth - 1) for _ in range(form.count("{}"))))


@pytest.mark.parametrize("seed", range(200))
def test_random_models_agree_with_gtc(budget, seed):
    draw = random.Random(seed)
    equation, r = random_equation(draw, draw.randint(1, 4)), draw.uniform(-1, 1)
    rows = [
        {"estimate": draw.uniform(-2, 2), "u": draw.uniform(0.01, 1), "dof": draw.randint(2, 40)}
        for _ in "abcd"
    ]
    rows[1]["dof"] = rows[0]["dof"]
    inputs = GTC.multiple_ureal(
        *([row[name] for row in rows[:2]] for name in ("estimate", "u")), rows[0]["dof"]
    )
    GTC.set_correlation(r, *inputs)
    inputs += [GTC.ureal(row["estimate"], row["u"], row["dof"]) for row in rows[2:]]
    y = eval(equation, IN_GTC | dict(zip("abcd", inputs, strict=True)))
    ours = evaluate(budget(*rows, model=equation, correlations=[["a", "b", r]]), exact=False)
    assert (ours.estimate, ours.miu.u_c) == pytest.approx((y.x, y.u), rel=1e-9)
    slopes = [GTC.reporting.sensitivity(y, each) for each in inputs]
    assert [each.row.sensitivity for each in ours.contributions] == pytest.approx(slopes, rel=1e-9)
    if y.u:
        assert ours.miu.dof == pytest.approx(y.df)


@pytest.mark.parametrize(
    ("equation", "at", "value", "slope"),
    [
        ("2^a", 3, 8, 8 * math.log(2)),
        ("10**(a/20)", 20, 10, math.log(10) / 2),
        ("a^2", -3, 9, -6),
        ("a^-1", 2, 0.5, -0.25),
        ("a^1 + a^0", 0, 1, 1),
        ("-a^2 + 1", 3, -8, -6),
        ("2^a^2", 3, 512, 512 * 6 * math.log(2)),
        ("lg(a) × log2(8) − pi", 10, 3 - math.pi, 0.3 / math.log(10)),
        ("log2(a)", 4, 2, 1 / (4 * math.log(2))),
        ("hypot(a,\n 4) + hypot(0, a)", 3, 8, 1.6),
    ],
)
def test_powers_of_integers_and_other_forms_are_differentiated_exactly(budget, equation, at, value, slope):
    result = evaluate(budget({"u": 1, "estimate": at}, model=equation))
    assert (result.estimate, result.contributions[0].row.sensitivity) == pytest.approx(
        (value, slope), rel=1e-14
    )


def test_any_symbol_is_a_name(budget):
    rows = [{"symbol": name, "u": 1, "estimate": 2} for name in ("E", "I", "lambda", "\u03bc_r", "pi", "sin")]
    assert evaluate(budget(*rows, model="E*I*lambda*\u00b5_r*pi*sin")).estimate == 64


def test_a_row_without_uncertainty_keeps_its_sensitivity_and_gives_no_nan(budget):
    rows = {"u": 0, "estimate": 3, "dof": 2}, {"u": 1, "estimate": 5}
    result = evaluate(budget(*rows, model="a*b", correlations=[["a", "b", 0.5]]), monte_carlo=1000).as_dict()
    assert [(row["sensitivity"], row["share"]) for row in result["contributions"]] == [(5, 0), (3, 1)]
    assert "nan" not in str(result).lower()


def test_first_order_of_zero_points_to_monte_carlo(budget):
    result = evaluate(budget({"u": 1}, model="a^2"))
    assert result.miu.u_c == 0
    assert "Monte Carlo" in result.warnings[0]


def test_a_row_that_the_model_leaves_out_is_warned_of_and_blocks_approval(budget):
    document = budget({"u": 1}, {"u": 1}, {"u": 0}, model="2*a")
    assert "leaves out b," in evaluate(document).warnings[0]
    assert [
        "leaves out b" in each.message
        for each in obstacles(document, shipped_catalogue())
        if each.field == "model"
    ] == [True]


def test_the_miu_holds_an_scu_row_at_its_estimate(budget):
    result = evaluate(budget({"u": 1, "estimate": 2}, {"u": 2, "estimate": 3, "scu_only": True}, model="a*b"))
    assert (result.estimate, result.miu.u_c, result.scu.u_c) == (6, 3, 5)


def test_no_contribution_is_shown_while_the_model_lacks_a_row(budget):
    first, second = evaluate_rows(budget({"u": 1}, {}, model="5*a + b"))
    assert (first["u"], first["contribution"], second) == (1, None, None)


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("a + bb", "“bb” at character 5 is not the symbol of any row; did you mean b?"),
        ("a + * b", "missing before “*” at character 5"),
        ("2a", "operator is missing before “a” at character 2"),
        ("a +", "missing after “+” at character 3"),
        ("(a + b", "“(” at character 1 is never closed"),
        ("a + b)", "“)” at character 6 closes no bracket"),
        ("1,5*a", "write decimals with a point"),
        ("y = a", "write only the right-hand side"),
        ("log(a)", "write ln or log10"),
        ("sqrt(a, b)", "takes one argument"),
        ("sqrt + a", "needs its argument in brackets"),
        ("a + sqrt(b - 2)", "“sqrt(b - 2)” at character 5 is undefined or infinite at the estimates"),
        ("b/a", "“b/a” at character 1 is undefined"),
        ("abs(a)", "has no derivative"),
        ("sqrt(a)", "has no derivative"),
        ("9^9^9^9", "undefined or infinite"),
        ("1e200*a", "over 1e60"),
        ("(" * 900 + "a" + ")" * 900, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_equation_is_told_where(budget, equation, message):
    with pytest.raises(InputError) as caught:
        evaluate(budget({"u": 1}, {"u": 1, "estimate": 1}, model=equation))
    assert message in str(caught.value)


def test_an_equation_never_runs_as_code(budget, tmp_path):
    mark = tmp_path / "ran"
    for code in (f"open('{mark}', 'w')", "a.real", "a[0]", "print(a)", "a if a else a", "(lambda: a)()"):
        with pytest.raises(InputError, match="at character"):
            budget({"u": 1}, model=code)
    assert not mark.exists()


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(["a", "2", "0", "sqrt", "atan2", *"+-*/^(),", "**", " "]), max_size=12))
def test_any_string_of_tokens_is_evaluated_or_refused(budget, tokens):
    try:
        outcome = math.isfinite(evaluate(budget({"u": 1, "estimate": 2}, model="".join(tokens))).miu.U)
    except InputError as error:
        outcome = "nested" not in str(error)
    assert outcome


def test_the_longest_equation_is_taken_and_a_longer_one_refused(budget):
    assert evaluate(budget({"u": 1}, model="+a" * 1000)).miu.u_c == 1000
    with pytest.raises(LimitError, match="2,001 characters"):
        budget({"u": 1}, model="a" + "+a" * 1000)


def test_a_typed_sensitivity_is_not_silently_replaced(budget):
    with pytest.raises(InputError, match="sensitivity: comes from the model"):
        budget({"u": 1, "sensitivity": 2}, model="a")


def test_two_fully_correlated_rows_with_four_degrees_of_freedom_give_four(budget):
    rows = {"u": 0.1, "dof": 4}, {"u": 0.7, "dof": 4}
    miu = evaluate(budget(*rows, correlations=[["a", "b", 1]], coverage={"probability": 0.95})).miu
    assert (miu.u_c, miu.dof, miu.k) == pytest.approx((0.8, 4, 2.776445))


def test_a_chain_of_correlations_is_one_term_with_its_least_dof(budget):
    rows = {"u": 1, "dof": 3}, {"u": 1}, {"u": 1, "dof": 9}, {"u": 2, "dof": 8}
    result = evaluate(budget(*rows, correlations=[["a", "b", 0.5], ["c", "b", 0.5]]))
    assert (result.miu.u_c, result.miu.dof) == pytest.approx((3, 81 / (25 / 3 + 16 / 8)))
    assert [row.share for row in result.contributions] == pytest.approx([1.5 / 9, 2 / 9, 1.5 / 9, 4 / 9])
    assert [pair.term for pair in result.correlations] == [1, 1]


def test_rows_that_cancel_give_zero_and_a_warning(budget):
    result = evaluate(budget({"u": 0.1 + 0.2}, {"u": 0.3}, correlations=[["a", "b", -1]]))
    assert result.miu.U == 0
    assert "cancel" in result.warnings[0]


def test_a_correlation_with_an_scu_row_leaves_the_miu_alone(budget):
    result = evaluate(budget({"u": 3}, {"u": 4, "scu_only": True}, correlations=[["a", "b", 1]]))
    assert (result.miu.u_c, result.scu.u_c) == (3, 7)


def test_five_rows_may_all_be_fully_correlated(budget):
    pairs = [[*pair, 1] for pair in itertools.combinations("abcde", 2)]
    assert evaluate(budget(*[{"u": 1}] * 5, correlations=pairs)).miu.u_c == 5


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ([["a", "b", 0.9], ["a", "c", 0.9], ["b", "c", -0.9]], "a, b and c cannot all hold"),
        ([["a", "b", 1], ["b", "c", 1]], "a, b and c cannot all hold"),
        ([["a", "z", 0.5]], "“z” is not the symbol of any row"),
        ([["a", "a", 0.5]], "a with itself"),
        ([["a", "b", 0.5], ["b", "a", 0.5]], "a second time"),
        ([["a", "b", 1.01]], "between −1 and 1"),
        ([["a", "b"]], "entry 1 must be"),
        ([["a", "b", "1"]], "must be a number"),
    ],
)
def test_impossible_correlations_are_refused_by_name(budget, correlations, message):
    with pytest.raises(InputError, match=message):
        budget(*[{"u": 1}] * 4, correlations=correlations)
