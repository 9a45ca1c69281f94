"""Limit lines, units, and the shape of a trace."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import InputError
from budgets.metrology.calibration.tables import Series
from budgets.metrology.conformity.levels import Factor, conversion
from budgets.metrology.conformity.limit_lines import LimitLine
from budgets.metrology.conformity.peaks import covered_spans, distinct_peaks, is_sweep, remeasured, uncovered
from budgets.metrology.conformity.plot import trace_curve
from budgets.metrology.conformity.traces import Measured

CLASS_B = LimitLine("quasi-peak", ((150e3, 500e3, 66, 56), (500e3, 5e6, 56, 56), (5e6, 30e6, 60, 60)))


def at(line, *hertz):
    return line.at(np.array(hertz, dtype=float)).round(2).tolist()


def test_a_limit_slopes_in_lg_f_and_the_lower_holds_on_a_step():
    assert at(CLASS_B, 149_999, 150e3, 300e3, 5e6, 5e6 + 1, 30e6) == [np.inf, 66, 60.24, 56, 60, 60]


def test_the_lower_holds_in_an_overlap_and_none_in_a_gap():
    line = LimitLine("peak", ((10, 30, 0, 20), (20, 40, 12, 12), (50, 60, -3, -3)), "linear")
    assert at(line, 15, 21, 25, 45, 50) == [5, 11, 12, np.inf, -3]
    assert line.spans == [(10, 40), (50, 60)]


def test_a_line_cut_short_keeps_its_slope():
    assert at(CLASS_B.up_to(300e3), 300e3, 301e3) == [60.24, np.inf]


def factor(unit, quantity="loss", **more):
    return Factor(table=Series("table", np.ones(1), np.ones(1)), sign=1, unit=unit, quantity=quantity, **more)


@pytest.mark.parametrize(
    ("unit", "limit_unit", "factors", "offset"),
    [
        ("dBm", "dBµV", [], 106.99),
        ("dBm", "dBm", [], 0),
        ("dB(uV/m)", "dBµV/m", [], 0),
        ("dBmV", "dBµV/m", [factor("dB/m")], 60),
        ("dBµV", "dBµA", [factor("dBΩ")], 0),
        ("dBµV", "dBpW", [factor("dB", of_clamp=True)], -16.99),
        ("dBµV", "dBpW", [factor("dB", "correction", of_clamp=True)], 0),
    ],
)
def test_readings_come_to_the_unit_of_the_limit(unit, limit_unit, factors, offset):
    assert round(sum(value for _, value in conversion(unit, limit_unit, factors)), 2) == offset


@pytest.mark.parametrize(
    ("unit", "limit_unit", "factors", "message"),
    [
        ("dBµV", "dBµV/m", [], "but the limit is in dBµV/m"),
        ("dBµV", "dBµV", [factor("dB/m")], "but the limit is in dBµV"),
        ("dBµV/m", "dBµV/m", [factor("dB/m")], "twice"),
        ("dBµV", "dBµA", [factor("dB/m"), factor("dBΩ")], "two transducer factors"),
    ],
)
def test_units_that_do_not_agree_are_refused(unit, limit_unit, factors, message):
    with pytest.raises(InputError, match=message):
        conversion(unit, limit_unit, factors)


def test_one_broad_noisy_emission_is_one_peak():
    hertz = np.geomspace(1e5, 1e8, 200_000)
    levels = np.random.default_rng(1).uniform(0, 1, len(hertz))
    for centre, height in ((1e6, 30), (1e7, 20)):
        levels += height * np.exp(-((np.log(hertz / centre) / 0.3) ** 2))
    levels[170_001] = 25
    found = hertz[distinct_peaks(hertz, levels, 10)]
    assert found == pytest.approx([1e6, hertz[170_001], 1e7], rel=0.05)


@settings(max_examples=25, deadline=None)
@given(st.lists(st.integers(0, 99), min_size=1, max_size=20, unique=True), st.integers(0, 499))
def test_thinning_never_drops_a_peak(places, shift):
    hertz, levels = np.geomspace(1e5, 1e8, 50_000), np.zeros(50_000)
    spikes = np.array(places) * 500 + shift
    levels[spikes] = 1 + np.arange(len(spikes))
    trace = Measured(name="", detector="peak", polarisation=None, frequency_hz=hertz, levels=levels, swept=[])
    curve = trace_curve(trace, (1e5, 1e8), 400)
    assert len(curve["x"]) <= 802
    assert set(zip(hertz[spikes], levels[spikes], strict=True)) <= set(
        zip(curve["x"], curve["y"], strict=True)
    )


def test_a_hole_in_a_sweep_is_not_covered_but_a_change_of_step_is():
    hertz = np.concatenate(
        [np.arange(1e6, 2e6, 1e3), np.arange(2e6, 9e6, 5e4), np.arange(20e6, 30.01e6, 5e4)]
    )
    assert is_sweep(hertz)
    assert uncovered([(1e6, 30e6)], covered_spans(hertz, sweep=True)) == [(8.95e6 + 4500, 20e6 - 4500)]


def test_a_long_list_of_chosen_frequencies_is_no_sweep():
    assert not is_sweep(np.sort(np.random.default_rng(1).uniform(1e6, 30e6, 300)))


def test_a_final_measurement_settles_its_own_emission_and_no_higher_neighbour():
    hertz = 1e6 + 4e3 * np.arange(-3, 4)
    settled = remeasured(hertz, np.array([55, 58, 60, 62, 60, 70, 55.0]), np.array([1e6]), sweep=True)
    assert settled.tolist() == [False, True, True, True, True, False, False]


def test_a_final_measurement_in_a_hole_settles_nothing():
    hertz = np.concatenate([np.arange(1e6, 2e6, 3e4), np.arange(20e6, 21e6, 3e4)])
    assert not remeasured(hertz, np.zeros(len(hertz)), np.array([5e6]), sweep=True).any()
    assert remeasured(hertz, np.zeros(len(hertz)), np.array([1.012e6]), sweep=True).nonzero()[0].tolist() == [
        0
    ]
