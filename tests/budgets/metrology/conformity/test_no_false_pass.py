"""What must hold of a verdict for any traces."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology.calibration.tables import Series
from budgets.metrology.conformity.assessment import assess_traces
from budgets.metrology.conformity.decision import Rule, Uncertainty
from budgets.metrology.conformity.levels import Factor, conversion, corrected
from budgets.metrology.conformity.limit_lines import LimitLine, parse_limit
from budgets.metrology.conformity.traces import Measured

seeded = settings(max_examples=150, derandomize=True, deadline=None)
STEP = 1e6
# Three points lie within one bandwidth of the step, and the others far apart.
HERTZ = np.array([900e3, 950e3, STEP - 3e3, STEP, STEP + 3e3, 1050e3, 1100e3])
BAND = HERTZ[0], HERTZ[-1]
MAINS = parse_limit(
    {"standard": "Test", "edition": "1", "port": "Mains", "unit": "dBµV", "measurement_types": ["general"]}
    | {"lines": [{"detector": "peak", "segments": [[1, 2, 50, 50]]}]}
)


def limit(below=50, above=56):
    lines = tuple(
        LimitLine(detector, ((BAND[0], STEP, *[below - less] * 2), (STEP, BAND[1], *[above - less] * 2)))
        for detector, less in (("quasi-peak", 0), ("average", 6))
    )
    return replace(MAINS, lines=lines)


def assessed(traces, line=None):
    return assess_traces(traces, line or limit(), [Uncertainty(name="U", u_lab=3)], Rule("simple"))


@st.composite
def measured(draw, conductors=("L", "N", None), detectors=("quasi-peak", "average")):
    is_sweep = detectors == ("peak",)
    places = list(range(len(HERTZ))) if is_sweep else sorted(draw(st.sets(st.integers(0, 6), min_size=1)))
    choices = st.sampled_from([30, 30, 30, 30, 43, 47, 53] + [58] * is_sweep)
    return Measured(
        name="trace",
        detector=draw(st.sampled_from(detectors)),
        polarisation=None,
        conductor=draw(st.sampled_from(conductors)),
        frequency_hz=HERTZ[places],
        levels=np.array([draw(choices) for _ in places], dtype=float),
        swept=[BAND] if is_sweep else None,
    )


def traces(*conductors):
    sweeps = st.lists(measured(conductors, ("peak",)), min_size=1, max_size=2)
    return st.builds(list.__add__, sweeps, st.lists(measured(conductors), max_size=4))


def verdicts(result):
    return {(part["detector"], part["conductor"]): part["verdict"] for part in result["parts"]}


@seeded
@given(traces("L"), st.integers(0, 8), st.integers(0, 8))
def test_lowering_a_limit_never_makes_a_pass(given_traces, below, above):
    if assessed(given_traces, limit(50 - below, 56 - above))["verdict"] == "pass":
        assert assessed(given_traces)["verdict"] == "pass"


@seeded
@given(traces("L"), st.data())
def test_raising_a_level_never_makes_a_pass(given_traces, data):
    place = data.draw(st.integers(0, len(given_traces) - 1))
    trace = given_traces[place]
    # A final settles the flanks of the point it was made on, so a sweep's points at the step rise together.
    rises = np.array([data.draw(st.integers(0, 15)) for _ in trace.levels])
    if trace.swept:
        rises[2:5] = rises[3]
    raised = [*given_traces[:place], replace(trace, levels=trace.levels + rises), *given_traces[place + 1 :]]
    if assessed(raised)["verdict"] == "pass":
        assert assessed(given_traces)["verdict"] == "pass"


@seeded
@given(traces("N"), measured(("L", None)) | measured(("L", None), ("peak",)))
def test_a_trace_settles_nothing_on_another_conductor(of_neutral, other):
    before, after = verdicts(assessed(of_neutral)), verdicts(assessed([*of_neutral, other]))
    for part, verdict in before.items():
        if part[1] == "N" and verdict in ("needs-final", "fail"):
            assert after[part] in (verdict, "fail")


@seeded
@given(traces(None), measured((None,)))
def test_a_trace_settles_nothing_in_the_other_polarisation(given_traces, other):
    line = replace(limit(), polarisations=("horizontal", "vertical"))
    vertical = [replace(each, polarisation="vertical") for each in given_traces]

    def of_vertical(all_traces):
        return [
            each["verdict"]
            for each in assessed(all_traces, line)["parts"]
            if each["polarisation"] == "vertical"
        ]

    assert of_vertical([*vertical, replace(other, polarisation="horizontal")]) == of_vertical(vertical)


@seeded
@given(traces("L", "N", None), st.data())
def test_the_order_of_traces_changes_nothing(given_traces, data):
    assert verdicts(assessed(data.draw(st.permutations(given_traces)))) == verdicts(assessed(given_traces))


@pytest.mark.parametrize("values", [[1, 1, 3, 3], [3, 3, 1, 1]])
@pytest.mark.parametrize(("sign", "level"), [(1, 43), (-1, 39)])
def test_on_a_step_of_a_correction_the_higher_level_holds(values, sign, level):
    table = Series("table", np.array([1.0, 2, 2, 3]), np.array(values, dtype=float))
    factor = Factor(table=table, sign=sign, unit="dB", quantity="loss")
    assert corrected(np.array([2.0]), np.array([40.0]), 0, [factor]).tolist() == [level]


def test_a_transfer_admittance_makes_a_current_of_a_voltage():
    table = Series("probe", np.array([1.0, 3]), np.array([-14.0, -14]))
    factor = Factor(table=table, sign=1, unit="dBS", quantity="transfer-admittance")
    assert conversion("dBµV", "dBµA", [factor]) == []
