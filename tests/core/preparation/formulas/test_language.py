"""The language, against an evaluator that goes row by row, and against any text at all."""

import math
import operator
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.preparation.formulas.columns import PanelScope
from core.preparation.formulas.evaluation import evaluate
from core.preparation.formulas.syntax import parse
from support.panels import panel_of

NAN = math.nan
CELLS = {
    "firm": list("AAAAABBBC"),
    "period": [2001, 2002, 2003, 2005, 2006, 2007, 2008, 2009, 2009],
    "a": [1, 0, -2, NAN, 4, 0.5, 1, NAN, -0.5],
    "b b": [0, 0, 3, 2, NAN, -1, 1, NAN, 2],
    "kind": ["x", "Y", None, "x", "z", "y", "x", "x", None],
    "opened": ["2001-03-04", "2010-12-31", None, *["2011-01-01"] * 6],
}
PANEL = panel_of(CELLS)
ROWS = {key: row for row, key in enumerate(zip(CELLS["firm"], CELLS["period"], strict=True))}


def values(text):
    return evaluate(parse(text), PanelScope(PANEL, PANEL.resolver)).values


def power(base, exponent):
    if (base == 0 and exponent < 0) or (base < 0 and math.isfinite(base * exponent) and exponent % 1):
        return NAN
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf


STRICT = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "({} * {})": operator.mul,
    "({} / {})": lambda x, y: x / y if y else NAN,
    "({} ** {})": power,
    "({} < {})": operator.lt,
    "({} >= {})": operator.ge,
    "({} == {})": operator.eq,
    "({} != {})": operator.ne,
    "({} <= {} < {})": lambda x, y, z: x <= y < z,
    "({} and {})": lambda x, y: bool(x and y),
    "({} or {} or {})": lambda x, y, z: bool(x or y or z),
    "(not {})": operator.not_,
    "(-{})": operator.neg,
    "({} in [1, -2])": lambda x: x in (1, -2),
    "({} not in [0])": lambda x: x != 0,
    "log({})": lambda x: math.log(x) if x > 0 else NAN,
    "exp({})": lambda x: math.exp(x) if x < 709.78 else math.inf,
    "abs({})": abs,
    "min({}, {})": min,
    "max({}, {}, {})": max,
}
LENIENT = {
    "where({}, {}, {})": lambda test, x, y: NAN if math.isnan(test) else x if test else y,
    "first_of({}, {}, {})": lambda *xs: next((x for x in xs if not math.isnan(x)), NAN),
    "is_missing({})": math.isnan,
}
LAGS = {"lag({}, 1)": 1, "lag({}, 2)": 2}
LEAVES = {
    **{str(number): lambda row, number=number: number for number in (0, 1, 2, 0.5)},
    "a": CELLS["a"].__getitem__,
    "`B B`": CELLS["b b"].__getitem__,
    "(kind == 'y')": lambda row: NAN if CELLS["kind"][row] is None else CELLS["kind"][row] in "yY",
}
formulas = st.recursive(
    st.sampled_from(list(LEAVES)).map(lambda leaf: (leaf,)),
    lambda inner: st.sampled_from([*STRICT, *LENIENT, *LAGS]).flatmap(
        lambda form: st.tuples(st.just(form), *[inner] * form.count("{}"))
    ),
    max_leaves=8,
)


def text_of(tree):
    return tree[0].format(*map(text_of, tree[1:]))


def in_row(tree, row):
    form, *operands = tree
    if form in LEAVES:
        return float(LEAVES[form](row))
    if form in LAGS:
        earlier = ROWS.get((CELLS["firm"][row], CELLS["period"][row] - LAGS[form]))
        return NAN if earlier is None else in_row(operands[0], earlier)
    inputs = [in_row(operand, row) for operand in operands]
    if form in LENIENT:
        return float(LENIENT[form](*inputs))
    return NAN if any(map(math.isnan, inputs)) else float(STRICT[form](*inputs))


@settings(max_examples=300)
@given(formulas)
def test_a_formula_has_the_value_that_it_has_row_by_row(tree):
    expected = [in_row(tree, row) for row in range(PANEL.rows)]
    np.testing.assert_allclose(values(text_of(tree)), expected, rtol=1e-9, atol=1e-12)


PIECES = [*"a1()[],'\"`.-+*/<=:{}\\ \n\0#é", "**", "1e999", "kind", "opened", "lag", "min", "not ", " in ", "lambda"]


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_value_or_a_refusal(text):
    with suppress(InputError):
        result = values(text)
        assert len(getattr(result, "codes", result)) == PANEL.rows


@settings(max_examples=60)
@given(
    st.sampled_from(["({})", "-{}", "not {}", "abs({})", "9**{}", "{}+1", "[{}]", "{}<1", "lag({},1)", "{} or a"]),
    st.integers(1, 3_000),
)
def test_nesting_of_any_depth_gives_a_value_or_a_short_refusal(form, depth):
    before, after = form.split("{}")
    try:
        outcome = values(f"{before * depth}a{after * depth}")
    except InputError as refusal:
        outcome = refusal.message
    assert len(outcome) < 250 if isinstance(outcome, str) else len(outcome) == PANEL.rows


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("9 ** 9 ** 9 ** 9", math.inf),
        ("1 + 2 * 3 ** 2", 19),
        ("-2 ** 2", -4),
        ("1 / -4", -0.25),
        ("lag(a, 1e300)", NAN),
        ("A > 0 AND Kind IN ['X']", 1),
        ("opened < '2001-03-05'", 1),
        ("opened == '2001-03'", 1),
        ("period == 2001", 1),
    ],
)
def test_a_formula_gives_the_expected_value_in_the_first_row(text, first):
    np.testing.assert_equal(values(text)[0], first)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a + knd", 'At character 5 .* Did you mean "kind"'),
        ("a = 1", "At character 3 .* Write =="),
        ("b b + 1", "backticks"),
        ("(a + 1", "At character 1 .* no partner"),
        ("a +", "At the end"),
        ("median(a)", '"median" is not a function'),
        ("a.real", '"a.real" is not a field'),
        ("__import__('os')", "is not a function"),
        ("kind * 2", '"kind" holds text'),
        ("lag(a, 0)", "at least 1"),
        ("lag(a, -1)", "at least 1"),
        ("lag(a, 1.5)", "whole number"),
        ("a > 1,5", "Write 1,5 as 1.5"),
        ("a >= 1,000", "Write 1,000 as 1000\\."),
        ("a >= 2,500,250.5 and b > 0", "as 2500250.5\\."),
        ("a >= 1,500", "as 1500, or as 1.500 if"),
        ("a >= 0,125", "Write 0,125 as 0.125"),
        ("a >= 1.250,5", "as 1250.5"),
        ("max(a, 1,000)", "Write 1,000 as 1000"),
        ("a in [5,000]", "Write 5,000 as 5000"),
        ("where(a > 2,500, 1, 0)", "Write 2,500 as 2500"),
        ("a+" * 1_000 + "a", "the limit is 2,000"),
    ],
)
def test_a_formula_error_gives_its_position_and_its_cause(text, said):
    with pytest.raises(InputError, match=said):
        values(text)
