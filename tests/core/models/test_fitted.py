"""What holds for every fitted model: it needs no panel, and it survives JSON."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from core.errors import InputError, attempt
from core.evaluation.sample import matched_sample
from core.evaluation.score_map import PdMap, ScoreMap
from core.models.boosting.ensemble import Trees
from core.models.catalogue import CATALOGUE, learner_of, parse_model
from core.models.estimator import Estimator
from core.models.fitted import InputTable, Outcome
from core.models.fitting import TrainingData
from core.models.inputs import Inputs
from core.models.rank_map import MAX_KNOTS, RankMap
from core.models.scores import Scores
from support.models import risky_rows, scores_of
from support.panels import panel_of

COVARIATES = ["x", "noise", "sector"]
OPTIONS = {
    "probit": {"link": "probit", "winsorize": 0},
    "imputed": {"link": "cloglog", "impute": "median"},
    "components": {"components": 2, "drop_insignificant": True},
    "merged levels": {"merge_below": 25, "reference": {"sector": "C"}},
    "age": {"baseline": "age", "top_age": 6},
    "period dummies": {"baseline": "period"},
    "random effect": {"random_effect": True},
    "firth": {"firth": True},
    "competing": {"exits": "competing"},
    "pooled": {"exits": "pooled"},
    "blend of scores": {"kind": "blend", "covariates": ["safety", "sector"]},
    "blend of ranks": {"kind": "blend", "covariates": ["safety", "noise", "sector"], "transform": "normal_scores"},
}
ENTRIES = {key: {"kind": key, "covariates": COVARIATES} for key, kind in CATALOGUE.items() if kind.learner} | {
    name: {"kind": "hazard", "covariates": COVARIATES, **options} for name, options in OPTIONS.items()
}
STORABLE = [name for name, entry in ENTRIES.items() if CATALOGUE[entry["kind"]].learner.model_class]
ENCODER = make_column_transformer((OneHotEncoder(), ["sector"]), remainder=SimpleImputer())
CLASSIFIER = Estimator.of("own", make_pipeline(ENCODER, LogisticRegression()))


def simulated():
    """Firms that stay until they default or merge. Some cells are blank or infinite."""
    frame = risky_rows(firms=200, years=5)
    rng = np.random.default_rng(3)
    frame["sector"] = np.array(["A", "B", "C", "D"])[frame["firm"] % 4]
    frame["age"] = frame["firm"] % 5 + frame["period"] - 2000
    frame["exit_type"] = np.select([frame["default"] == 1, rng.random(len(frame)) < 0.05], ["bankruptcy", "merger"], "")
    frame.loc[::13, "noise"], frame.loc[5::101, "x"] = np.nan, np.inf
    has_left = (frame["exit_type"] != "").groupby(frame["firm"]).cumsum().groupby(frame["firm"]).shift(fill_value=0)
    return frame[has_left == 0].reset_index(drop=True)


FRAME = simulated()


def source_of(frame):
    panel = panel_of(frame)
    return Inputs(panel, (Scores("safety", -panel.values("x"), "safer"),))


@cache
def fitted(name):
    learner = learner_of(parse_model(ENTRIES[name]), CLASSIFIER)
    data = TrainingData.read(learner, source_of(FRAME))
    return data, data.fit()


def through_json(model):
    return type(model).from_dict(json.loads(json.dumps(model.to_dict(), allow_nan=False)))


@pytest.mark.parametrize("name", ENTRIES)
def test_a_stored_fit_gives_the_same_pds_to_a_shuffled_subset_without_a_category_or_an_outcome(name):
    data, model = fitted(name)
    expected = model.predict(data.inputs)
    assert np.array_equal(~np.isnan(expected), data.usable)
    assert len(np.unique(expected)) > 100

    subset = FRAME.query("sector != 'A' and period > 2001").sample(frac=0.5, random_state=0)
    new_file = subset.drop(columns=["default", "exit_type"]).iloc[:, ::-1]
    source = source_of(new_file)
    loaded = through_json(model) if name in STORABLE else model
    inputs = data.learner.read_inputs(source, dict(reversed(loaded.inputs.items())))
    pds = loaded.predict(inputs)

    def by_row(panel, values):
        return pd.Series(values, [panel.firm_names[panel.firm], panel.period])

    found = by_row(source.panel, pds)
    np.testing.assert_allclose(found, by_row(source_of(FRAME).panel, expected)[found.index], rtol=1e-12)
    alone = [loaded.predict(inputs.take(np.array([row])))[0] for row in range(15)]
    np.testing.assert_allclose(alone, pds[:15], rtol=1e-14)


@pytest.mark.parametrize("name", STORABLE)
def test_a_stored_fit_has_the_same_weights_and_drivers_and_scores_an_empty_table(name):
    data, model = fitted(name)
    loaded, row = through_json(model), data.inputs.take(data.training_rows()[:1])
    pd.testing.assert_frame_equal(loaded.weights(), model.weights())
    assert pd.DataFrame(loaded.drivers(row)).equals(pd.DataFrame(model.drivers(row)))
    assert loaded.to_dict() == model.to_dict()
    assert len(loaded.predict(data.inputs.take(np.arange(0)))) == 0


@pytest.mark.parametrize("kind", ["hazard", "scorecard", "boosting"])
def test_a_fit_on_the_earlier_rows_gives_the_pds_of_the_walk_forward(kind):
    data, panel = fitted(kind)[0], source_of(FRAME).panel
    last = np.flatnonzero(panel.period == 2005)
    walked = scores_of(panel, kind, {"first_period": 2005}, covariates=COVARIATES).raw_score[last]
    np.testing.assert_array_equal(through_json(data.fit(panel.period < 2005)).predict(data.inputs.take(last)), walked)


def test_a_text_covariate_is_still_text_in_a_file_where_its_levels_are_all_numbers():
    frame = FRAME.assign(sector=FRAME["sector"].map({"A": "Other", "B": "10", "C": "Retail", "D": "30"}))
    learner = learner_of(parse_model({"kind": "hazard", "covariates": ["sector"]}))
    model = TrainingData.read(learner, source_of(frame)).fit()
    new_file = source_of(pd.DataFrame({"sector": [30, 10], "x": [0.0, 0.0]}))
    rates = frame.groupby("sector")["default"].mean()
    assert model.predict(learner.read_inputs(new_file, model.inputs)) == pytest.approx(rates[["30", "10"]].tolist())


def test_an_unseen_category_gets_the_pd_of_the_reference():
    model = fitted("merged levels")[1]
    reference_or_pool = model.recipe.dummies[0].term_of_unseen
    known = next(level for level, term in model.recipe.dummies[0].term_of_level.items() if term == reference_or_pool)
    pds = model.predict(InputTable.from_frame(pd.DataFrame({"x": 0.0, "noise": 0.0, "sector": ["Z", known, None]})))
    assert pds[0] == pds[1]
    assert np.isnan(pds[2])


def test_without_outcomes_the_trailing_rate_stays_at_its_last_training_value():
    learner = learner_of(parse_model({"kind": "hazard", "covariates": ["x"], "baseline": "trailing_rate"}))
    source = source_of(FRAME)
    data = TrainingData.read(learner, source)
    model, last = through_json(data.fit()), np.flatnonzero(source.panel.period == 2005)
    without_rate = learner.read_inputs(source, model.inputs)
    assert list(without_rate.columns) == ["x"]
    np.testing.assert_array_equal(model.predict(without_rate.take(last)), model.predict(data.inputs.take(last)))


def test_the_challenger_rebuilds_its_own_variables_from_another_file():
    frame = risky_rows().assign(total_assets=lambda rows: np.exp(rows["noise"]), sales=lambda rows: np.exp(rows["x"]))
    learner = learner_of(parse_model("boosting"))
    data = TrainingData.read(learner, Inputs(panel_of(frame, outcome={"after_default": "keep"})))
    model = through_json(data.fit())
    assert {"sales:log", "sales:growth"} <= set(model.inputs)
    more_fields = Inputs(panel_of(frame.drop(columns="default").assign(cash=1.0)))
    np.testing.assert_array_equal(
        model.predict(learner.read_inputs(more_fields, model.inputs)), model.predict(data.inputs)
    )
    with pytest.raises(InputError, match=r"(?i)needs.*sales"):
        learner.read_inputs(Inputs(panel_of(frame.drop(columns="sales"))), model.inputs)


@pytest.mark.parametrize("kind", ["hazard", "boosting"])
def test_a_missing_or_mistyped_input_is_named(kind):
    data, model = fitted(kind)
    renamed = FRAME.rename(columns={"noise": "Noize"})
    with pytest.raises(InputError, match=r'"noise".*Did you mean "Noize"'):
        data.learner.read_inputs(source_of(renamed), model.inputs)
    with pytest.raises(InputError, match=r'"noise".*Did you mean "Noize"'):
        model.predict(InputTable.from_frame(renamed))
    with pytest.raises(InputError, match='needs numbers for "noise"'):
        model.predict(InputTable.from_frame(FRAME.assign(noise="high")))


def test_the_trees_as_arrays_predict_as_scikit_learn_does():
    rng = np.random.default_rng(0)
    bins = rng.integers(0, 255, (4, 5000)).astype(np.uint8)
    bins[:2][rng.random((2, 5000)) < 0.2] = 255
    outcome = rng.logistic(size=5000) < 2 * (bins[0] == 255) + (bins[1] % 255) / 80 * (bins[2] > 99) - 2
    values = np.where(bins == 255, np.nan, bins).T
    classifier = HistGradientBoostingClassifier(max_depth=4, max_iter=30, min_samples_leaf=200).fit(values, outcome)
    bins[3, ::7], values[::7, 3] = 255, np.nan
    np.testing.assert_allclose(Trees.of(classifier).log_odds(bins), classifier.decision_function(values), atol=1e-12)


def test_a_stored_challenger_predicts_without_scikit_learn():
    row = {"x": [1.0], "noise": [0.0], "sector": ["B"], "age": [3.0]}
    model = fitted("boosting")[1]
    program = f"""
import json, sys
sys.modules["sklearn"] = None
import pandas as pd
from core.models.boosting.learner import BoostingModel
from core.models.fitted import InputTable
print(BoostingModel.from_dict(json.load(sys.stdin)).predict(InputTable.from_frame(pd.DataFrame({row})))[0])
"""
    root = Path(__file__).parents[3]
    printed = subprocess.check_output(
        [sys.executable, "-c", program], input=json.dumps(model.to_dict()), text=True, cwd=root
    )
    assert float(printed) == model.predict(InputTable.from_frame(pd.DataFrame(row)))[0]


def test_a_map_of_ranks_gives_the_normal_score_of_the_mid_rank():
    known = np.array([-np.inf, 1, 1, 2, 5, np.nan, np.inf])
    values = np.array([-np.inf, 0, 1, 1.5, 2, 5, 9, np.inf])
    for training in (known, known[1:-1]):
        mid_ranks = [(training < value).sum() + (training == value).sum() / 2 for value in values]
        expected = norm.ppf((np.array(mid_ranks) + 0.5) / len(training))
        assert RankMap.of(training).normal_scores(values) == pytest.approx(expected)
    assert np.isnan(RankMap.of(known).normal_scores(np.array([np.nan]))).all()


def test_the_stored_map_to_a_pd_is_the_one_that_calibration_walks_forward():
    panel = source_of(FRAME).panel
    scores = Scores("safety", -panel.values("x").round(1), "safer")
    inputs, outcome = (
        InputTable({"safety": scores.raw_score}, panel.rows),
        Outcome(panel.outcome, panel.firm, panel.period),
    )
    earlier, last = np.flatnonzero(panel.period < 2005), np.flatnonzero(panel.period == 2005)
    pd_map = through_json(PdMap.fit(inputs.take(earlier), outcome.take(earlier), "safety", "safer"))
    np.testing.assert_allclose(
        pd_map.predict(inputs.take(last)), ScoreMap(panel, scores).of_default(12)[last], rtol=1e-10
    )


def test_a_large_map_is_stored_as_few_knots_that_move_no_pd_by_one_per_cent():
    rng = np.random.default_rng(0)
    risk = rng.normal(size=200_000)
    events = (rng.logistic(size=len(risk)) < 2 * risk - 5).astype(np.int8)
    values = np.where(np.abs(risk) < 0.1, 0, np.sinh(4 * risk))
    inputs = InputTable({"score": values}, len(risk))
    exact = PdMap.fit(inputs, Outcome(events, np.arange(len(risk)), np.zeros(len(risk), int)), "score")
    stored = through_json(exact)
    assert len(stored.ranks.knots) <= MAX_KNOTS
    assert (stored.ranks.knots > 0).sum() > (stored.ranks.knots < 0).sum()
    np.testing.assert_allclose(stored.predict(inputs), exact.predict(inputs), rtol=0.01)


JUNK = [
    None,
    True,
    -1,
    0,
    300,
    2**70,
    1e308,
    -1e308,
    float("nan"),
    "",
    "inf",
    "nan",
    "x",
    [],
    [[]],
    [1, [2]],
    {},
    {"a": 1},
]


@cache
def stored_text(name):
    return json.dumps(fitted(name)[1].to_dict())


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.sampled_from(STORABLE), st.randoms(use_true_random=False))
def test_damaged_data_are_refused_or_give_a_model_that_works(name, random):
    data, model = fitted(name)
    root = [json.loads(stored_text(name))]
    parent, key = root, 0
    while isinstance(parent[key], dict | list) and parent[key] and random.random() < 0.9:
        parent = parent[key]
        key = random.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
    if parent is not root and random.random() < 0.3:
        del parent[key]
    else:
        parent[key] = random.choice(JUNK)
    try:
        loaded = type(model).from_dict(root[0])
        pds = loaded.predict(data.inputs.take(np.arange(20)))
    except InputError:
        return
    assert not ((pds < 0) | (pds > 1)).any()
    assert len(loaded.weights())
    for row in np.flatnonzero(~np.isnan(pds))[:1]:
        assert loaded.drivers(data.inputs.take(np.array([row])))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"link": "tobit"}, "link is not valid"),
        ({"code": "print(1)"}, "code is not valid"),
        ({"sigma": 1e9}, "sigma is not valid"),
        ({"coefficients": [[1.0]]}, "coefficients do not match"),
    ],
)
def test_a_refusal_names_the_fault(change, said):
    model = fitted("hazard")[1]
    with pytest.raises(InputError, match=f"damaged.*{said}"):
        type(model).from_dict(model.to_dict() | change)


def test_a_walk_forward_that_has_used_up_the_defaults_says_so():
    frame = risky_rows().assign(default=lambda rows: rows["default"] * (rows["period"] < 2004))
    panel = panel_of(frame, outcome={"after_default": "keep"})
    scores = scores_of(panel, "hazard", {"first_period": 2004}, covariates=["x"])
    refusal = attempt(matched_sample, panel, (Scores("plain", panel.values("x")), scores))
    assert "No default is left to test hazard on. A walk-forward" in refusal.reason
    assert "from 2004" in refusal.reason
    cured = scores_of(panel, "hazard", refusal.remedies[0].changes["validation"], covariates=["x"])
    assert matched_sample(panel, (cured,)).defaults == frame["default"].sum()
