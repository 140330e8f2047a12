import threading

import numpy as np
import pandas as pd
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import make_column_transformer
from sklearn.ensemble import BaggingClassifier, StackingClassifier, VotingClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, KFold, ShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier, ExtraTreeClassifier

from core.topics.analysis import open_study
from defaultlab import InputError, run
from support.models import risky_rows

FRAME = risky_rows()
GAPPY = FRAME.assign(x=FRAME["x"].mask(FRAME.index % 7 == 0), noise=FRAME["noise"].mask(FRAME.index % 11 == 0))
OWN = {"name": "own", "kind": "estimator", "covariates": ["x", "noise"]}
STUDY = {
    "methods": [],
    "columns": {name: name for name in ("firm", "period", "default")},
    "outcome": {"flag": "ahead", "after_default": "keep"},
    "validation": {"first_period": 2004},
    "models": [OWN],
}


def tables_with(estimator, frame=FRAME, models=(OWN,), **options):
    tables = ["scores", "windows", "checks"]
    return run(frame, STUDY | {"models": models}, estimators={"own": estimator}, tables=tables, **options).tables


class Plain:
    """No part of scikit-learn. It gives everyone the training rows' default rate."""

    def fit(self, covariates, outcome):
        assert not hasattr(self, "rate")
        assert list(covariates) == ["x", "noise"]
        assert covariates.notna().all(axis=None)
        self.rate, self.rows = outcome.mean(), len(outcome)

    def predict_proba(self, covariates):
        return np.tile([1 - self.rate, self.rate], (len(covariates), 1))


def test_an_unpenalised_logistic_regression_scores_as_the_built_in_logit():
    frame = GAPPY.assign(x=GAPPY["x"].mask(GAPPY.index % 97 == 0, np.inf))
    logit = OWN | {"name": "logit", "kind": "hazard", "winsorize": 0}
    given = LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-12)
    scores = tables_with(given, frame, [OWN, logit])["scores"]
    assert scores["own"].count() > 300
    np.testing.assert_allclose(scores["own"], scores["logit"], rtol=1e-7)
    assert not hasattr(given, "coef_")


def test_each_window_gets_its_own_copy_and_only_earlier_rows():
    scores = tables_with(Plain(), GAPPY)["scores"].dropna().groupby("period")["own"].mean()
    known = GAPPY.dropna()
    rates = {str(year): known.loc[known["period"] < year, "default"].mean() for year in (2004, 2005, 2006)}
    assert scores.to_dict() == pytest.approx(rates)


def filling(*columns):
    return make_column_transformer((SimpleImputer(), list(columns)), remainder="passthrough")


@pytest.mark.parametrize(
    ("estimator", "needed"),
    [
        (DecisionTreeClassifier(max_depth=2), []),
        (make_pipeline(StandardScaler(), DecisionTreeClassifier(max_depth=2)), []),
        (make_pipeline(StandardScaler(), LogisticRegression()), ["x", "noise"]),
        (make_pipeline(StandardScaler(), SimpleImputer(), LogisticRegression()), []),
        (make_pipeline(filling("noise"), LogisticRegression()), ["x"]),
        (GridSearchCV(make_pipeline(SimpleImputer(), LogisticRegression()), {}, cv=2), []),
        (StackingClassifier([("logit", make_pipeline(SimpleImputer(), LogisticRegression()))], cv=2), []),
        (VotingClassifier([("a", make_pipeline(filling("x"), LogisticRegression()))], voting="soft"), ["noise"]),
        (BaggingClassifier(make_pipeline(SimpleImputer(), LogisticRegression()), n_estimators=2), []),
        (BaggingClassifier(LogisticRegression(), n_estimators=2), ["x", "noise"]),
        (GridSearchCV(LogisticRegression(), {"C": [1, 2]}, cv=2), ["x", "noise"]),
        (StackingClassifier([("tree", DecisionTreeClassifier(max_depth=2))], cv=2, passthrough=True), ["x", "noise"]),
        (
            StackingClassifier(
                [("logit", make_pipeline(SimpleImputer(), LogisticRegression()))],
                DecisionTreeClassifier(max_depth=2),
                cv=2,
                passthrough=True,
            ),
            [],
        ),
    ],
)
def test_it_gets_the_blanks_that_it_accepts(estimator, needed):
    scores = tables_with(estimator, GAPPY)["scores"].dropna(subset="own")
    expected = GAPPY.query("period >= 2004").dropna(subset=needed).dropna(subset=["x", "noise"], how="all")
    assert sorted(scores["row"]) == list(expected.index)


def test_a_text_covariate_reaches_a_pipeline_as_text():
    frame = FRAME.assign(sector=np.where(FRAME["x"] > 0.5, "Mining", "Retail"))
    encoder = make_column_transformer((OneHotEncoder(categories=[["Mining", "Retail"]]), ["sector"]))
    scores = tables_with(make_pipeline(encoder, LogisticRegression()), frame, [OWN | {"covariates": ["sector"]}])
    means = frame.join(scores["scores"].set_index("row")["own"]).groupby("sector")["own"].mean()
    assert means["Mining"] > 3 * means["Retail"]


def test_a_part_that_is_never_refitted_gets_a_warning():
    frozen = FrozenEstimator(LogisticRegression().fit(FRAME[["x", "noise"]], FRAME["default"]))
    with pytest.warns(UserWarning, match='"own" has a frozen part') as caught:
        tables_with(make_pipeline(frozen))
    assert caught[0].filename == __file__


def test_a_frozen_pipeline_that_imputes_gets_its_blanks():
    pipeline = make_pipeline(SimpleImputer(), LogisticRegression()).fit(GAPPY[["x", "noise"]], GAPPY["default"])
    with pytest.warns(UserWarning, match="frozen part"):
        scores = tables_with(FrozenEstimator(pipeline), GAPPY)["scores"]
    assert scores["own"].count() == len(GAPPY.query("period >= 2004").dropna(subset=["x", "noise"], how="all"))


@pytest.mark.parametrize(
    "estimator",
    [
        CalibratedClassifierCV(LogisticRegression(), cv=KFold(2, shuffle=True)),
        make_pipeline(StandardScaler(), CalibratedClassifierCV(LogisticRegression(), cv=ShuffleSplit(2))),
        GridSearchCV(make_pipeline(LogisticRegression()), {"logisticregression": [ExtraTreeClassifier(max_depth=3)]}),
    ],
)
def test_an_open_seed_in_a_splitter_or_a_grid_is_set_in_the_copy_alone(estimator):
    as_given = repr(estimator)
    first, second = (tables_with(estimator)["scores"] for _ in range(2))
    assert first["own"].count() == 450
    pd.testing.assert_frame_equal(first, second)
    assert repr(estimator) == as_given


class FailsOnce(Plain):
    def predict_proba(self, covariates):
        if self.rows == 600:
            raise RuntimeError("out of licences")
        return super().predict_proba(covariates)


class GivesOdds(Plain):
    def predict_proba(self, covariates):
        return 5 * super().predict_proba(covariates)


def test_a_failure_in_one_window_is_reported_and_the_others_go_on():
    tables = tables_with(FailsOnce())
    assert tables["scores"].groupby("period")["own"].count().tolist() == [0, 0, 0, 150, 0, 150]
    assert tables["checks"]["message"].str.contains("for 2005.*RuntimeError: out of licences").any()
    assert tables_with(GivesOdds())["checks"]["message"].str.contains("could not run.*from 0 to 1").any()


def test_an_unseeded_estimator_gives_the_same_scores_on_any_number_of_cores():
    first, second = (tables_with(ExtraTreeClassifier(max_depth=3), jobs=jobs)["scores"] for jobs in (1, 2))
    pd.testing.assert_frame_equal(first, second)


def test_the_command_and_the_dashboard_say_that_it_comes_from_python():
    assert "only Python can supply" in open_study(FRAME, STUDY).verdict().text()


@pytest.mark.parametrize(
    ("estimators", "said"),
    [
        (None, 'Pass estimators={"own"'),
        (Plain(), "Give a dict"),
        ({"owm": Plain()}, 'Did you mean "own"'),
        ({"own": Plain(), "forest": Plain()}, 'Add {"name": "forest", "kind": "estimator"'),
        ({"own": LogisticRegression}, r"is a class.*LogisticRegression\(\)"),
        ({"own": LinearSVC()}, "has no predict_proba"),
    ],
)
def test_bad_estimators_are_refused_with_the_cure(estimators, said):
    with pytest.raises(InputError, match=said):
        run(FRAME, STUDY, estimators=estimators)


def test_an_estimator_stays_in_the_callers_thread_unless_jobs_is_given():
    threads = set()

    class Watched(Plain):
        def fit(self, covariates, outcome):
            threads.add(threading.get_ident())
            return super().fit(covariates, outcome)

    tables_with(Watched())
    assert threads == {threading.get_ident()}
