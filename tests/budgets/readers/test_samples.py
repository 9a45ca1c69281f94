"""Files as instruments and labs saved them. They may not be copied, so these tests skip without them."""

import json
from pathlib import Path

import pytest

from budgets.readers import ReadOptions, read_traces

SAMPLES = Path(__file__).parents[4] / "shared" / "samples"
INDEX = SAMPLES / "expected.json"
EXPECTED = json.loads(INDEX.read_text(encoding="utf-8")) if INDEX.exists() else {}


@pytest.mark.parametrize("name", [name for name in EXPECTED if not name.startswith("budgets/")])
def test_a_sample_reads_as_expected(name):
    case = EXPECTED[name]
    traces = read_traces(
        case["kind"], (SAMPLES / name).read_bytes(), options=ReadOptions(**case["options"])
    ).traces
    for trace, expected in zip(traces[: len(case["traces"])], case["traces"], strict=True):
        assert (trace.unit, len(trace.values)) == (expected["unit"], expected["points"])
        assert [trace.frequency_hz[0], trace.values[0]] == pytest.approx(
            expected["first"], rel=1e-12, abs=1e-6
        )
        assert [trace.frequency_hz[-1], trace.values[-1]] == pytest.approx(
            expected["last"], rel=1e-12, abs=1e-6
        )
        assert trace.values.max() == pytest.approx(expected["max"], abs=1e-6)
    if case["kind"] == "scan":
        assert len(traces) == len(case["traces"])
    if case["kind"] == "limit":
        assert list(map(list, traces[0].segments)) == case["first_trace_segments"]
