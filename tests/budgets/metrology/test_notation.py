from decimal import Decimal

import pytest

from budgets.metrology import Rounding, parse_frequency, parse_limits, parse_number, state, symbol_parts


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_number, "0,5", 0.5),
        (parse_number, "0,125", 0.125),
        (parse_number, " −1.5e-3 ", -0.0015),
        (parse_limits, "±1.5", (1.5, 1.5)),
        (parse_limits, "+/- 1,5", (1.5, 1.5)),
        (parse_limits, "+0.7/-0.8", (0.7, 0.8)),
        (parse_limits, "−0,8 / +0,7", (0.7, 0.8)),
        (parse_limits, "+1/0", (1, 0)),
        (parse_limits, "0/-0.2", (0, 0.2)),
        (parse_limits, "0/+1", (1, 0)),
        (parse_frequency, "150 kHz", 150e3),
        (parse_frequency, "0,15MHz", 150e3),
        (parse_frequency, "1.001 GHz", 1001e6),
        (parse_frequency, "1e6", 1e6),
    ],
)
def test_what_people_type_is_understood(parse, text, value):
    assert parse(text) == value


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_number, "nan", "not a number"),
        (parse_number, "1e999", "too large"),
        (parse_number, "1,000", "ambiguous"),
        (parse_limits, "-0.5", "negative"),
        (parse_limits, "+0.5", "both sides"),
        (parse_limits, "1/2", "with their signs"),
        (parse_frequency, "30 mHz", "millihertz"),
        (parse_frequency, "30 dB", "not a frequency"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


def test_a_correction_is_set_with_a_delta():
    parts = [symbol_parts(symbol) for symbol in ("dV_sw", "d_size", "dd", "drift", "d")]
    assert parts == [("δV", "sw"), ("δ", "size"), ("δd", ""), ("drift", ""), ("d", "")]


@pytest.mark.parametrize("digits", [2, 3])
def test_stating_agrees_with_decimal_arithmetic_on_and_beside_every_tie(digits):
    for mantissa in range(10 ** (digits - 1), 10**digits):
        for exponent in range(-6, 2):
            step = Decimal(1).scaleb(exponent)
            below, above = mantissa * step, (mantissa + 1) * step
            tie = float(below + step / 2)
            # Binary noise below a tie still rounds up; a true difference does not.
            for factor, expected in (
                (1, above),
                (1 - 1e-14, above),
                (1 + 1e-6, above),
                (1 - 1e-11, below),
                (1 - 1e-6, below),
            ):
                text = state(tie * factor, Rounding(digits))
                assert Decimal(text) == expected
                assert "." not in text or len(text.replace(".", "").lstrip("0")) == digits
                assert not text.endswith(".")
