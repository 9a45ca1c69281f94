"""No input crashes the reader, and the fast path reads what the careful one does."""

import json
import os
from contextlib import suppress
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from budgets.metrology import InputError
from budgets.readers import ReadOptions, read_traces
from budgets.readers.traces import bulk
from budgets.readers.traces.rows import parse_row
from budgets.readers.traces.trace_file import ROLES

fuzz = settings(max_examples=int(os.environ.get("EMCLAB_FUZZ_EXAMPLES", "60")), deadline=None, database=None)

WORDS = [
    *[
        "Frequency (MHz)",
        "f",
        "From",
        "To",
        "Start",
        "Stop",
        "Points",
        "Center",
        "Span",
        "Loss (dB)",
        "U (dB)",
        "k",
        "k=2",
    ],
    *[
        "re",
        "im",
        "VSWR",
        "S11",
        "QP dBuV",
        "stop dBuV",
        "Detector",
        "Trace 1",
        "Unit",
        "Pol",
        "H",
        "V",
        "Hz",
        "MHz",
        "dBm",
    ],
    *[
        "",
        "",
        "-",
        "±1",
        "1 ± 2",
        "1-2",
        "2 MHz - 1 GHz",
        "1,000",
        "1.000",
        "1,5",
        "1e308",
        "-1e308",
        "1e-320",
        "1 dB",
        '"',
        "#",
        "µ",
    ],
]
numbers = st.integers(-2, 9).map(str)
cells = st.one_of(numbers, numbers, st.sampled_from(WORDS))
rows = st.one_of(
    st.lists(cells, max_size=5),
    st.lists(numbers, min_size=2, max_size=4),
    st.lists(st.sampled_from(WORDS), max_size=5),
)
corrections = st.fixed_dictionaries(
    {},
    optional={
        "role": st.sampled_from(list(ROLES)),
        "unit": st.sampled_from(["MHz", "dB", "ratio"]),
        "sign": st.just(-1),
    },
)
kinds = st.sampled_from(["calibration", "scan", "limit"])


def check(kind, content, **options):
    with suppress(InputError):
        reading = read_traces(kind, content, options=ReadOptions.from_dict(options))
        json.dumps(reading.as_dict(), allow_nan=False)
        assert reading.traces
        for trace in reading.traces:
            assert len(trace.frequency_hz) == len(trace.values) > 0
            assert trace.uncertainty is None or len(trace.uncertainty) == len(trace.values)
            assert (np.diff(trace.frequency_hz) >= 0).all()


@fuzz
@given(
    kinds,
    st.lists(rows, max_size=8),
    st.sampled_from(";,\t "),
    st.dictionaries(st.sampled_from("ABC"), corrections, max_size=2),
)
def test_any_table_is_read_or_refused(kind, table, separator, columns):
    check(
        kind, "\n".join(map(separator.join, table)).encode(), frequency_unit="MHz", unit="dB", columns=columns
    )


@fuzz
@given(kinds, st.binary(max_size=200))
def test_any_bytes_are_read_or_refused(kind, content):
    check(kind, content)


KEYWORDS = [
    "[Version] 2.0",
    "[Number of Ports] 2",
    "[Reference] 0 1e308",
    "[Reference]",
    "[Matrix Format] Lower",
    "# Z RI",
    "# DB R 75",
]


@fuzz
@given(
    st.sampled_from(["# S", "# Y MA", "[Version] 2.0"]),
    st.lists(
        st.one_of(
            st.sampled_from(KEYWORDS),
            st.lists(st.sampled_from(["0", "1", "-1", "1e308"]), max_size=9).map(" ".join),
        ),
        max_size=6,
    ),
)
def test_any_touchstone_file_is_read_or_refused(first, lines):
    check("calibration", "\n".join([first, *lines]).encode())


def outcome(content):
    try:
        return read_traces("scan", content, options=ReadOptions("Hz", "dBm")).as_dict()
    except InputError as error:
        return str(error)


LINES = [
    "{},{}.5",
    "{};{},5;",
    "{} kHz\t{}.25 dBm",
    "{},Hz,{}.5,dBm",
    "  {}  {}",
    '"{}","{}.5"',
    "{};;{}.125;H",
]


@fuzz
@given(
    st.sampled_from(LINES),
    st.integers(45, 99),
    st.integers(0, 20),
    st.integers(0, 3),
    st.text(' ,;.\t\n"eE+-1kMx', max_size=3),
)
def test_damage_in_a_long_table_is_seen_as_in_a_short_one(line, row, column, cut, inserted):
    lines = [line.format(1000 + each, each % 7 - 3) for each in range(100)]
    lines[row] = lines[row][:column] + inserted + lines[row][column + cut :]
    content = "\n".join(lines).encode()
    with mock.patch.object(bulk, "read_like", return_value=None):
        careful = outcome(content)
    assert outcome(content) == careful, lines[row]


@pytest.mark.parametrize("line", [*LINES, "{0},{1}.5,10:{0}"])
def test_a_long_table_takes_the_fast_path(line):
    content = "\n".join(line.format(1000 + each, each % 7) for each in range(2000)).encode()
    with mock.patch("budgets.readers.traces.sources.parse_row", wraps=parse_row) as careful:
        assert len(outcome(content)["traces"][0]["values"]) == 2000
    assert careful.call_count < 100


@pytest.mark.parametrize(
    "moved", ["1070,Hz,,0.5dBm", "1070,Hz0.5,,dBm", "1070 0.5,Hz,,dBm", ",Hz,1070,dBm0.5"]
)
def test_a_number_in_the_wrong_cell_of_a_long_table_is_not_taken_for_a_level(moved):
    lines = [moved if each == 70 else f"{1000 + each},Hz,0.5,dBm" for each in range(100)]
    content = "\n".join(lines).encode()
    with mock.patch.object(bulk, "read_like", return_value=None):
        careful = outcome(content)
    assert outcome(content) == careful
