import numpy as np
import pytest

from core.reading.findings import suspected_codes
from support.files import numbers, read

RANDOM = np.random.default_rng(0)
SCORES = RANDOM.normal(size=500).round(2)
PDS = RANDOM.beta(1, 30, 500)
GRADES = RANDOM.integers(1, 11, 500)
AMOUNTS = (RANDOM.standard_t(2, 10_000) * 900 + 900).round()


def suspected(values, *more):
    return {code.value: code.rows for code in suspected_codes(np.concatenate([values, *more]).astype(float))}


@pytest.mark.parametrize(
    ("values", "code"),
    [
        *((SCORES, code) for code in (-8888, -7777, -88, -88.88, 9998, -99.99, -1000, 1e9, 12345)),
        *((PDS, code) for code in (-1, -9, 99)),
        *((GRADES, code) for code in (99, 98, -99)),
        *((AMOUNTS, code) for code in (-8888, -9999, -999, 999999)),
    ],
    ids=lambda value: str(value) if np.isscalar(value) else "",
)
def test_a_code_is_found_by_its_look_or_by_lying_apart(values, code):
    assert set(suspected(values, [code] * 25)) == {code}


def test_several_codes_do_not_hide_one_another():
    assert suspected(SCORES, [-9999] * 9, [-8888] * 5, [-7777] * 3) == {-9999: 9, -8888: 5, -7777: 3}


@pytest.mark.parametrize(
    "values",
    [
        np.append(AMOUNTS, [-99] * 4),
        np.concatenate([AMOUNTS, AMOUNTS + 0.123, [-99] * 4]),
        np.append(PDS / 10, [1] * 20),
        np.append(SCORES + 100, [0] * 20),
        np.clip(SCORES, -1, 1),
        np.repeat(np.append(AMOUNTS[:300], 999), 8),
        np.repeat([11, 22, 44, 55, 66, 72, 81, 88, 92, 99], [5, 9, 3, 8, 90, 4, 7, 60, 2, 50]),
        np.repeat([-1, 0, 1], 30),
    ],
    ids=[
        "a true -99",
        "among decimals too",
        "a PD of 1",
        "zeros",
        "winsorised",
        "carried forward",
        "industries",
        "signs",
    ],
)
def test_real_values_that_recur_are_no_code(values):
    assert suspected(values) == {}


def test_whole_amounts_of_any_size_raise_next_to_no_false_alarm():
    random = np.random.default_rng(1)
    sizes = [(rows, scale) for rows in (100, 1_000, 10_000) for scale in (30, 300, 3_000)] * 20
    columns = [(random.standard_t(2, rows) * scale + scale).round() for rows, scale in sizes]
    assert sum(bool(suspected(values)) for values in columns) <= 1


def test_a_code_can_be_limited_to_its_column():
    text = "Grade,assets,note\n99,99,1\n3,5,unrated\n"
    table = read(text, missing_values_in={" grade": [99], "note": ["Unrated"]}, missing_values=[5])
    assert [numbers(table, column) for column in table.columns] == [[None, 3], [99, None], [1, None]]
    assert (table.categories("grade").names.tolist(), table.findings(table.columns)) == (["3"], ())


def test_a_second_code_is_offered_for_its_column_and_for_all():
    text, first = "x,y\n1,-8888\n-9999,1\n" + "-8888,2\n" * 3, {"missing_values_in": {"x": [-9999]}}
    (finding,) = read(text, **first).findings(["x"])
    here, everywhere = (read(text, **first | remedy.changes["data"]) for remedy in finding.remedies)
    assert (finding.serious, "-8888 in 3 rows" in finding.message) == (True, True)
    assert numbers(here, "x") == numbers(everywhere, "x") == [1, None, None, None, None]
    assert (numbers(here, "y")[0], numbers(everywhere, "y")[0]) == (-8888, None)
