import json
import math
import re
import statistics
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import BlankError, InputError, LimitError, evaluate, parse_document
from budgets.metrology.calculators import CALCULATORS, calculate, describe
from budgets.metrology.calibration import mismatch

BAND_A, BAND_B = (9e3, 150e3), (150e3, 30e6)
CABLE = {"source": "known", "source_match": 0.2, "receiver_match": 0.333, "network": "magnitudes"} | {
    "s11": 0.056,
    "s22": 0.032,
    "s21": 0.89,
}
POOR_CABLE = CABLE | {"source_match": 0.333, "receiver_match": 0.5, "s11": 0.1, "s22": 0.1}
NOISE = {"noise_figure": 6, "bandwidth": "1 MHz", "limit": 19, "deviation": 0.7}
# Half the points are 6.02 dB above the others, so s = 3.0103 √(16/15).
UNEVEN, UNEVEN_S = [10] * 8 + [20] * 8, 3.10903


def run(name, band_hz=None, **inputs):
    return calculate({"name": name, **inputs}, band_hz=band_hz)


def u_of(found):
    divisor = found.k or math.sqrt({"rectangular": 3, "triangular": 6, "u-shaped": 2}[found.distribution])
    return (found.plus + found.minus) / 2 / divisor


def printed(text):
    return pytest.approx(float(text), abs=0.5 * 10 ** -len(text.partition(".")[2]))


@pytest.mark.parametrize(
    ("name", "inputs", "distribution", "plus", "minus"),
    [
        ("mismatch", CABLE, "u-shaped", "0.626", "0.675"),
        ("mismatch", POOR_CABLE, "u-shaped", "1.705", "2.123"),
        (
            "mismatch",
            {"source": "known", "source_match": 0.33, "receiver_match": 0.33},
            "u-shaped",
            "0.898",
            "1.001",
        ),
        ("mismatch", {"source": "amn-or-clamp", "receiver_match": 0.09}, "u-shaped", "0.749", "0.819"),
        ("amn-impedance", {"resistance": 5, "band_hz": BAND_A}, "triangular", "3.07", "3.60"),
        ("amn-impedance", {"resistance": 0, "band_hz": BAND_B}, "triangular", "2.60", "2.68"),
        ("distance", {"distance": 3, "error": 0.1}, "rectangular", "0.285", "0.294"),
        ("distance", {"distance": 3, "error": 0.35}, "rectangular", "0.958", "1.078"),
        ("cross-polarisation", {"rejection": 20}, "rectangular", "0.915", "0.915"),
        ("site-nsa", {"deviation": 2.6, "expanded": 1.4}, "triangular", "4.00", "4.00"),
        ("site-nsa", {"method": "apparent", "deviation": 4, "standard": 1}, "rectangular", "3.00", "3.00"),
        ("noise-floor", NOISE, "rectangular", "0.70", "0.70"),
    ],
)
def test_limits_match_the_check_values(name, inputs, distribution, plus, minus):
    found = run(name, **inputs)
    assert (found.distribution, found.plus, found.minus) == (distribution, printed(plus), printed(minus))


@pytest.mark.parametrize(
    ("name", "inputs", "u", "shift"),
    [
        ("mismatch", CABLE, "0.460", "0.000"),
        ("mismatch", POOR_CABLE, "1.353", "0.000"),
        ("mismatch-rss", CABLE, "0.3375", "0.000"),
        ("site-svswr", {"svswr": 6}, "1.33", "0.000"),
        ("site-svswr", {"svswr": 6, "method": "triangular"}, "1.22", "0.000"),
        ("resolution", {"digit": 0.1}, "0.0289", "0.000"),
        ("temperature", {"coefficient": -0.01, "excursion": 2}, "0.0115", "0.000"),
        ("skewed-triangle", {"lower": -1, "upper": 3, "mode": 0}, "0.850", "0.667"),
        ("linear-to-db", {"quantity": "power", "relative": 20}, "0.869", "-0.0869"),
        ("linear-to-db", {"quantity": "power", "relative": 2}, "0.0869", "-0.000869"),
        ("linear-to-db", {"quantity": "field", "relative": 10}, "0.869", "-0.0434"),
    ],
)
def test_u_and_the_shift_match_the_check_values(name, inputs, u, shift):
    found = run(name, **inputs)
    assert (u_of(found), found.estimate_shift) == (printed(u), printed(shift))


def test_harmonics_only_ever_raise_the_reading():
    found = run("harmonics", suppression=6)
    assert (found.plus + found.minus, -2 * found.estimate_shift) == (printed("0.973"), printed("0.973"))


def test_a_match_may_be_a_vswr_or_a_return_loss_and_a_cable_may_be_in_db():
    inputs = {"source_as": "vswr", "source_match": 1.5, "receiver_as": "return-loss", "receiver_match": 20}
    found = run("mismatch", source="known", network="db", s11_db=-20, s22_db=-40, s21_db=-10, **inputs)
    x = 0.2 * 0.1 + 0.1 * 0.01 + 0.2 * 0.1 * (0.1 * 0.01 + 0.1)
    assert found.plus == pytest.approx(20 * math.log10(1 + x))


@pytest.mark.parametrize(("attenuation", "gamma_e"), [(10, 0.15), (0, 1)])
def test_an_attenuator_hides_the_eut_by_its_round_trip(attenuation, gamma_e):
    found = run(
        "mismatch", source="attenuated", attenuation=attenuation, source_match=0.05, receiver_match=0.2
    )
    assert found.plus == pytest.approx(20 * math.log10(1 + gamma_e * 0.2))


def test_mismatch_takes_arrays():
    x = mismatch.mismatch_product([0.33, 1], np.array([0.33, 0.09]))
    assert np.array(mismatch.mismatch_limits(x)) == pytest.approx(
        np.array([[0.898, 0.749], [1.001, 0.819]]), abs=5e-4
    )
    with pytest.raises(ValueError, match="Γr must be a magnitude"):
        mismatch.mismatch_product(1, [0.1, math.nan])


def searched_amn_limits(impedance, nominal):
    """The defining formula, tried on a grid of EUT reactances."""
    jx = 20j * np.tan(np.linspace(-1.5707, 1.5707, 1501))[:, None, None]
    error = -20 * np.log10(np.abs(impedance * (nominal + jx) / (nominal * (impedance + jx))))
    return pytest.approx((error.max(), -error.min()), abs=0.005)


def nominal_amn(hz, resistance):
    return 1 / (1 / 50 + 1 / (resistance + 2j * np.pi * hz * 50e-6))


@pytest.mark.parametrize(("resistance", "band"), [(5, BAND_A), (5, (9e3, 20e3)), (5, BAND_B), (0, BAND_B)])
def test_amn_limits_agree_with_a_search_of_the_defining_formula(resistance, band):
    nominal = nominal_amn(np.geomspace(*band, 20), resistance)[:, None]
    circle = nominal + 0.1 * abs(nominal) * np.exp(2j * np.pi * np.arange(72) / 72)
    found = run("amn-impedance", band, resistance=resistance, tolerance=10)
    assert (found.plus, found.minus) == searched_amn_limits(circle, nominal)


def test_a_measured_amn_counts_only_the_points_that_bear_on_the_band():
    table = [["30 MHz", 47, -8], ["9 kHz", 1, 80], [150e3, 36, 43], [1e6, 51, 12]]
    found = run("amn-impedance", BAND_B, basis="measured", resistance=0, impedance=table)
    measured = np.array([47, 36, 51]) * np.exp(1j * np.radians([-8, 43, 12]))
    assert (found.plus, found.minus) == searched_amn_limits(
        measured, nominal_amn(np.array([30e6, 150e3, 1e6]), 0)
    )


def test_the_noise_floor_shows_its_level_and_the_signal_to_noise_ratio():
    lines = dict(run("noise-floor", **NOISE).working["steps"])
    assert (lines["Noise floor at the input"], lines["S/N at the limit"]) == ("−1 dB(µV)", "20 dB")
    with pytest.raises(BlankError, match="S/N = 20 dB"):
        run("noise-floor", **NOISE | {"deviation": None})


def test_a_preamplifier_is_cascaded():
    preamplifier = {"preamplifier": "yes", "preamplifier_noise_figure": 0, "preamplifier_gain": 10}
    found = run("noise-floor", **NOISE | preamplifier | {"noise_figure": 10})
    assert found.working["steps"][0][1] == f"{10 * math.log10(1 + 9 / 10):.2f} dB"


@pytest.mark.parametrize(("spread", "factor", "dof"), [("plain", 1, 15), ("eta", math.sqrt(15 / 13), None)])
def test_field_uniformity_is_the_spread_in_db_and_prints_which(spread, factor, dof):
    found = run("field-uniformity", readings=UNEVEN, spread=spread)
    assert (u_of(found), found.dof, found.evaluation) == (
        pytest.approx(UNEVEN_S * factor, rel=1e-5),
        dof,
        "A",
    )
    assert ("η" in found.working["formula"]) == (spread == "eta")
    assert found.estimate_shift == 0
    # Two heaps are no normal distribution.
    assert ["Shapiro-Wilk" in each for each in found.warnings] == [True]


def test_field_uniformity_in_db_is_not_converted_again():
    found = run("field-uniformity", readings=UNEVEN, scale="db", spread="plain")
    assert found.plus == pytest.approx(statistics.stdev(UNEVEN))


def test_the_worst_frequency_in_the_band_sets_the_field_uniformity():
    table = [[80e6, *[10] * 15, 11], ["450 MHz", *UNEVEN], [1e9, *[10] * 16], [2e9, *[1] * 8, *[30] * 8]]
    found = run("field-uniformity", (80e6, 1e9), frequencies="many", table=table, spread="plain")
    assert found.plus == pytest.approx(UNEVEN_S, rel=1e-5)
    assert ["Worst frequency", "450 MHz"] in found.working["steps"]


def test_another_budget_is_blank_until_its_revision_is_filled_in():
    with pytest.raises(BlankError, match="UB-0003"):
        run("budget", budget="UB-0003")
    spec = {"name": "budget", "budget": "UB-0003", "revision": 2, "u_c": 0.9, "unit": "dB", "dof": 12}
    found = calculate(spec, unit="dB")
    assert (u_of(found), found.dof, found.warnings) == (0.9, 12, ())
    assert "budget is in %" in calculate(spec, unit="%").warnings[0]


@pytest.mark.parametrize(
    ("name", "inputs", "words"),
    [
        ("linear-to-db", {"quantity": "power", "relative": 31}, "Above 30 %"),
        ("noise-floor", NOISE | {"deviation": 0.04}, "0.7 dB at 20 dB"),
        ("noise-floor", NOISE | {"limit": -2}, "not below the limit"),
        ("field-uniformity", {"readings": UNEVEN[1:]}, "15 readings"),
    ],
)
def test_doubtful_inputs_warn(name, inputs, words):
    assert words in run(name, **inputs).warnings[0]


@pytest.mark.parametrize(
    ("name", "inputs", "field", "words"),
    [
        ("nothing", {}, "name", "one of"),
        ("mismatch", {"source": "amn-or-clamp", "receiver_match": 1}, "receiver_match", "x ≥ 1"),
        ("mismatch-rss", {"source": "amn-or-clamp", "receiver_match": 1}, "receiver_match", "x ≥ 1"),
        ("mismatch", CABLE | {"source": "amn-or-clamp"}, "source_match", "applies only"),
        ("mismatch", CABLE | {"source_match": 2}, "source_match", "VSWR"),
        ("mismatch", CABLE | {"source_as": "vswr"}, "source_match", "at least 1"),
        ("amn-impedance", {"resistance": 0, "band_hz": BAND_A}, "tolerance", "no limit"),
        (
            "amn-impedance",
            {
                "resistance": 0,
                "band_hz": BAND_B,
                "basis": "measured",
                "impedance": [[150e3, 36, 43], [1e7, 50, 0]],
            },
            "impedance",
            "10 MHz to 30 MHz is missing",
        ),
        ("distance", {"distance": 3, "error": 3}, "error", "smaller"),
        ("distance", {"distance": 3, "error": 0.1, "eror": 1}, "eror", "unknown"),
        ("site-nsa", {"method": "apparent", "deviation": 2, "standard": 1}, "deviation", "2 u_m"),
        ("skewed-triangle", {"lower": -1, "upper": 3, "mode": 4}, "mode", "between"),
        ("field-uniformity", {"readings": [10]}, "readings", "single reading"),
        ("field-uniformity", {"readings": [10, 0]}, "readings", "above 0"),
        ("field-uniformity", {"readings": [10, "x"]}, "readings", "value 2"),
        ("field-uniformity", {"frequencies": "many", "table": [[1e8, 1]]}, "table", "line 1: must have 17"),
    ],
)
def test_bad_input_is_refused_by_name(name, inputs, field, words):
    with pytest.raises(InputError, match=words) as refused:
        run(name, **inputs)
    assert (refused.type, refused.value.problems[0].field) == (InputError, f"calculator.{field}")


def test_the_kind_of_source_is_never_assumed():
    with pytest.raises(BlankError, match=r"calculator\.source: is required"):
        run("mismatch", source_match=0.2, receiver_match=0.2)


def test_too_many_readings_are_over_the_limit():
    with pytest.raises(LimitError, match="100000"):
        run("field-uniformity", readings=[1] * 100_001)


def test_the_description_is_json_and_a_condition_names_an_earlier_choice():
    for calculator in json.loads(json.dumps(describe())):
        choices = {}
        for each in calculator["inputs"]:
            assert all(set(values) <= choices[name] for name, values in each["when"].items())
            choices[each["name"]] = set(dict(each["choices"]))


@pytest.mark.parametrize("name", CALCULATORS)
@settings(max_examples=60, deadline=None, derandomize=True)
@given(data=st.data())
def test_any_input_gives_finite_limits_or_a_message(name, data, drawn_inputs):
    calculator = CALCULATORS[name]
    inputs = drawn_inputs(data, (*calculator.inputs, *calculator.resolved))
    try:
        found = run(name, data.draw(st.sampled_from([None, BAND_A, (0, 1e30), (1e-30, 1)])), **inputs)
    except InputError:
        return
    assert min(found.plus, found.minus) >= 0
    json.dumps([found.plus, found.minus, found.estimate_shift, found.working], allow_nan=False)


def test_the_rows_in_the_manual_evaluate_in_a_budget():
    manual = (Path(__file__).parents[4] / "docs" / "calculators.md").read_text(encoding="utf-8")
    rows = [json.loads(block) for block in re.findall(r"```json(.*?)```", manual, re.DOTALL)]
    document = {"format": "emclab-budget/1", "title": "Manual", "measurement_type": "general", "unit": "dB"}
    result = evaluate(parse_document(document | {"contributions": rows})).as_dict()
    # A VSWR of 1.2 is Γ = 1/11, so the limits lie 20 lg 1.2 apart.
    expected = [0.17088, 10 * math.log10(1.2) / math.sqrt(2)]
    assert [row["u"] for row in result["contributions"]] == pytest.approx(expected, abs=5e-6)
    assert all(f"`{name}`" in manual for name in CALCULATORS)


def test_the_larger_limit_of_a_mismatch_holds_on_both_sides():
    found = run("mismatch", source="known", source_match=0.33, receiver_match=0.33, half_width="larger")
    assert u_of(found) == printed("0.708")


def test_a_log_normal_row_gives_its_geometric_interval():
    found = run("log-normal", quantity="power", given_as="decibels", decibels=2)
    figures = [float(each) for _, text in found.working["steps"] for each in re.findall(r"[\d.]+", text)]
    assert (u_of(found), figures[:3]) == (2, pytest.approx([1.585, 0.398, 2.512], abs=0.006))
    assert u_of(run("log-normal", quantity="field", factor=10)) == 20


def test_a_chain_counts_each_pair_of_ports_that_face_each_other():
    assert u_of(run("mismatch-chain", source=0.7, load=0.333, between=[[0, 0, 0.912]])) == printed("1.19")
    # One two-port gives the root sum of squares of IEC TR 61000-1-6 A.3.
    assert u_of(run("mismatch-chain", source=0.2, load=0.333, between=[[0.056, 0.032, 0.89]])) == printed(
        "0.338"
    )


def test_a_rise_time_is_freed_of_the_measuring_system():
    found = run("rise-time", measured=850, alpha_limit=0.05, bandwidth="2 GHz", bandwidth_limit=0)
    best = 850 + found.estimate_shift
    assert (best, best - found.minus) == (printed("831.8"), pytest.approx(math.sqrt(850**2 - 200**2)))
