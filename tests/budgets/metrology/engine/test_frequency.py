import json
import math
import random
from dataclasses import replace

import GTC
import jsonschema
import numpy as np
import pytest

from budgets.metrology import (
    BlankError,
    InputError,
    LimitError,
    document_schema,
    evaluate,
    evaluate_rows,
    parse_document,
    suggest_split,
    sweep,
)

BAND = {"band_hz": [30e6, 1e9]}


def table(*points, **fields):
    """Megahertz and U with k = 2, so that a lone row's U is what its table says."""
    return {"distribution": "normal", "k": 2, "by_frequency": [[f * 1e6, a, a] for f, a in points]} | fields


def test_a_point_has_its_own_limits_and_an_interval_the_wider(budget):
    curve = sweep(budget(table((30, 1), (100, 3), (300, 2), (1000, 1)), **BAND))
    assert curve.at(np.array([30, 31, 100, 200, 300, 999, 1000]) * 1e6).tolist() == [1, 3, 3, 3, 2, 2, 1]


def test_the_wider_holds_at_a_step_and_not_beside_it(budget):
    curve = sweep(budget(table((30, 1), (200, 1), (200, 2), (500, 2), (500, 1), (1000, 1)), **BAND))
    assert curve.at(np.array([199.9, 200, 500, 500.1]) * 1e6).tolist() == [1, 2, 2, 1]


def test_the_worst_may_lie_between_all_table_points(budget):
    result = evaluate(budget(table((30, 3), (1000, 1)), table((30, 1), (1000, 4)), **BAND))
    assert (result.miu.U, result.worst_band_hz) == (5, (30e6, 1e9))
    assert [row["plus"] for row in result.as_dict()["contributions"]] == [3, 4]


def test_the_lowest_frequency_wins_a_tie(budget):
    assert evaluate(budget(table((30, 2), (100, 1), (1000, 2)), **BAND)).worst_band_hz == (30e6, 30e6)


def test_points_outside_the_band_count_only_as_neighbours(budget):
    assert evaluate(budget(table((1, 9), (20, 2), (40, 1), (1000, 1), (2000, 9)), **BAND)).miu.U == 2


def test_at_gives_the_rows_of_that_frequency_and_never_leaves_the_band(budget):
    document = budget(table((30, 3), (100, 3), (1000, 9)), {"u": 2}, **BAND)
    result = evaluate(document, at=50e6)
    assert (result.miu.U, result.at_hz, result.worst_band_hz) == (5, 50e6, (100e6, 1e9))
    for outside in (lambda: evaluate(document, at=2e9), lambda: sweep(document).at([50e6, 2e9])):
        with pytest.raises(InputError, match="2 GHz is outside the budget’s band"):
            outside()


def test_the_scu_has_a_worst_frequency_of_its_own(budget):
    rows = table((30, 3), (100, 3), (1000, 6)), table((30, 4), (50, 0), (1000, 0), scu_only=True)
    rows[1]["by_frequency"][0][1:] = [math.sqrt(91)] * 2
    result = evaluate(budget(*rows, **BAND)).as_dict()
    assert (result["miu"]["U"], result["scu"]["U"]) == pytest.approx((6, 10))
    assert result["scu_worst_band_hz"] == [30e6, 30e6]
    assert result["contributions"][0]["at_scu_worst"]["plus"] == 3


def test_an_unapplied_correction_joins_the_row_at_every_frequency(budget):
    document = budget(table((30, 2), (100, 2), (1000, 4), uncorrected=3), **BAND)
    assert sweep(document).at([50e6, 1e9]) == pytest.approx([2 * math.sqrt(1 + 3), 2 * math.sqrt(4 + 3)])


def test_correlations_are_not_dropped_in_a_sweep(budget):
    rows = table((30, 1), (100, 1), (1000, 3)), table((30, 2), (1000, 2))
    for r, expected in ((1, [3, 5]), (-1, [1, 1])):
        assert sweep(budget(*rows, correlations=[["a", "b", r]], **BAND)).at([50e6, 1e9]).tolist() == expected


def by_the_rule(points, hertz):
    if own := [a for f, a, _ in points if f == hertz]:
        return max(own)
    before, after = [a for f, a, _ in points if f < hertz], [a for f, a, _ in points if f > hertz]
    return max(before[-1], after[0])


@pytest.mark.parametrize("seed", range(30))
def test_tables_a_model_readings_and_correlation_together_agree_with_gtc(budget, seed):
    draw, readings = random.Random(seed), [1.1, 1.4, 0.9, 1.3]
    tables = [
        [
            [f, a := draw.uniform(0.1, 1), a]
            for f in sorted([draw.randint(0, 5), 22, *draw.choices(range(25), k=7)])
        ]
        for _ in range(3)
    ]
    rows = [{"distribution": "normal", "k": 1, "by_frequency": each, "estimate": 2} for each in tables]
    rows[2]["dof"] = 5
    rows.append({"readings": readings, "of": "mean", "small_sample": "dof"})
    r, fields = draw.uniform(-1, 1), {"band_hz": [5, 20], "coverage": {"probability": 0.95}}
    document = budget(*rows, model="a*d - b^2/c", correlations=[["a", "b", r]], **fields)
    frequencies, expected = np.arange(5, 20.1, 0.5), []
    for hertz in frequencies:
        a, b = (GTC.ureal(2, by_the_rule(each, hertz), independent=False) for each in tables[:2])
        GTC.set_correlation(r, a, b)
        y = a * GTC.type_a.estimate(readings) - b**2 / GTC.ureal(2, by_the_rule(tables[2], hertz), 5)
        expected.append(GTC.reporting.k_factor(math.floor(y.df), 95) * y.u)
    found = sweep(document).at(frequencies)
    assert [evaluate(document, at=f, exact=False).miu.U for f in frequencies] == pytest.approx(
        found, rel=2e-5
    )
    # With r above 0 the rows cancel, and an interval takes the limits at its ends where those give more.
    if r <= 0:
        assert found == pytest.approx(expected, rel=2e-5)
    assert (found >= np.array(expected) * (1 - 2e-5)).all()
    assert pytest.approx(found.max(), rel=2e-5) == evaluate(document).miu.U


def test_a_split_is_offered_clear_of_the_step(budget):
    split = suggest_split(budget(table((30, 1), (200, 1), (200, 2), (1000, 2)), **BAND))
    assert (split["frequency_hz"], split["below"], split["above"]) == (199e6, 1, 2)
    split = suggest_split(budget(table((30, 2), (200, 2), (200, 1), (1000, 1)), **BAND))
    assert (split["frequency_hz"], split["below"], split["above"]) == (201e6, 2, 1)


def test_no_split_is_offered_for_a_trifle_or_without_a_table(budget):
    assert suggest_split(budget(table((30, 1), (200, 1), (1000, 1.01)), **BAND)) is None
    assert suggest_split(budget({"u": 1})) is sweep(budget({"u": 1})) is None


def test_the_largest_table_keeps_its_peak_in_a_short_curve(budget):
    points = [[hertz, 1 + hertz % 7 / 100, 1] for hertz in np.linspace(30e6, 1e9, 100_000).tolist()]
    points[61_234][1:] = [5, 5]
    result = evaluate(budget(table() | {"by_frequency": points}, **BAND)).as_dict()
    assert max(result["curve"]["U"]) == result["miu"]["U"] == 5
    assert len(result["curve"]["U"]) < 600
    with pytest.raises(LimitError, match=r"Row 1 \(a\), by_frequency: has 100,001 points"):
        budget(table() | {"by_frequency": [*points, points[-1]]}, **BAND)
    with pytest.raises(LimitError, match="2,100,000 table points"):
        budget(*[table() | {"by_frequency": points}] * 21, **BAND)


def test_many_tables_on_different_frequencies_are_refused_before_the_work(budget):
    document = budget(*[table((30, 1), (1000, 1))] * 200, **BAND)
    rows = [
        replace(row, by_frequency=np.column_stack([np.linspace(index, 2e9, 5000), np.ones((5000, 2))]))
        for index, row in enumerate(document.contributions)
    ]
    with pytest.raises(LimitError, match="different frequencies"):
        evaluate(replace(document, contributions=tuple(rows)))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (table((50, 1), (900, 1)), "no values for 30 MHz to 50 MHz and 900 MHz to 1 GHz"),
        (table((1000, 1), (30, 1)), "point 2: frequencies must rise"),
        (table((30, 1), (1000, -1)), "point 2: its plus must not be negative"),
        (table((30, 1), (1000, None)), "point 2: its plus must be a number"),
        (table((30, True), (1000, 1)), "point 1: its plus must be a number"),
        (table((30, math.nan), (1000, 10**400)), "point 1: its plus must be a finite number"),
        (table() | {"by_frequency": [[30e6, 1]]}, "point 1 must be"),
        (table((30, 1), (1000, 1), plus=1), "plus: cannot stand beside by_frequency"),
    ],
)
def test_a_bad_table_names_its_row_and_place(budget, row, message):
    with pytest.raises(InputError, match=rf"Row 1 \(a\).*{message}"):
        evaluate(budget(row, **BAND))


def test_a_table_needs_a_band_and_shows_its_widest_while_others_are_blank(budget):
    with pytest.raises(InputError, match="frequency band"):
        evaluate(budget(table((30, 1), (1000, 2))))
    draft = budget(table((30, 1), (1000, 2)), {}, table(), **BAND)
    with pytest.raises(BlankError):
        evaluate(draft)
    assert [row and row["u"] for row in evaluate_rows(draft)] == [1, None, None]


def test_every_new_field_survives_json_and_fits_the_schema(budget):
    document = budget(
        table((30, 1), (1000, 2), uncorrected=0.5, group="Antenna"),
        {"readings": [1, 2, 4], "of": "mean", "small_sample": "dof", "reference_value": 2},
        {"calculator": {"name": "resolution", "digit": 0.1}},
        model="a + b*c",
        correlations=[["a", "b", 0.5]],
        monte_carlo={"trials": 1000},
        **BAND,
    )
    data = json.loads(json.dumps(document.as_dict()))
    jsonschema.validate(data, document_schema())
    assert data["monte_carlo"] == {"trials": 1000, "seed": 1}
    assert parse_document(data) == document
    data["contributions"][0]["by_frequency"][1][1] = 3
    assert parse_document(data) != document
    result = evaluate(document).as_dict()
    assert json.loads(json.dumps(result, allow_nan=False)) == result
