"""Every digit that is written is right, or a note says otherwise."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablegen.computing.rounding import Precision
from tablegen.numerics.estimate import Estimate


def estimate(value, error, draws=0):
    value, error = Decimal(value), Decimal(error)
    return Estimate(value, value - error, value + error, draws)


@pytest.mark.parametrize(
    ("precision", "value", "error", "text", "short"),
    [
        (Precision(4), "0.29500", "1e-9", "0.2950", False),
        (Precision(3), "0.99996", "1e-9", "1.00", False),
        (Precision(3), "123456", "1e-3", "1.23e+5", False),
        (Precision(3), "1.2345e-400", "1e-409", "1.23e-400", False),
        (Precision(decimals=3), "12.34567", "1e-9", "12.346", False),
        (Precision(decimals=3), "1.26e-7", "1e-15", "1.3e-7", False),
        (Precision(6), "0.1234567", "5e-6", "0.1235", True),
        (Precision(6), "0.5", "0.4", "", True),
    ],
)
def test_written(precision, value, error, text, short):
    rounded = precision.write(estimate(value, error))
    assert (rounded.text, rounded.short) == (text, short)


def test_a_probability_without_digits_is_an_upper_bound():
    rounded = Precision().write(estimate("1e-20", "1.234e-15"), probability=True)
    assert (rounded.text, rounded.bound, rounded.short) == ("1.3e-15", True, True)


def test_a_tie_is_noted():
    assert "tie" in Precision(2).write(estimate("0.125", "1e-14")).note


def test_a_simulated_value_ends_at_the_first_digit_of_its_half_width():
    rounded = Precision(9).write(estimate("0.564492", "0.00096", draws=10))
    assert (rounded.text, rounded.error) == ("0.5645", "0.00096")


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.floats(1e-30, 1e30), st.floats(-16, 0), st.integers(1, 12))
def test_no_point_of_the_interval_contradicts_the_digits(value, log_error, digits):
    found = estimate(value, value * 10**log_error)
    rounded = Precision(digits).write(found)
    if rounded.text:
        written = Decimal(rounded.text)
        unit = Decimal(1).scaleb(written.as_tuple().exponent)
        assert max(found.high - written, written - found.low) <= unit * Decimal(
            "0.55" if "tie" in rounded.note else "0.5"
        )
        assert rounded.short == (len(written.as_tuple().digits) < digits)
    else:
        assert rounded.short
