import math
import random
from decimal import Decimal

import GTC
import pytest

from budgets.metrology import BlankError, InputError, LimitError, Rounding, evaluate, parse_document, state

SEEDS = range(25)
GTC_DIVISORS = {
    "rectangular": GTC.type_b.uniform,
    "triangular": GTC.type_b.triangular,
    "u-shaped": GTC.type_b.arcsine,
}


def document(*rows, **fields):
    rows = [
        {"symbol": f"x{index}", "name": "Row", "distribution": "rectangular"} | row
        for index, row in enumerate(rows)
    ]
    return {
        "format": "emclab-budget/1",
        "title": "T",
        "measurement_type": "general",
        "unit": "dB",
        "contributions": rows,
    } | fields


def result(*rows, **fields):
    return evaluate(parse_document(document(*rows, **fields)))


def random_rows(seed):
    draw = random.Random(seed)
    rows = []
    for _ in range(draw.randint(2, 30)):
        distribution = draw.choice(["normal", *GTC_DIVISORS])
        rows.append(
            {
                "distribution": distribution,
                "plus": draw.uniform(0, 4),
                "minus": draw.uniform(0, 4),
                "k": draw.choice([1, 2, 3]) if distribution == "normal" else None,
                "sensitivity": draw.uniform(-2, 2),
                "estimate": draw.uniform(-5, 5),
                "dof": draw.randint(2, 50),
            }
        )
    return rows


@pytest.mark.parametrize("seed", SEEDS)
def test_gtc_agrees(seed):
    rows, total = random_rows(seed), 0
    for row in rows:
        half_width = (row["plus"] + row["minus"]) / 2
        u = half_width / row["k"] if row["k"] else GTC_DIVISORS[row["distribution"]](half_width)
        total += row["sensitivity"] * GTC.ureal(row["estimate"], u, row["dof"])
    ours = result(*rows, coverage={"probability": 0.95}).miu
    assert (ours.estimate, ours.u_c, ours.dof) == pytest.approx((total.x, total.u, total.df))
    assert ours.k == pytest.approx(GTC.reporting.k_factor(math.floor(total.df), 95))


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_is_irrelevant(seed):
    rows = random_rows(seed)
    assert result(*random.Random(seed).sample(rows, len(rows))).miu == result(*rows).miu


@pytest.mark.parametrize("seed", SEEDS)
def test_scaling_every_limit_scales_u(seed):
    rows, factor = random_rows(seed), 10 ** random.Random(seed).uniform(-6, 6)
    scaled = [row | {"plus": row["plus"] * factor, "minus": row["minus"] * factor} for row in rows]
    assert pytest.approx(factor) == result(*scaled).miu.U / result(*rows).miu.U


@pytest.mark.parametrize("seed", SEEDS)
def test_the_scu_is_never_below_the_miu_and_shares_sum_to_one(seed):
    rows = random_rows(seed)
    split = result(*(row | {"scu_only": index % 2 == 1} for index, row in enumerate(rows)))
    assert split.scu.U >= split.miu.U == result(*rows[::2]).miu.U
    assert sum(row.share or 0 for row in split.contributions) == pytest.approx(1)
    assert sum(row.share_scu for row in split.contributions) == pytest.approx(1)
    assert result(*rows).scu is None


@pytest.mark.parametrize("rounding", [Rounding(3, "half-up"), Rounding(3, "up"), Rounding(2, "half-up")])
def test_rounding_never_gives_zero_or_a_digit_too_many(rounding):
    draw = random.Random(1)
    for value in (
        draw.choice([draw.uniform(1, 10), 9.9999]) * 10.0 ** draw.randint(-12, 12) for _ in range(3000)
    ):
        text = state(value, rounding)
        assert "e" not in text.lower()
        assert float(text) == pytest.approx(value, rel=10 ** (1 - rounding.digits), abs=0)
        assert len(Decimal(text).normalize().as_tuple().digits) <= rounding.digits


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3.5912, "3.59"),
        (4, "4.00"),
        (9.996, "10.0"),
        (0.05, "0.0500"),
        (1234, "1230"),
        (2.675, "2.68"),
        (0, "negligible"),
    ],
)
def test_a_value_is_stated_to_three_digits(value, text):
    assert state(value) == text


def test_rounding_up_ignores_binary_noise():
    assert state(0.1 + 0.2, Rounding(2, "up")) == "0.30"
    assert state(3.501, Rounding(2, "up")) == "3.6"


def test_the_excess_follows_from_u_lab_as_stated():
    row = {"distribution": "normal", "k": 2}
    assert result(row | {"plus": 3.604, "minus": 3.604}, u_cispr=3.6).excess == 0
    assert result(row | {"plus": 5.8, "minus": 5.8}, u_cispr=5.2).excess == 0.6


def test_uneven_limits_show_an_offset_except_for_mismatch():
    uneven = {"plus": 0.7, "minus": 0.8}
    evaluated = result(uneven, uneven | {"distribution": "u-shaped", "covers": ["mismatch"]})
    assert [row.offset for row in evaluated.contributions] == [-0.05, 0]
    assert evaluated.estimate == 0


def test_a_dominant_row_and_too_few_rows_are_warned_of():
    small = {"plus": 1, "minus": 1}
    assert result(small, small, small).warnings == ()
    assert "x2 dominates" in result(small, small, {"plus": 9, "minus": 9}).warnings[0]
    assert "three rows" in result(small, small).warnings[-1]


@pytest.mark.parametrize(
    "row",
    [
        {"plus": None, "minus": 1},
        {"plus": 1, "minus": 1, "distribution": "normal"},
        {"plus": 1, "minus": 1, "distribution": None},
    ],
)
def test_a_blank_is_never_filled_by_a_guess(row):
    with pytest.raises(BlankError, match=r"Row 1 \(x0\)"):
        result(row)


@pytest.mark.parametrize("value", ["1", True, math.nan, math.inf, 10**400, -1, [], {}])
def test_a_bad_limit_names_its_row_and_field(value):
    with pytest.raises(InputError, match=r"Row 2 \(x1\), plus"):
        result({"plus": 1, "minus": 1}, {"plus": value, "minus": 1})


def test_any_value_in_any_field_is_read_or_refused(published):
    whole = published(coverage={"k": 2}, rounding={"digits": 2}, review_by="2030-01-01", setup="a", u_cispr=3)
    outcomes = set()
    for value in (None, "", "\0", "\ud800", -1, 1e308, True, [], [[]], [1, 2], {}, {"k": {}}):
        candidates = [whole | {name: value} for name in whole]
        candidates += [
            whole | {"contributions": [whole["contributions"][0] | {name: value}]}
            for name in whole["contributions"][0]
        ]
        for candidate in candidates:
            try:
                outcomes.add(math.isfinite(evaluate(parse_document(candidate)).miu.U))
            except InputError as error:
                outcomes.add(bool(str(error).encode()) and "refused")
    assert outcomes == {True, "refused"}


def test_too_many_rows_are_refused():
    with pytest.raises(LimitError):
        result(*[{"plus": 1, "minus": 1}] * 501)
