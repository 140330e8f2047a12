import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.models.master_scale import read_master_scale
from core.models.own_rating import find_own_ratings
from core.reading.read import read_table
from core.reading.settings import ReadSettings
from support.panels import panel_of

PDS = [0.1, 0.5, 2.0, 9.0]


def table(cells):
    return read_table(pd.DataFrame(cells), ReadSettings())


def offered(cells, **sheets):
    """For each offer, the options of each of its readings."""
    offers = find_own_ratings(panel_of(cells), {name: table(sheet) for name, sheet in sheets.items()})
    skipped = ("name", "kind", "column")
    return {
        offer.column: [
            {key: value for key, value in entry.items() if key not in skipped} for entry, _ in offer.readings
        ]
        for offer in offers
    }


@pytest.mark.parametrize(
    ("grades", "order"),
    [
        ([1, 2, 10, 12], {"higher_is": "riskier"}),
        ([12, 10, 2, 1], {"higher_is": "safer"}),
        (["2+", "2", "2-", "3"], {"higher_is": "riskier"}),
        (["AA", "BBB (high)", "BB- Negative", "CCC"], {}),
        (list("ABCD"), {"order": list("ABCD")}),
        (["R1", "R2", "R10", "R11"], {"order": ["R1", "R2", "R10", "R11"]}),
        (["Prime", "Good", "Weak", "Bad"], {"order": ["Prime", "Good", "Weak", "Bad"]}),
        (["Pass", "Pass/Watch", "7 - Watch", "Loss"], {"order": ["Pass", "Pass/Watch", "7 - Watch", "Loss"]}),
        (["R1", "R2 (neg)", "R10", "R11 *-"], {"order": ["R1", "R2", "R10", "R11"]}),
    ],
)
def test_a_grade_goes_with_its_pd_column_which_says_which_end_is_safe(grades, order):
    expected = {"scale": "rating", "pd_column": "PD (%)", "pd_scale": "percent", **order}
    assert offered({"Internal Grade": grades, "PD (%)": PDS}) == {"Internal Grade": [expected]}


@pytest.mark.parametrize(
    ("heading", "values", "scale"),
    [
        ("PD", [0.001, 0.2], "probability"),
        ("PD (%)", [0.03, 0.9], "percent"),
        ("pd_12m", [0.3, 25], "percent"),
        ("PD bps", [3, 90], "basis_points"),
        ("Probability of default", [3, 2500], "basis_points"),
    ],
)
def test_a_pds_unit_follows_from_its_heading_and_then_from_its_size(heading, values, scale):
    assert offered({heading: values, "other": 1}) == {heading: [{"scale": scale, "higher_is": "riskier"}]}


def test_without_pds_the_analyst_says_which_end_is_safe_and_the_outcomes_do_not():
    cells = {"Risk class": [1, 2, 3, 4], "Rating": ["Prime", "Good", "Weak", "Bad"], "default": [0, 0, 1, 1]}
    either_end = [{"scale": "rating", "higher_is": end} for end in ("riskier", "safer")]
    assert offered(cells) == {"Risk class": either_end, "Rating": []}


def test_our_own_comes_before_an_agencys_and_other_columns_are_not_offered():
    cells = {
        "S&P": ["AAA", "BBB", "BB+", "B"],
        "Rating date": ["2020-01-01", "2020-02-01"] * 2,
        "Internal rating": [1, 2, 3, 4],
        "operating margin": PDS,
        "share class": list("ABCA"),
    }
    assert list(offered(cells)) == ["Internal rating", "S&P"]


def test_a_pd_that_has_nothing_to_do_with_the_grades_is_offered_by_itself():
    random = np.random.default_rng(0)
    assert list(offered({"Grade": random.integers(1, 8, 200), "EDF": random.random(200)})) == ["Grade", "EDF"]


def test_a_master_scale_is_found_on_another_sheet():
    scale = {"Letters": list("WXYZ"), "Grade": [1, 2, 3, 4], "PD lower (%)": [0, 0.2, 1, 4], "PD (%)": PDS}
    (reading,) = offered({"Grade": [4, 1, 2, 3], "other": 0}, Scale=scale)["Grade"]
    assert reading["grade_pds"] == {"1": 0.001, "2": 0.005, "3": 0.02, "4": 0.09}


@pytest.mark.parametrize(
    ("cells", "says"),
    [
        ({"Grade": ["x", "y"], "PD": [0.1, 0.2]}, "holds the rating's grades"),
        ({"Grade": [1, 2], "Name": ["x", "y"]}, "one column of PDs"),
        ({"Grade": [1, 2, 2], "PD": [0.1, 0.2, 0.3]}, "grade 2 more than one PD"),
    ],
)
def test_a_table_that_is_no_master_scale_is_refused(cells, says):
    with pytest.raises(InputError, match=says):
        read_master_scale(table(cells), ["1", "2"])
