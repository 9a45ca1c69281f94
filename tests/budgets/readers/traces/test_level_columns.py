"""No word loses a scan's levels, and no limit or raw reading passes for levels."""

import math

import pytest

from budgets.readers import ReadError, ReadOptions, read_traces

MEGAHERTZ = [0.15, 0.18, 0.22, 0.27, 0.33, 0.4, 0.5, 1, 2, 4, 8, 16]
NOISY = [24.1, 35.6, 31.2, 26.1, 39.9, 29.2, 32.4, 44.6, 23.5, 28.4, 35.3, 21.7]
QUIET = [4.6, 16.3, 9.1, 6.8, 15.0, 9.6, 12.5, 19.2, 4.2, 11.7, 15.5, 3.1]
FACTOR = [10 + at / 2 for at in range(12)]
STEPS = [40] * 7 + [47] * 5
# From 66 to 56, straight in lg f, and then two steps.
SLOPED = [round(66 - 10 * math.log10(f / 0.15) / math.log10(0.5 / 0.15), 1) for f in MEGAHERTZ[:7]]
SLOPED += [56, 56, 56, 60, 60]
FLOOR_WITH_PEAK = [20] * 5 + [55] + [20] * 6
FLOOR_WITH_HUMP = [20] * 5 + [55] * 2 + [20] * 5


def minus(first, second):
    return [round(one - other, 2) for one, other in zip(first, second, strict=True)]


def scan(headings, *columns):
    rows = zip(MEGAHERTZ, *columns, strict=True)
    return "\n".join([f"f (MHz);{headings}", *(";".join(map(str, row)) for row in rows)])


def levels(reading):
    return [trace.values.tolist() for trace in reading.traces]


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("Standby (dBµV);Current limit mode (dBµV)", (QUIET, NOISY)),
        ("Standby (dBµV);Current limit mode", (QUIET, NOISY)),
        ("Standby (dBµV);Current limit mode (dBµV)", (QUIET, FLOOR_WITH_PEAK)),
        ("Standby (dBµV);Current limit mode (dBµV)", (QUIET, FLOOR_WITH_HUMP)),
        ("Common mode (dBµV);Diff mode (dBµV);Delta (dB)", (QUIET, NOISY, minus(NOISY, QUIET))),
        ("Peak (dBµV);Limit (dBµV)", (QUIET, NOISY)),
        ("Peak (dBµV);Level over limit (dBµV)", (QUIET, [""] * 11 + [52.3])),
        ("Final level (dBµV);Reading (dBµV)", ([22.1] + [""] * 11, NOISY)),
        ("Final level (dBµV);Reading (dBµV)", (QUIET, NOISY)),
        ("Peak (dBµV);Class B (dBµV)", (NOISY, STEPS)),
        ("Peak (dBµV);Raja (dBµV)", (NOISY, SLOPED)),
        ("Peak (dBµV);Raja (dBµV)", (NOISY, [54] * 12)),
    ],
)
def test_a_column_that_the_numbers_leave_open_is_asked_about(read, headings, columns):
    with pytest.raises(ReadError, match=r"numbers in column C .* Say what"):
        read("scan", scan(headings, *columns))
    answered = read("scan", scan(headings, *columns), columns={"C": {"role": "value", "unit": "dBµV"}})
    assert levels(answered)[1] == [each for each in columns[1] if each != ""]


@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ("Peak (dBµV);Limit for household goods (dBµV)", (NOISY, SLOPED)),
        ("Peak (dBµV);Raja (dBµV);Vara (dB)", (NOISY, STEPS, minus(STEPS, NOISY))),
        ("Peak (dBµV);Limit (dBµV);Distance to limit (dBµV)", (NOISY, STEPS, minus(NOISY, STEPS))),
        ("Lukema (dBµV);Kerroin (dB);Tulos (dBµV/m)", (minus(NOISY, FACTOR), FACTOR, NOISY)),
        (
            "Lukema (dBµV);AF (dB/m);Gain (dB);Tulos (dBµV/m)",
            (minus(NOISY, [-7] * 12), [13] * 12, [20] * 12, NOISY),
        ),
        ("Reading (dBµV);Gain (dB);Level (dBµV)", (minus(NOISY, [-20] * 12), [20] * 12, NOISY)),
    ],
)
def test_the_numbers_show_a_limit_a_margin_or_a_raw_reading(read, headings, columns):
    assert levels(read("scan", scan(headings, *columns))) == [NOISY]


def test_a_reading_and_its_result_in_one_unit_are_asked_about(read):
    text = scan("Lukema (dBµV);Kerroin (dB);Tulos (dBµV)", minus(NOISY, FACTOR), FACTOR, NOISY)
    with pytest.raises(ReadError, match="may be a raw reading"):
        read("scan", text)
    assert levels(read("scan", text, columns={"B": {"role": "skip"}})) == [NOISY]


@pytest.mark.parametrize("columns", [(NOISY, FLOOR_WITH_PEAK), (NOISY, [10] * 12), (FLOOR_WITH_PEAK, STEPS)])
def test_a_flat_trace_is_read(read, columns):
    assert levels(read("scan", scan("Peak (dBµV);Average (dBµV)", *columns))) == list(columns)


def test_the_first_reader_goes_by_the_headings_alone():
    text = scan("Standby (dBµV);Current limit mode (dBµV);Class B (dBµV)", QUIET, NOISY, STEPS)
    assert levels(read_traces("scan", text.encode(), options=ReadOptions.from_stored({}))) == [QUIET, STEPS]


def test_numbers_too_large_to_add_up_are_refused(read):
    with pytest.raises(ReadError):
        read("scan", "f (MHz);Peak (dBµV)\n1e308;1\n1.1e308;2\n1.2e308;4\n1.3e308;3\n")
