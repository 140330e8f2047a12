"""What holds for every model of the catalogue."""

import re
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

from core.evaluation import pd_curves
from core.models.catalogue import CATALOGUE, built_on, kind_of, parse_model
from core.models.estimator import Estimator
from core.models.scoring import score
from core.models.validation import ValidationSettings
from core.panel.fields import FIELDS
from core.simulator import simulate
from core.study.sample_study import sample_files, sample_study
from core.study.steps import comparison
from core.topics.analysis import Analysis
from support.panels import panel_of

OPTIONS = {
    "column": {"column": "internal_rating", "scale": "rating"},
    "hazard": {"covariates": ["tl_ta", "size", "merton_naive.asset_volatility"], "components": 2, "impute": "median"},
    "blend": {"covariates": ["altman_z", "merton_naive"], "baseline": "trailing_rate"},
    "estimator": {"covariates": ["tl_ta", "ni_ta", "me_tl", "merton_naive"]},
    "merton_two_equation": {"drift": "asset_return"},
}
SPECS = [parse_model({"kind": kind, **OPTIONS.get(kind, {})}) for kind in CATALOGUE if kind != "frozen"]
LOGIT = Estimator.of("estimator", LogisticRegression(C=np.inf, solver="newton-cholesky", tol=1e-12))
ASSEMBLED = parse_model({"name": "assembled", "kind": "column", "column": "trend", "higher_is": "safer"})
CURVED = ("altman_z", "zmijewski", "column")
"""A score, a model with a PD of its own, and a rating, whose PD curves are held to the same tests."""
YEAR = 2016
"""The first year that fitted models score. The simulated panel ends a year later."""

a_few = settings(max_examples=2, derandomize=True, deadline=None)
seeds = st.integers(0, 2**32 - 1)


@cache
def world():
    simulation = simulate(firms=220, years=8)
    derived = ["equity_volatility", "equity_return", "market_return", "book_equity"]
    return simulation.panel.drop(columns=derived), simulation.market_values()


def all_scores(frame, series, unit=1e6):
    files = {"market_equity": series, "market_value": series}
    outcome = {"horizon_months": 24, "reporting_lag_months": 6}
    # Each review is dated on the day after the period before it.
    reviews = frame[["firm"]].assign(date=frame["period"].astype(str) + "-01-01", view=frame["ebit"] / frame["sales"])
    assembly = {"joins": [(reviews, {"period": "date"})], "formulas": {"trend": "view - lag(view, 1) + lag(tl_ta, 2)"}}
    panel = panel_of(frame, files, data={"money_unit": unit}, outcome=outcome, **assembly)
    scores = {}
    for spec in (*SPECS, ASSEMBLED):
        others = tuple(scores[name] for name in built_on(spec, SPECS))
        scores[spec.name] = score(panel, spec, ValidationSettings(first_period=YEAR), others, LOGIT)
    assert {name: model.failure for name, model in scores.items() if model.failure} == {}
    index = pd.MultiIndex.from_arrays([panel.firm_names[panel.firm], panel.period], names=["firm", "period"])
    # So small a world has too few defaults to learn a later year from otherwise.
    with patch("core.evaluation.score_map.ENOUGH_DEFAULTS", 2):
        points = [(name, point) for name in CURVED for point in pd_curves.curve(panel, scores[name], remap=False)]
    curves = {f"{name} over {point.years}": point.pds for name, point in points}
    return pd.DataFrame({name: model.raw_score for name, model in scores.items()} | curves, index)


@cache
def baseline():
    return all_scores(*world())


@a_few
@given(seeds)
def test_nothing_after_a_forecast_changes_its_score(seed):
    rng = np.random.default_rng(seed)
    frame, series = (table.copy() for table in world())
    later, numbers = frame["period"] > YEAR, frame.select_dtypes(float).columns
    frame.loc[later, numbers] *= rng.lognormal(size=(later.sum(), len(numbers)))
    frame.loc[later, "internal_rating"] = "CCC"
    # A row's flag is about the year after it, so this year's flags lie after the forecast too.
    undecided = frame["period"] >= YEAR
    frame.loc[undecided, "default"] = (rng.random(undecided.sum()) < 0.3).astype(frame["default"].dtype)
    frame.loc[undecided, "exit_type"] = None
    newcomers = frame[later].head(20).assign(firm=lambda rows: "NEW" + rows["firm"].astype(str))
    frame = pd.concat([frame[~later | (rng.random(len(frame)) < 0.8)], newcomers])
    future = series["date"].dt.year > YEAR
    series.loc[future, series.columns[1:]] *= rng.lognormal(size=(future.sum(), series.shape[1] - 1))

    before, after = (scores.query("period <= @YEAR") for scores in (baseline(), all_scores(frame, series)))
    assert before.query("period == @YEAR").count().min() > 50
    pd.testing.assert_frame_equal(after, before, rtol=1e-9)


@a_few
@given(seeds, st.sampled_from([1, 1e3, 1e9]))
def test_row_order_and_money_unit_change_no_score(seed, unit):
    frame, series = (table.sample(frac=1, random_state=seed) for table in world())
    amounts = [name for name in frame if name in FIELDS and FIELDS[name].is_money] + ["shares_outstanding"]
    frame[amounts] *= 1e6 / unit
    series[series.columns[1:]] *= 1e6 / unit
    pd.testing.assert_frame_equal(all_scores(frame, series, unit), baseline(), rtol=1e-6)


def test_every_kind_runs_on_the_sample_and_accounts_for_each_row():
    study = sample_study().edit({"models": SPECS, "validation": {"first_period": 2024}})
    results = Analysis(sample_files(), study).with_estimators({"estimator": LOGIT})
    for spec, scores in zip(SPECS, results.all_scores(), strict=True):
        assert scores.failure is None, spec.kind
        assert scores.scored + sum(scores.unscored.values()) == results.panel().rows
        assert set(scores.outputs) == set(kind_of(spec).outputs)
        riskiest = int(np.nanargmax(scores.risk))
        assert spec.kind in ("column", "estimator") or scores.drivers(riskiest)["contribution"].max() > 0, spec.kind
    assert (comparison.matched(results).table["auc"] > 0.6).all()


@pytest.mark.parametrize(
    "kind", [name for name, kind in CATALOGUE.items() if name in ("boosting", "scorecard") or not kind.needs_choice]
)
def test_a_model_that_cannot_run_says_what_it_lacks(kind):
    scores = score(panel_of({"default": [0, 1]}), parse_model({"kind": kind}))
    assert re.search("It lacks|It has no variables", scores.failure)
    assert scores.scored == 0


def test_the_manual_lists_each_kind_with_its_source_and_each_published_formula():
    manual = (Path(__file__).parents[3] / "docs" / "models.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(\w+)` \|(.*)$", manual.partition("## Options")[0], re.MULTILINE))
    assert list(listed) == list(CATALOGUE)
    for kind in CATALOGUE.values():
        assert kind.label in listed[kind.kind]
        if kind.family == "published":
            assert kind.formula in listed[kind.kind]
            assert kind.source in listed[kind.kind]
