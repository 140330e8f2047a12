import numpy as np
import pytest
import statsmodels.api as sm

from core.errors import InputError
from core.models.fitting import FAILED_FIT
from core.models.tables import coefficients_table
from core.models.validation import ValidationSettings, splitter_for
from support.models import risky_rows, scores_of
from support.panels import panel_of

KEEP = {"after_default": "keep"}


def logit(frame, outcome=KEEP, covariates=("x",), **validation):
    panel = panel_of(frame, outcome=outcome)
    return panel, scores_of(panel, "hazard", validation, covariates=covariates, winsorize=0)


def refit(panel, learn, score):
    design = sm.add_constant(panel.values("x"))
    return sm.Logit(panel.outcome[learn], design[learn]).fit(disp=0).predict(design[score])


@pytest.mark.parametrize(
    ("months", "window", "learns"), [(12, None, (2001, 2004)), (12, 2, (2003, 2004)), (24, 2, (2002, 2003))]
)
def test_a_period_is_scored_from_the_outcomes_known_by_then(months, window, learns):
    panel, scores = logit(risky_rows(), KEEP | {"horizon_months": months}, first_period=2004, window_years=window)
    learn = (panel.period >= learns[0]) & (panel.period <= learns[1])
    assert scores.raw_score[panel.period == 2005] == pytest.approx(refit(panel, learn, panel.period == 2005))
    assert scores.unscored == {"It is before the first period that is scored": 450}
    assert (scores.probability_months, scores.in_sample) == (months, False)


def test_a_window_in_years_spans_four_times_as_many_quarters():
    frame = risky_rows(firms=5, years=16)
    frame["period"] = [f"{2001 + step // 4}Q{step % 4 + 1}" for step in frame["period"] - 2001]
    panel = panel_of(frame, outcome=KEEP)
    plan = splitter_for(panel, ValidationSettings(first_period=2004, window_years=1))
    assert plan.splits[0].label == "2004Q1"
    learnt = np.unique(panel.period[plan.training_rows(plan.splits[0])])
    assert list(map(panel.calendar.label, learnt)) == ["2002Q2", "2002Q3", "2002Q4", "2003Q1"]


def test_the_walk_starts_once_twenty_firms_are_known_to_have_defaulted():
    frame = risky_rows(firms=60)
    known = frame[frame["default"] == 1].groupby("firm")["period"].min().sort_values()
    assert logit(frame)[1].windows[0].label == str(known.iloc[19] + 1)


def test_too_few_defaults_to_walk_from_is_a_failure_that_names_the_ways_out():
    assert "validation.scheme" in logit(risky_rows(firms=10))[1].failure_keys


def test_a_first_period_after_the_panel_is_refused():
    with pytest.raises(InputError, match="ends in 2006"):
        logit(risky_rows(), first_period=2030)


def test_a_window_without_defaults_says_so_and_the_others_are_scored():
    frame = risky_rows()
    frame.loc[frame["period"] == 2003, "default"] = 0
    panel, scores = logit(frame, first_period=2002, window_years=1)
    assert [window.label for window in scores.windows if window.failure] == ["2004"]
    assert "no defaults among 150 rows" in scores.windows[2].failure
    assert (scores.failure, scores.unscored[FAILED_FIT]) == (None, 150)
    assert set(panel.period[~np.isnan(scores.raw_score)]) == {2002, 2003, 2005, 2006}
    assert coefficients_table((scores,))["window"].unique().tolist() == ["2002", "2003", "2005", "2006"]


def test_a_covariate_that_is_always_blank_is_blamed_and_not_the_early_periods():
    assert (
        "reason: z is missing" in logit(risky_rows().assign(z=np.nan), covariates=("z",), first_period=2006)[1].failure
    )


def test_collinear_covariates_fail_by_name():
    frame = risky_rows().eval("twice = 2 * x")
    assert "twice" in logit(frame, covariates=("x", "twice"))[1].failure


def test_separation_offers_firths_fit():
    panel = panel_of({"dummy": [0] * 10 + [1] * 10, "default": [0] * 15 + [1] * 5})
    failed = scores_of(panel, "hazard", {"scheme": "in_sample"}, covariates=["dummy"])
    cured = scores_of(panel, "hazard", {"scheme": "in_sample"}, covariates=["dummy"], **failed.remedies[0].changes)
    assert "separat" in failed.failure.lower()
    assert cured.windows[0].weights["estimate"].tolist() == pytest.approx([-3.0445, 3.0445], abs=1e-4)


def test_cross_validation_holds_out_whole_firms_in_equal_folds():
    panel, scores = logit(risky_rows(), scheme="cross_validation")
    fold = splitter_for(panel, ValidationSettings(scheme="cross_validation")).group
    assert (fold.reshape(150, 6) == fold[::6, None]).all()
    assert np.bincount(fold).tolist() == [180] * 5
    assert scores.raw_score[fold == 2] == pytest.approx(refit(panel, fold != 2, fold == 2))


@pytest.mark.parametrize("kind", ["hazard", "scorecard", "boosting"])
def test_one_period_without_firm_names_is_cross_validated_whatever_the_row_order(kind):
    frame = risky_rows(firms=200, years=1).drop(columns=["firm", "period"])
    shuffled = frame.sample(frac=1, random_state=1)
    plain, mixed = (scores_of(panel_of(rows), kind, covariates=["x", "noise"]) for rows in (frame, shuffled))
    assert [window.label for window in plain.windows] == [f"Fold {fold}" for fold in range(1, 6)]
    assert mixed.raw_score == pytest.approx(plain.raw_score[shuffled.index])


def test_in_sample_scores_and_those_built_on_them_are_labelled():
    panel, scores = logit(risky_rows(), scheme="in_sample")
    assert scores.raw_score == pytest.approx(refit(panel, panel.outcome >= 0, panel.period > 0))
    assert scores.in_sample
    assert scores_of(panel, "column", others=(scores,), column="hazard", higher_is="riskier").in_sample


def test_a_fitted_model_cannot_run_without_an_outcome_nor_a_blend_without_its_parts():
    panel = panel_of(risky_rows().drop(columns="default"))
    failed = scores_of(panel, "hazard", covariates=["x"])
    assert "no outcome" in failed.failure
    assert 'built on "hazard"' in scores_of(panel, "blend", others=(failed,), covariates=["hazard"]).failure
