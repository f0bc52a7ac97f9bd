import pytest

from xlcge.text import parse_number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,5", 0.5), ("5%", 0.05), (" 1 234.5 ", 1234.5), ("(3)", -3), ("−2.5", -2.5), ("1.234", 1.234),
        ("0,125", 0.125), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1,234,567", 1234567), ("1'000", 1000),
        ("1\u00a0234,5", 1234.5), ("2,5E-3", 0.0025), ("12,34,567", 1234567), ("១២", 12), ("7-", -7),
    ],
)  # fmt: skip
def test_typed_numbers_are_read(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text", ["1,234", "", "-", "abc", "1 2", "nan", "inf", "1e999", "#REF!", "1.2.3", "(-3)"]
)
def test_anything_uncertain_is_not(text):
    assert parse_number(text) is None
