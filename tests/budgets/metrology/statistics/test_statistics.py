import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import InputError
from budgets.metrology.statistics import TOOLS, against_tolerance

FIELD, POWER = {"quantity": "field"}, {"quantity": "power"}
RADIATOR = {"artefact": "reference-radiator"}


@pytest.mark.parametrize(
    ("key", "inputs", "expected"),
    [
        ("db-to-percent", FIELD | {"decibels": 1}, {"plus_percent": "12.2", "minus_percent": "10.9"}),
        ("db-to-percent", FIELD | {"decibels": 3.99}, {"plus_percent": "58.3", "minus_percent": "36.8"}),
        ("db-to-percent", POWER | {"decibels": 10}, {"factor": "10.000", "minus_percent": "90.000"}),
        (
            "percent-to-db",
            POWER | {"meaning": "standard", "percent": 20},
            {"u_db": "0.869", "shift_db": "-0.0869"},
        ),
        (
            "percent-to-db",
            FIELD | {"meaning": "limits", "percent": 50},
            {"plus_db": "3.522", "minus_db": "6.021"},
        ),
        (
            "geometric",
            FIELD | {"readings": [1, 10, 100]},
            {"geometric_mean": "10.000", "geometric_deviation": "10.000", "deviation_db": "20.000"},
        ),
        ("geometric", POWER | {"readings": [1, 10, 100]}, {"geometric_deviation_of_mean": "3.779"}),
        ("geometric", POWER | {"readings": [9, 10, 11]}, {"variation_percent": "10.000"}),
        ("small-sample", {"count": 10}, {"spread_percent": "23.6", "s_low": "0.548", "s_high": "1.454"}),
        ("small-sample", {"count": 10, "deviation": 1}, {"sigma_low": "0.69", "sigma_high": "1.83"}),
        ("small-sample", {"count": 10}, {"limit_error_percent": "43.1"}),
        ("small-sample", {"count": 2}, {"exact_spread_percent": "75.6", "s_mean": "0.7979"}),
        ("small-sample", {"count": 10, "variation": 0.1}, {"variation_deviation": "0.0226"}),
        ("normality", {"readings": [45.2, 45.6, 44.9, 45.4, 45.1]}, {"w": "0.990"}),
        ("geometric", FIELD | {"readings": [1, 10, 100]}, {"low": "0.100", "high": "1000.0"}),
        ("series-production", {"levels": [1, 2, 3], "limit": 5}, {"k": "2.016", "margin": "0.984"}),
        ("series-production", {"levels": [*range(5)], "limit": 5}, {"k": "1.514"}),
        ("series-production", {"levels": [*range(12)], "limit": 5}, {"k": "1.192"}),
        ("series-production", {"levels": [1, 2, 3], "limit": 4, "k": 2.04}, {"margin": "-0.040"}),
        ("small-sample", {"count": 100}, {"limit_error_percent": "13.6"}),
        ("small-sample", {"count": 10, "probability": 99}, {"limit_error_percent": "59.9"}),
        ("chamber-field", {}, {"low": "0.225", "high": "2.716"}),
        ("chamber-field", {"direct": 10.54}, {"low": "8.63", "high": "12.54"}),
        ("chamber-mean", {"positions": 12}, {"power_low": "0.517", "power_high": "1.640"}),
        ("chamber-mean", {"positions": 4, "axes": 3}, {"field_low": "0.719", "field_high": "1.281"}),
        ("chamber-mean", {"positions": 12}, {"db_average_low_by": "2.507", "u_sample_db": "5.570"}),
        ("chamber-mean", {"positions": 1, "imperfection": 5.57}, {"u_site_db": "7.877"}),
        ("repeatability", {"first": 1, "second": 3, "u": 1}, {"difference": "2.000", "critical": "2.772"}),
        ("interlaboratory-spread", RADIATOR | {"results": [58, 60, 62], "claimed": 5}, {"two_s": "4.000"}),
        (
            "normalised-error",
            {"result": 56, "reference": 60, "claimed": 4, "reference_uncertainty": 3},
            {"e_n": "-0.800"},
        ),
    ],
)
def test_results_match_the_check_values(key, inputs, expected):
    results = TOOLS[key].answer(inputs)["results"]
    obtained = {name: f"{results[name]:.{len(text.partition('.')[2])}f}" for name, text in expected.items()}
    assert obtained == expected


@pytest.mark.parametrize("axes", [1, 3])
def test_the_spread_of_s_in_a_chamber_agrees_with_simulated_fields(axes):
    parts = np.random.default_rng(1).normal(size=(8000, 60, 2 * axes))
    variance, power = parts.reshape(8000, -1).var(axis=1, ddof=1), (parts**2).sum(axis=2)
    simulated = {
        "power_spread_percent": variance,
        "amplitude_spread_percent": np.sqrt(variance),
        "power_readings_percent": power.std(axis=1, ddof=1),
        "amplitude_readings_percent": np.sqrt(power).std(axis=1, ddof=1),
    }
    results = TOOLS["chamber-deviation"].answer({"positions": 60, "axes": axes})["results"]
    for name, s in simulated.items():
        assert results[name] == pytest.approx(
            100 * s.std() / s.mean(), rel=0.08 if "readings" in name else 0.03
        )


def test_a_three_axis_chamber_agrees_with_simulated_fields():
    power = (np.random.default_rng(1).normal(size=(40_000, 4, 6)) ** 2).mean(axis=2)
    results = TOOLS["chamber-mean"].answer({"positions": 4, "axes": 3})["results"]
    simulated = [
        -10 * np.log10(power).mean(),
        10 * np.log10(power).std(),
        10 * np.log10(power.mean(axis=1)).std(),
    ]
    names = ("db_average_low_by", "u_sample_db", "u_intrinsic_db")
    assert [results[name] for name in names] == pytest.approx(simulated, abs=0.02)


@pytest.mark.parametrize(
    ("key", "inputs", "verdict"),
    [
        ("repeatability", {"first": 0, "second": 2.77, "u": 1}, "agree"),
        ("repeatability", {"first": 0, "second": -2.78, "u": 1}, "disagree"),
        ("interlaboratory-spread", RADIATOR | {"results": [0.1, 0.4, 0.7], "claimed": 0.6}, "consistent"),
        ("interlaboratory-spread", RADIATOR | {"results": [58, 60, 62], "claimed": 3.99}, "exceeded"),
        (
            "normalised-error",
            {"result": 0.8, "reference": 0.3, "claimed": 0.4, "reference_uncertainty": 0.3},
            "satisfactory",
        ),
        (
            "normalised-error",
            {"result": 0, "reference": 5.01, "claimed": 4, "reference_uncertainty": 3},
            "unsatisfactory",
        ),
    ],
)
def test_a_value_on_the_limit_passes_and_one_beyond_does_not(key, inputs, verdict):
    assert TOOLS[key].answer(inputs)["verdict"]["key"] == verdict


@pytest.mark.parametrize(
    ("indication", "correction", "verdict"),
    [
        (50, 5, "usable"),
        (60, 0, "usable"),
        (61, -1, "usable-with-correction"),
        (38, 1, "grey-zone"),
        (59, 2, "grey-zone"),
        (65, -2.9, "not-usable"),
    ],
)
def test_an_instrument_is_judged_by_its_corrected_value(indication, correction, verdict):
    inputs = {"lower": 40, "upper": 60, "uncertainty": 2, "indication": indication, "correction": correction}
    assert TOOLS["tolerance"].answer(inputs)["verdict"]["key"] == verdict


def test_a_whole_table_is_judged_against_a_tolerance_at_once():
    verdicts = against_tolerance([0.1 + 0.2, -0.35, 0.5, math.nan], 0.3, np.full(4, 0.1))
    assert verdicts.tolist() == ["usable", "grey-zone", "not-usable", "not-usable"]


def test_the_worst_frequency_decides_a_comparison():
    table = [["30 MHz", 50], [1e8, 58], [3e7, 51], [1e8, 62], [1e8, 60]]
    spread = TOOLS["interlaboratory-spread"].answer(
        {"artefact": "real-eut", "frequencies": "many", "table": table, "claimed": 3}
    )
    assert [point["two_s"] for point in spread["points"]] == pytest.approx([math.sqrt(2), 4])
    assert (spread["results"]["frequency_hz"], "claimed SCU" in spread["verdict"]["sentence"]) == (1e8, True)
    table = [[3e7, 52, 50, 3], [1e8, 50, 56, 3]]
    score = TOOLS["normalised-error"].answer({"frequencies": "many", "table": table, "claimed": 4})
    assert score["verdict"]["sentence"] == "Unsatisfactory at 1 of 2 points: |E_n| is at worst 1.2, above 1."


@pytest.mark.parametrize(
    ("key", "inputs", "words"),
    [
        ("geometric", FIELD | {"readings": [3, -1]}, "readings: value 2: must be above 0"),
        ("geometric", FIELD | {"readings": [3]}, "single reading"),
        ("small-sample", {"count": 2.5}, "whole number"),
        ("small-sample", {"count": 10, "probability": 0.95}, "at least 50"),
        ("tolerance", {"lower": 2, "upper": -2, "indication": 0, "uncertainty": 1}, "upper: must be above"),
        (
            "interlaboratory-spread",
            RADIATOR | {"frequencies": "many", "table": [[3e7, 1]], "claimed": 1},
            "30 MHz",
        ),
    ],
)
def test_bad_input_is_refused_by_name(key, inputs, words):
    with pytest.raises(InputError, match=words):
        TOOLS[key].answer(inputs)


@pytest.mark.parametrize("key", TOOLS)
@settings(max_examples=60, deadline=None, derandomize=True)
@given(data=st.data())
def test_any_input_gives_finite_results_or_a_message(key, data, drawn_inputs):
    try:
        answer = TOOLS[key].answer(drawn_inputs(data, TOOLS[key].inputs))
    except InputError:
        return
    assert json.loads(json.dumps(answer, allow_nan=False)) == answer
