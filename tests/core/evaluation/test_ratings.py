import numpy as np
import pandas as pd
import pytest
from pytest import approx

from core.evaluation import ratings
from core.evaluation.calibration import CalibrationSettings, by_grade, calibrate
from core.evaluation.lights import LightLimits
from core.evaluation.probabilities import probabilities
from core.evaluation.stability import count_migration, pooled_migration
from support.grades import MOVES, PDS, RATING, worked_book
from support.loans import borrowers
from support.models import scores_of
from support.panels import panel_of

BOOK = worked_book()


def rated(frame=BOOK, **options):
    panel = panel_of(frame)
    return panel, scores_of(panel, **RATING | {"grade_pds": PDS} | options)


def counts_of(frame=BOOK, **options):
    panel, scores = rated(frame, **options)
    return ratings.count_grades(panel, scores, count_migration(panel, scores, 10))


def test_each_grade_and_the_whole_cohort_get_jeffreys_test():
    table = ratings.backtest(counts_of(), LightLimits()).query("period == '2020'")
    assert table["grade"].tolist() == [*"12345", "all"]
    assert table["p_jeffreys"].tolist() == approx(
        [0.629445, 0.148063, 0.694535, 0.025720, 0.365866, 0.094746], abs=1e-6
    )
    assert table["light"].tolist() == ["green", "green", "green", "amber", "green", "green"]
    assert table["exposure"].tolist() == approx([900, 1200, 1000, 450, 50, 3600])


def test_the_summary_has_the_ecbs_statistics():
    row = ratings.summary(counts_of(), 0.84).iloc[0]
    expected = {
        "auc": 0.790679,
        "p_auc_fall": 0.067512,
        "upgraded": 124 / 1355,
        "downgraded": 141 / 1355,
        "bandwidth_down": 0.455882,
        "bandwidth_up": 0.391813,
        "concentration": 0.124684,
        "concentration_exposure": 0.178567,
    }
    assert row[list(expected)].to_dict() == approx(expected, abs=1e-6)


def test_migration_counts_every_cell_and_tests_it_against_its_neighbour():
    table = ratings.migration(counts_of()).query("period == '2020'").set_index(["grade", "next_grade"])
    assert table["rows"].tolist() == MOVES.ravel().tolist()
    assert table.loc[[("1", "2"), ("3", "5")], "z"].tolist() == approx([14.8139, -1.8580], abs=1e-4)
    assert table.loc[[("5", "1"), ("2", "2"), ("2", "default")], "z"].isna().all()


def test_the_prudent_pd_is_pluto_and_tasches():
    frame = pd.DataFrame({"grade": np.repeat([1, 2, 3], [100, 400, 300]), "default": 0})
    frame.loc[[100, 101, 500], "default"] = 1
    assert ratings.long_run(counts_of(frame))["prudent_pd"].tolist() == approx([0.008332, 0.009519, 0.012903], abs=1e-6)


def test_the_long_run_rate_weighs_each_year_alike():
    frame = pd.DataFrame(
        {"firm": range(12), "period": [2001] * 2 + [2002] * 10, "grade": 1, "default": [1, 0] + [0] * 10}
    )
    assert ratings.long_run(counts_of(frame)).loc[0, ["years", "long_run_rate"]].tolist() == [2, 0.25]


def test_cohorts_of_a_quarterly_panel_are_a_year_apart_from_the_last_known_outcome():
    frame = borrowers(years=14).assign(grade=lambda rows: 1 + (rows["a"] > 0))
    frame["period"] = [f"{2001 + place // 4}Q{place % 4 + 1}" for place in frame["period"] - 2001]
    counts = counts_of(frame)
    assert counts.periods == ("2001Q3", "2002Q3", "2003Q3")
    assert list(counts.moves) == ["2001Q3", "2002Q3", "all"]


def test_a_grade_without_rows_counts_and_one_without_a_pd_is_left_out_of_the_test():
    counts = counts_of(order=[*"012345"], grade_pds={grade: PDS[grade] for grade in "1234"})
    table = ratings.backtest(counts, LightLimits()).query("period == 'all'").set_index("grade")
    assert table.loc[["0", "5"], ["mean_pd", "p_jeffreys", "light"]].isna().all(axis=None)
    assert table.loc["5", "default_rate"] == 0.13
    without = ratings.backtest(counts_of(BOOK[BOOK["grade"] < 5]), LightLimits()).iloc[-1]
    assert table.loc["all", ["rows", "rows_without_pd", "p_jeffreys"]].tolist() == approx(
        [1500, 100, without["p_jeffreys"]]
    )
    assert ratings.summary(counts, None).loc[0, "concentration"] == approx(1 + np.log(0.55 / 2.25) / np.log(6))


def test_one_grade_and_no_default_give_blanks_and_no_error():
    counts = counts_of(BOOK.assign(grade=1, default=0))
    assert set(ratings.backtest(counts, LightLimits())["light"]) == {"green"}
    assert ratings.summary(counts, 0.8)[["auc", "concentration", "bandwidth_up"]].isna().all(axis=None)


def test_without_outcomes_the_grades_are_counted_and_followed():
    counts = counts_of(BOOK.drop(columns="default"))
    table = ratings.backtest(counts, LightLimits())
    assert table[["defaults", "default_rate", "light"]].isna().all(axis=None)
    assert table["mean_pd"].iloc[0] == approx(0.002)
    assert counts.moves["2020"][:, -1].tolist() == MOVES[:, -2:].sum(axis=1).tolist()


@pytest.mark.parametrize("quantiles", [3, 10])
def test_calibration_and_migration_keep_the_users_grades_with_the_riskiest_first(quantiles):
    panel, scores = rated()
    table = by_grade(calibrate(panel, (probabilities(panel, scores, 12, False),), 12, quantiles), CalibrationSettings())
    assert (table["grade"].tolist(), table["label"].tolist()) == ([1, 2, 3, 4, 5], list("54321"))
    assert table["rows"].tolist() == [100, 300, 500, 400, 200]
    moves = pooled_migration(count_migration(panel, scores, quantiles), 1).set_index(["label", "next_label"])
    assert moves.loc[("3", "5"), ["grade", "next_grade", "rows"]].tolist() == [3, "1", 27]


def test_each_cohort_is_summed_up_alone_and_then_with_the_others():
    frame = pd.DataFrame({"period": np.repeat([2001, 2002], [4, 6]), "grade": [1, 2] * 5, "default": [0, 1] + [0] * 8})
    table = ratings.summary(counts_of(frame), None)
    assert table[["period", "rows", "defaults"]].to_numpy().tolist() == [["2001", 4, 1], ["2002", 6, 0], ["all", 10, 1]]
    assert table["se_delong"].isna().all()


def test_the_prudent_pd_is_certain_where_all_default():
    table = ratings.long_run(counts_of(pd.DataFrame({"grade": [1, 2], "default": [0, 1]})))
    assert table["prudent_pd"].tolist() == approx([0.9**0.5, 1])
    assert table["long_run_rate"].tolist() == [0, 1]


def test_a_pd_for_five_years_is_not_tested_against_the_defaults_of_one():
    counts = counts_of(horizon_months=60)
    table = ratings.backtest(counts, LightLimits())
    assert not counts.has_pds
    assert table[["mean_pd", "p_jeffreys", "light"]].isna().all(axis=None)
    assert table["defaults"].iloc[-1] == ratings.backtest(counts_of(), LightLimits())["defaults"].iloc[-1]


@pytest.mark.parametrize(("defaults_in_amber", "larger"), [(15, False), (40, True)])
def test_a_low_mean_pd_is_the_larger_fault_if_it_misses_more_defaults_outside_the_red_grades(defaults_in_amber, larger):
    table = pd.DataFrame(
        {
            "grade": ["A", "B", "all"],
            "rows": [1000, 1000, 2000],
            "mean_pd": 0.01,
            "defaults": [30, defaults_in_amber, 30 + defaults_in_amber],
            "light": ["red", "amber", "red"],
        }
    )
    assert ratings.backtest_faults(table) == ratings.BacktestFaults(("A",), "too_low", larger)
