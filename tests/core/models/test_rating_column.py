import numpy as np
import pandas as pd
import pytest

from core.models.ratings import agency_notch, natural_key
from core.study.study import Study
from support.models import scores_of
from support.panels import panel_of


def rating(values, pds=None, **options):
    panel = panel_of({"own": values, "pd": pds or 0.1, "other": range(len(values))})
    return scores_of(panel, "column", **{"column": "own", "scale": "rating"} | options)


@pytest.mark.parametrize(
    ("spelling", "plain"),
    [
        *[
            (text, "BBB+")
            for text in ("BBB (high)", "BBB(high) Stable", "BBBH", "BBB+ Negative", "Baa1 *-", "BBB+/Neg")
        ],
        *[(text, "A") for text in ("A Watch Neg", "A - Stable", "A (stable outlook)", "A2 RUR", "A, CreditWatch Neg")],
        *[(text, "A-") for text in ("A (low)", "A- Positive", "A-Stable", "A low", "a3")],
        *[
            (text, "BB-")
            for text in ("Ba3-PD", "ba3-pd", "(P)Ba3-PD", "Ba3 PD", "Ba3 - PD", "Ba3-PD Stable", "Ba3-PD *-")
        ],
        *[("Caa2-PD/LD", "CCC"), ("Ca-PD", "CC"), ("D-PD", "D"), ("Aaa-PD", "AAA")],
    ],
)
def test_an_outlook_is_ignored_and_a_notch_is_not(spelling, plain):
    assert agency_notch(spelling) == agency_notch(plain) is not None


def test_an_agencys_grades_are_those_that_occur_and_default_is_none_of_them():
    scores = rating(["BB (low) Negative", "AA", "SD", "BB (low)", "NR"])
    assert (scores.grades.labels, scores.grades.place.tolist()) == (("AA", "BB (low)"), [1, 0, -1, 1, -1])
    assert scores.risk[2] == 22


@pytest.mark.parametrize(
    ("higher_is", "labels"), [("riskier", ("1", "2+", "2", "2-", "10")), ("safer", ("10", "2+", "2", "2-", "1"))]
)
@pytest.mark.parametrize("scale", ["rating", "score"])
def test_numbers_sort_as_numbers_and_a_plus_is_always_the_safer_notch(higher_is, labels, scale):
    scores = rating(["10", "2-", "1", "2", "2+"], higher_is=higher_is, scale=scale)
    assert scores.grades.labels == labels
    assert np.argsort(scores.risk).tolist() == np.argsort(scores.grades.place).tolist()


def test_an_accountants_trailing_minus_stays_a_negative_number():
    assert rating(["2-", "0", "150"], higher_is="riskier", scale="score").raw_score.tolist() == [-2, 0, 150]


def test_numbered_grades_ask_which_end_is_safe():
    remedies = rating([1, 2, 12]).remedies
    assert [(remedy.label, remedy.changes["higher_is"]) for remedy in remedies] == [
        ("1 is the safest", "riskier"),
        ("12 is the safest", "safer"),
    ]


def test_ordered_categories_keep_their_order_and_an_alphabetical_one_is_doubted():
    def of(order):
        return rating(pd.Categorical(["Weak", "Prime", "Good"], order, ordered=True), higher_is="riskier")

    assert of(["Prime", "Good", "Weak"]).grades.labels == ("Prime", "Good", "Weak")
    assert not of(["Prime", "Good", "Weak"]).findings
    assert "by the alphabet" in of(["Good", "Prime", "Weak"]).findings[0].message


def test_a_listed_grade_counts_without_rows_and_a_row_off_the_scale_is_named():
    scores = rating(["R1", "R3 *-", "R5"], order=["R1", "R2", "R3"])
    assert (scores.grades.labels, scores.grades.place.tolist()) == (("R1", "R2", "R3"), [0, 2, -1])
    assert [('"R5" in 1 row' in finding.message, finding.serious) for finding in scores.findings] == [(True, True)]


def test_numbers_that_are_listed_as_text_would_sort_get_a_warning():
    assert "neither rising nor falling" in rating([1, 2, 10], order=[1, 10, 2]).findings[0].message
    assert not rating(["10", "2+", "2"], order=["10", "2+", "2"]).findings


def test_a_grade_of_99_is_taken_for_a_code():
    assert [finding.check for finding in rating([1, 2, 3, 99], higher_is="riskier").findings] == ["missing_code"]


def test_a_rating_takes_its_pds_from_a_column_in_any_unit():
    scores = rating([1, 2, None], [30, 250, 90], higher_is="riskier", pd_column="pd", pd_scale="basis_points")
    assert scores.probability == pytest.approx([0.003, 0.025, np.nan], nan_ok=True)
    assert rating([1, 2], [0.3, 2.5], higher_is="riskier", pd_column="pd").remedies[0].changes == {
        "pd_scale": "percent"
    }


def test_a_master_scale_with_a_gap_or_out_of_order_still_runs_and_says_so():
    scores = rating([1, 2, 3, 4, 5], higher_is="riskier", grade_pds={1: 0.01, 2: 0.03, 3: 0.02, 5: 0.1})
    assert scores.probability == pytest.approx([0.01, 0.03, 0.02, np.nan, 0.1], nan_ok=True)
    gap, order = (finding.message for finding in scores.findings)
    assert "no PD for 1 row, in grade 4" in gap
    assert "grade 3 (2.0%) counts as riskier than grade 2 (3.0%)" in order


def test_pds_that_run_against_the_grades_doubt_the_direction():
    assert rating([1, 2, 3], [0.01, 0.02, 0.03], higher_is="safer", pd_column="pd").findings[0].serious


def test_up_to_thirty_distinct_pds_are_grades():
    def grades(count):
        return rating(np.arange(count, 0, -1) / 10, higher_is="riskier", scale="percent").grades

    assert grades(30).labels[:2] == ("0.1", "0.2")
    assert grades(30).place[0] == 29
    assert grades(31) is None


def test_a_master_scale_survives_the_study_file():
    entry = {"kind": "column", "column": "g", "scale": "rating", "grade_pds": {"1": 0.001, "2+": 0.01}}
    study = Study.parse({"models": [entry, {"kind": "altman_z"}]})
    assert Study.from_toml(study.to_toml().encode()).models == study.models


def test_labels_sort_by_the_numbers_in_them():
    labels = ["R1", "R2+", "R2", "R2-", "R2a", "R10"]
    assert sorted(set(labels), key=natural_key) == labels
