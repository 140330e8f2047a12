import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.interpolate import CubicSpline
from statsmodels.stats.multitest import multipletests

from core.errors import NotApplicable, attempt
from core.evaluation.cohorts import analyse_cohorts
from support.rivals import rivals, rivals_in_a_cycle, sample_of

FRAME = rivals()
COHORTS = analyse_cohorts(sample_of(FRAME, "good", "other", "copy"))


def cut(risk, groups=10):
    return ((2 * stats.rankdata(-risk) - 1) * groups // (2 * len(risk)) + 1).astype(int)


def spline_logit(frame, first):
    scores = stats.norm.ppf((stats.rankdata(frame[first]) - 0.5) / len(frame))
    knots = np.quantile(scores[frame["default"] == 1], [0.05, 0.35, 0.65, 0.95])
    curve, inside = CubicSpline(knots, np.eye(4), bc_type="natural"), np.clip(scores, knots[0], knots[-1])
    basis = curve(inside) + curve(inside, 1) * (scores - inside)[:, None]
    return sm.GLM(frame["default"].to_numpy(), basis, family=sm.families.Binomial()).fit(tol=1e-12)


def test_the_cells_are_those_of_a_naive_double_sort_with_ties():
    frame = FRAME.round(1)
    frame = frame.assign(cohort=cut(frame["good"]), expected=spline_logit(frame, "good").fittedvalues)
    frame["decile"] = frame.groupby("cohort")["other"].transform(cut)
    wanted = frame.groupby(["cohort", "decile"]).agg({"firm": "size", "default": "sum", "expected": "sum"})
    cells = analyse_cohorts(sample_of(frame, "good", "other")).grid("good", "other").set_index(["cohort", "decile"])
    np.testing.assert_allclose(
        cells[["rows", "defaults", "expected"]], wanted.reindex(cells.index, fill_value=0), rtol=1e-4
    )


def test_the_net_and_the_naive_test_are_statsmodels_score_tests():
    cohort = cut(FRAME["good"])
    percentile = FRAME.groupby(cohort)["other"].transform(lambda risk: (risk.rank() - 0.5) / len(risk)).to_numpy()
    dummies = pd.get_dummies(cohort, dtype=float).to_numpy()
    by_cohort = sm.GLM(FRAME["default"].to_numpy(), dummies, family=sm.families.Binomial()).fit()
    test = COHORTS.test("good", "other")
    net = spline_logit(FRAME, "good").score_test(exog_extra=percentile[:, None])[0]
    assert test["z_net"] ** 2 == pytest.approx(net, rel=1e-4)
    assert test["z_naive"] ** 2 == pytest.approx(by_cohort.score_test(exog_extra=percentile[:, None])[0], rel=1e-4)


def test_a_noisy_copy_fools_the_naive_test_and_not_the_net_one():
    cohorts = analyse_cohorts(sample_of(rivals(firms=3000), "good", "other", "copy"))
    assert cohorts.test("good", "copy")["z_naive"] > 3
    assert cohorts.adding_to("good") == ["other"]


def test_holm_corrects_over_all_ordered_pairs():
    assert len(COHORTS.tests) == 6
    np.testing.assert_allclose(COHORTS.tests["p_holm"], multipletests(COHORTS.tests["p_cluster"], method="holm")[1])


def test_a_model_that_points_the_wrong_way_is_significant_and_does_not_add():
    test = analyse_cohorts(sample_of(FRAME.assign(other=-FRAME["other"]), "good", "other")).test("good", "other")
    assert test["significant"]
    assert not test["adds"]


def test_the_halves_sum_cohorts_1_to_5_and_6_to_10():
    halves = COHORTS.halves(COHORTS.grid("good", "other")).groupby("half")["defaults"].sum()
    riskier = FRAME["good"] > FRAME["good"].median()
    assert list(halves) == [FRAME["default"][riskier].sum(), FRAME["default"][~riskier].sum()]


def test_a_model_against_its_own_logarithm_has_the_same_ranking_and_no_nan():
    tests = analyse_cohorts(sample_of(FRAME.assign(twin=np.exp(FRAME["good"])), "good", "twin")).tests
    assert tests["same_ranking"].all()
    assert (tests["z_cluster"] == 0).all()
    assert tests.drop(columns="reason").notna().all(axis=None)


def test_one_score_for_all_rows_makes_one_cohort():
    cohorts = analyse_cohorts(sample_of(FRAME.assign(flat=1.0), "flat", "good"))
    assert cohorts.grid("flat", "good").query("rows > 0")["cohort"].nunique() == 1
    assert cohorts.adding_to("flat") == ["good"]
    assert cohorts.test("good", "flat")["z_cluster"] == 0


def test_five_grades_stay_together_and_leave_cohorts_empty():
    frame = FRAME.assign(rating=-cut(FRAME["good"], 5))
    cohorts = analyse_cohorts(sample_of(frame, "rating", "other"))
    assert sorted(cohorts.grid("rating", "other").groupby("cohort")["rows"].sum()) == [0] * 5 + [640] * 5
    assert cohorts.adding_to("rating") == ["other"]


def test_infinite_scores_count_as_the_extremes():
    frame = FRAME.assign(good=FRAME["good"].replace({FRAME["good"].max(): np.inf, FRAME["good"].min(): -np.inf}))
    pd.testing.assert_frame_equal(analyse_cohorts(sample_of(frame, "good", "other", "copy")).tests, COHORTS.tests)


def test_every_row_twice_under_the_same_firm_leaves_the_clustered_z():
    twice = pd.concat([FRAME, FRAME.assign(period=FRAME["period"] + 8)]).sort_values(["firm", "period"])
    test, once = analyse_cohorts(sample_of(twice, "good", "other")).test("good", "other"), COHORTS.test("good", "other")
    assert test["z_cluster"] == pytest.approx(once["z_cluster"], rel=1e-2)
    assert test["z_net"] == pytest.approx(np.sqrt(2) * once["z_net"], rel=1e-2)


def test_a_leak_is_counted_but_not_tested_against():
    cohorts = analyse_cohorts(sample_of(FRAME.assign(leak=FRAME["default"] * 10 + FRAME["other"]), "leak", "good"))
    assert "separates" in cohorts.test("leak", "good")["reason"]
    assert cohorts.grid("leak", "good")["defaults"].sum() == FRAME["default"].sum()
    assert cohorts.adding_to("good") == ["leak"]


def test_with_under_20_defaulting_firms_nothing_adds():
    cohorts = analyse_cohorts(sample_of(rivals(firms=19, years=100), "other", "good"))
    assert cohorts.test("other", "good")["p_holm"] < 0.05
    assert not cohorts.tests["adds"].any()


def test_one_model_is_not_applicable():
    assert isinstance(attempt(analyse_cohorts, sample_of(FRAME, "good")), NotApplicable)


def test_a_model_that_only_knows_the_bad_years_adds_nothing_within_periods():
    frame = rivals_in_a_cycle().assign(noisy_timer=lambda frame: frame["copy"] + frame["year_only"] / 1.4)
    cohorts = analyse_cohorts(sample_of(frame, "good", "timer", "noisy_timer", "other"))
    assert cohorts.tests.loc[cohorts.tests["first"] == "good", "real"].all()
    assert cohorts.adding_to("good") == ["other"]
    assert set(cohorts.adding_only_pooled("good")) == {"timer", "noisy_timer"}
