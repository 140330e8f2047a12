import numpy as np
import pytest
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from core.models.boosting import learner
from core.models.boosting.variables import own_variables
from support.models import risky_rows, scores_of
from support.panels import panel_of

LAST_YEAR = {"first_period": 2006}


def challenge(frame, kind="boosting", covariates=("x", "noise")):
    panel = panel_of(frame, outcome={"after_default": "keep"})
    return panel, scores_of(panel, kind, LAST_YEAR, covariates=covariates)


def auc(panel, scores):
    scored = ~np.isnan(scores.raw_score)
    return roc_auc_score(panel.outcome[scored], scores.raw_score[scored])


def test_it_finds_a_risk_at_both_ends_that_a_logit_misses_and_names_the_variable():
    frame = risky_rows(firms=400)
    frame["default"] = (np.random.default_rng(1).logistic(size=len(frame)) < 2 * frame["x"] ** 2 - 4).astype(int)
    panel, scores = challenge(frame)
    last = frame[frame["period"] == 2006]
    assert auc(panel, scores) == pytest.approx(roc_auc_score(last["default"], last["x"] ** 2), abs=0.02)
    assert auc(*challenge(frame, "hazard")) < 0.65
    importances = scores.windows[0].weights.set_index("term")["estimate"]
    assert importances.sum() == pytest.approx(1)
    assert importances["x"] > 0.8
    drivers = scores.drivers(int(np.nanargmax(scores.raw_score)))
    assert (drivers["term"][0], drivers["contribution"][0] > 0) == ("x", True)


def test_drawing_survivors_leaves_the_mean_probability_right(monkeypatch):
    monkeypatch.setattr(learner, "_MAX_SURVIVORS", 1500)
    frame = risky_rows(firms=1500)
    assert np.nanmean(challenge(frame)[1].raw_score) == pytest.approx(frame["default"].mean(), rel=0.12)


def test_blank_and_infinite_cells_are_scored_but_a_wholly_blank_row_is_not():
    frame = risky_rows()
    frame.loc[::5, "noise"], frame.loc[::7, "x"], frame.loc[1::50, "x"] = np.nan, np.nan, np.inf
    scores = challenge(frame)[1]
    blank = frame["x"].isna() & frame["noise"].isna() & (frame["period"] == 2006)
    assert scores.scored == 150 - blank.sum() < 150


def test_a_text_covariate_counts_and_constant_or_repeated_ones_do_not():
    frame = risky_rows().assign(
        kind=lambda rows: np.where(rows["x"] > 0, "a", "b"), same=1, again=lambda r: -r["noise"]
    )
    panel, scores = challenge(frame, covariates=("kind", "same", "noise", "again"))
    assert set(scores.windows[0].weights["term"]) <= {"kind: a", "kind: b", "noise"}
    learnt = frame[frame["period"] < 2006].groupby("kind")["default"].mean()
    level = panel.labels("kind").codes
    assert [np.nanmean(scores.raw_score[level == code]) for code in (0, 1)] == pytest.approx(learnt.tolist(), abs=0.03)


def test_threads_change_no_digit():
    with threadpool_limits(1):
        alone = challenge(risky_rows())[1].raw_score
    with threadpool_limits(3):
        np.testing.assert_array_equal(challenge(risky_rows())[1].raw_score, alone)


def test_it_builds_variables_only_from_mapped_fields_that_are_about_the_firm():
    cells = {"total_assets": [9.0], "cash": [1.0], "exposure": [2.0], "risk_free_rate": [0.03], "unmapped": [1.0]}
    labels = [variable.label for variable in own_variables(panel_of(cells))]
    assert labels == ["Size", "Cash / assets", "Total assets, growth in a year"]


@pytest.mark.parametrize(
    ("covariates", "reason"), [((), "no variables"), (("same",), "No variable differs"), (("name",), "the limit is 50")]
)
def test_it_says_why_it_has_nothing_to_learn_from(covariates, reason):
    frame = risky_rows().assign(same=1, name=lambda rows: "firm " + rows["firm"].astype(str))
    assert reason in challenge(frame, covariates=covariates)[1].failure
