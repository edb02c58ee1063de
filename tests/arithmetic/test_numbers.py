from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactrel as xr
from exactrel.arithmetic.reading import read_printed
from exactrel.arithmetic.rounding import decimal_text


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("0.9890", "0.989", "0.0001"),
        (".9893", "0.9893", "0.0001"),
        ("96.8151%", "0.968151", "1e-6"),
        ("2.0e-05", "2e-5", "1e-6"),
        ("2.0×10^-5", "2e-5", "1e-6"),
        ("2.0 × 10⁻⁵", "2e-5", "1e-6"),
        ("−3", "-3", "1"),
        ("3/8", "3/8", None),
    ],
)
def test_a_printed_number_keeps_its_precision(text, value, unit):
    number = read_printed(text)
    assert (number.value, number.unit) == (Fraction(value), unit and Fraction(unit))


@pytest.mark.parametrize("text", ["", ".", "nan", "1/0", "1/2/3", "1_000", "0x10", "1 2", "0,5"])
def test_other_text_is_refused(text):
    with pytest.raises(xr.InputError):
        read_printed(text)


@given(st.fractions(), st.integers(-40, 40), st.integers(1, 25))
def test_rounding_agrees_with_the_decimal_module(value, power, digits):
    value *= Fraction(10) ** power
    modes = {"nearest": ROUND_HALF_EVEN, "down": ROUND_FLOOR, "up": ROUND_CEILING}
    for direction, mode in modes.items():
        expected = Context(digits, mode).divide(value.numerator, value.denominator)
        assert Decimal(decimal_text(value, digits, direction)) == expected
