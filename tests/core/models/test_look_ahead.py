"""No model or PD curve sees past its forecast, whatever the form of the outcome and the reporting lag."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.evaluation import pd_curves
from core.models.catalogue import CATALOGUE, parse_model
from core.models.scores import Scores
from core.models.scoring import score
from core.simulator import simulate
from support.models import risky_rows, scores_of
from support.panels import panel_of

OPTIONS = {"column": {"column": "equity_return", "higher_is": "safer"}, "merton_naive": {"drift": "asset_return"}}
SPECS = [
    parse_model({"kind": name, **OPTIONS.get(name, {})})
    for name, kind in CATALOGUE.items()
    if not kind.learner and name != "frozen"
]
SERIES = ("market_equity", "share_price", "market_value", "risk_free_rate")


@cache
def world():
    """Every market figure comes from a series."""
    simulation = simulate(firms=30, years=7)
    left_out = [*SERIES, "equity_volatility", "equity_return", "market_return", "default", "exit_type"]
    series = simulation.market_values()
    series["risk_free_rate"] = np.linspace(0.01, 0.05, len(series))
    return simulation.panel.drop(columns=left_out), series


def stated(frame, series, defaults, form, lag):
    """The panel, with its outcome in this form. `defaults` holds the day on which each firm defaults, if it does."""
    day = frame["firm"].map(defaults)
    outcome = {
        "ahead": {"default": day.dt.year == frame["period"] + 1},
        "during": {"default": day.dt.year == frame["period"]},
        "ever": {"default": day.notna()},
        "dates": {"default_date": day},
    }[form]
    reading = {"reporting_lag_months": lag} | ({} if form == "dates" else {"flag": form})
    return panel_of(frame.assign(**outcome), series, data={"money_unit": 1e6}, outcome=reading)


def by_row(panel, columns):
    index = pd.MultiIndex.from_arrays([panel.firm_names[panel.firm], panel.period], names=["firm", "period"])
    return pd.DataFrame(columns, index)


def all_scores(frame, series, defaults, form, lag):
    panel = stated(frame, dict.fromkeys(SERIES, series), defaults, form, lag)
    return by_row(panel, {spec.name: score(panel, spec).raw_score for spec in SPECS})


def some_defaults(rng, firms, after):
    days = after + pd.to_timedelta(rng.integers(1, 700, len(firms)), "D")
    return pd.Series(days, firms).sample(frac=0.2, random_state=rng)


@pytest.mark.parametrize("form", ["ahead", "during", "ever", "dates"])
@settings(max_examples=3, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32 - 1), year=st.integers(2013, 2015), lag=st.integers(0, 15))
@example(seed=1, year=2014, lag=6)
def test_nothing_after_a_forecast_changes_a_fixed_score(form, seed, year, lag):
    rng = np.random.default_rng(seed)
    frame, series = (table.copy() for table in world())
    # Under a flag, a firm may default on the first day after the period's end.
    known_until = pd.Timestamp(year, 12, 31) + pd.offsets.MonthEnd(lag if form == "dates" else 0)
    firms = frame["firm"].unique()
    before = all_scores(frame, series, some_defaults(rng, firms, known_until), form, lag)

    later, numbers = frame["period"] > year, frame.select_dtypes(float).columns
    frame.loc[later, numbers] *= rng.lognormal(size=(later.sum(), len(numbers)))
    frame = frame[~later | (rng.random(len(frame)) < 0.8)]
    future = series["date"] > known_until
    series.loc[future, series.columns[1:]] *= rng.lognormal(size=(future.sum(), series.shape[1] - 1))
    after = all_scores(frame, series, some_defaults(rng, firms, known_until), form, lag)

    assert before.query("period == @year").count().min() > 5
    pd.testing.assert_frame_equal(after.query("period <= @year"), before.query("period <= @year"), rtol=1e-9)


@pytest.mark.parametrize("kind", [name for name, kind in CATALOGUE.items() if kind.learner and kind.form])
def test_nothing_after_a_forecast_changes_a_fitted_score(kind):
    def scores_until_2005(frame):
        panel = panel_of(frame, outcome={"after_default": "keep"})
        scores = scores_of(panel, kind, {"first_period": 2004}, covariates=["x", "noise"])
        return by_row(panel, {kind: scores.raw_score}).query("2004 <= period <= 2005")

    frame = risky_rows()
    changed = frame.copy()
    changed.loc[frame["period"] > 2005, ["x", "noise"]] *= -7
    changed.loc[frame["period"] >= 2005, "default"] = (frame["noise"] > 0.5).astype(int)
    before = scores_until_2005(frame)
    assert before[kind].nunique() > 50
    pd.testing.assert_frame_equal(scores_until_2005(changed), before)


def curves_of(risk, ends, defaulting, form, lag):
    """Each firm has a row a year from 2001, until the day on which it `ends` by default or otherwise."""
    firm, place = np.indices(risk.shape).reshape(2, -1)
    frame = pd.DataFrame({"firm": firm, "period": 2001 + place, "risk": risk.ravel()})
    last_year = frame["firm"].map(ends).dt.year - (form != "during")
    panel = stated(frame[frame["period"] <= last_year], {}, ends[defaulting], form, lag)
    points = pd_curves.curve(panel, Scores("risk", panel.values("risk")), remap=False)
    return by_row(panel, {point.years: point.pds for point in points})


@pytest.mark.parametrize("form", ["ahead", "during", "ever", "dates"])
@settings(max_examples=2, derandomize=True, deadline=None)
@given(seed=st.integers(0, 2**32 - 1), year=st.integers(2007, 2009), lag=st.integers(0, 11))
def test_nothing_after_a_forecast_changes_a_pd_curve(form, seed, year, lag):
    rng, firms = np.random.default_rng(seed), 1500
    known_until = pd.Timestamp(year, 12, 31) + pd.offsets.MonthEnd(lag if form == "dates" else 0)

    def fates(after):
        ends = pd.Series(after + pd.to_timedelta(rng.integers(1, 4000, firms), "D"))
        return ends, rng.random(firms) < 0.5

    ends, defaulting = fates(pd.Timestamp(2001, 12, 31))
    risk = rng.normal(size=(firms, 12)) + defaulting[:, None]
    before = curves_of(risk, ends, defaulting, form, lag)

    (other_ends, other_defaulting), alive = fates(known_until), ends > known_until
    risk[:, year - 2000 :] = rng.normal(size=(firms, 2012 - year))
    after = curves_of(risk, ends.mask(alive, other_ends), np.where(alive, other_defaulting, defaulting), form, lag)

    assert before.query("period == @year").count().min() > 100
    pd.testing.assert_frame_equal(after.query("period <= @year"), before.query("period <= @year"), rtol=1e-9)
