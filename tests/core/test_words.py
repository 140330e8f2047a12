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


@pytest.mark.parametrize(
    ("millions", "currency", "said"),
    [
        ([172.1], None, "172 million"),
        ([-2.85], None, "−2.85 million"),
        ([250, 1532], None, "250 to 1,530 million"),
        ([0], None, "0"),
        ([999.7], None, "1 billion"),
        ([1250], "EUR", "EUR 1.25 billion"),
        ([100_000], None, "100 billion"),
        ([0.04512], "£", "£45,100"),
        ([-6.58], "$", "−$6.58 million"),
        ([-6.58, 12.04], "US$", "−US$6.58 to US$12 million"),
        ([-0.5, 12.34], "EUR", "EUR −0.50 to 12.3 million"),
    ],
)
def test_money_is_read_out_in_its_currency_and_one_unit(millions, currency, said):
    assert words.amounts(millions, currency) == said
