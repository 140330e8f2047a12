import math

import pytest

from core import words


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (words.count(1, "firm"), "1 firm"),
        (words.count(1204, "firm"), "1,204 firms"),
        (words.listing("abc"), "a, b and c"),
        (words.listing("abcdefgh"), "a, b, c, d, e and 3 more"),
        (words.fixed(-0.0004, 2), "0.00"),
        (words.fixed(math.nan, 2), "–"),
        (words.number(-math.inf), "−∞"),
        (words.number(0.012345), "0.0123"),
        (words.number(-12345.6), "−12,346"),
        (words.percent(0.0046), "0.46%"),
        (words.percent(0.998), "99.8%"),
        (words.percent(0.99999), "> 99.9%"),
        (words.percent(1e-7), "< 0.01%"),
        (words.exact_percent(0.125), "12.5%"),
        (words.exact_percent(0.07), "7%"),
        (words.p_value(1e-30), "< 0.001"),
        (words.p_clause(0.0421), "p = 0.042"),
        (words.money(-2.853), "−2.85"),
    ],
)
def test_numbers_and_lists_are_written_as_a_person_would(written, expected):
    assert written == expected
