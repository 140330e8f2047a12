"""The scorecard's curves, points, selection and screening, on simulated data with a known truth."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from core.errors import InputError
from core.models.catalogue import parse_model
from core.models.fitted import InputTable
from core.models.scorecard.model import POINTS_PER_LOG_ODDS
from core.models.scorecard.screening import blank_reliances, develop, other_columns, screen
from core.panel.fields import FIELDS
from core.simulator import simulate
from support.models import risky_rows, scores_of
from support.panels import panel_of

CANDIDATES = ["line", "hinge", "dummy", "sector", "gappy", "twin", "noise", "constant"]


def true_curves(frame):
    return {"line": 0.8 * frame["line"], "hinge": -1.5 * np.minimum(frame["hinge"], 0), "dummy": 1.5 * frame["dummy"]}


@cache
def borrowers(rows=20_000):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(rows, 4)), columns=["line", "hinge", "gappy", "noise"])
    frame["dummy"] = (rng.random(rows) < 0.01).astype(int)
    frame["sector"] = rng.choice(["Farm", "Mine", "Shop", "Rare", None], rows, p=[0.4, 0.3, 0.28, 0.001, 0.019])
    frame = frame.assign(twin=frame["line"] + rng.normal(0, 0.3, rows), constant=1.0)
    blank = rng.random(rows) < 0.05
    log_odds = sum(true_curves(frame).values()) + 0.8 * (frame["sector"] == "Mine") + 2 * blank - 4
    frame["default"] = (rng.logistic(size=rows) < log_odds).astype(int)
    frame.loc[blank, "gappy"] = np.nan
    frame.loc[frame["line"] > 3, "line"] = np.inf
    return frame


def developed(frame, **options):
    return develop(panel_of(frame), parse_model({"kind": "scorecard", "covariates": CANDIDATES, **options}))


@cache
def fit():
    return developed(borrowers())


def test_it_chooses_the_true_factors_and_recovers_their_curves():
    factors = {factor.name: factor for factor in fit().card.factors}
    assert set(factors) == {"line", "hinge", "dummy", "sector", "gappy"}
    for name in ("line", "hinge", "dummy"):
        factor = factors[name]
        truth = true_curves(dict.fromkeys(CANDIDATES, factor.breakpoints))[name]
        found = -factor.points / POINTS_PER_LOG_ODDS
        assert found - found.mean() == pytest.approx(truth - truth.mean(), abs=0.35)
    sector = factors["sector"].points
    assert (sector["Farm"] - sector["Mine"]) / POINTS_PER_LOG_ODDS == pytest.approx(0.8, abs=0.2)
    assert fit().card.predict(fit().candidates).mean() == pytest.approx(borrowers()["default"].mean(), rel=0.03)


def test_every_curve_is_monotone_even_against_the_data():
    card = developed(borrowers(), keep=["NOISE", "line"], directions={"line": "safer"}).card
    table = card.points_table().dropna(subset="value")
    assert {"noise", "line"} <= set(table["factor"])
    for _, curve in table.groupby("factor"):
        assert curve["points"].is_monotonic_increasing or curve["points"].is_monotonic_decreasing
    assert table.query("factor == 'line'")["points"].is_monotonic_increasing


def test_the_points_table_alone_reproduces_every_pd():
    frame = borrowers().head(500).copy()
    frame.loc[:9, ["sector", "line", "hinge"]] = "Unseen", -np.inf, np.nan
    table = fit().card.points_table()
    total = table.loc[table["factor"] == "(base)", "points"].item()
    for name, rows in table[table["factor"] != "(base)"].groupby("factor"):
        levels, curve = rows.dropna(subset="level").set_index("level")["points"], rows.dropna(subset="value")
        if len(curve):
            points = np.interp(frame[name], curve["value"], curve["points"])
        else:
            points = frame[name].map(levels).fillna(levels["(other)"])
        total = total + np.where(frame[name].isna(), levels["(blank)"], points)
    assert (table["points"] == table["points"].round(1)).all()
    expected = 1 / (1 + 50 * 2 ** ((total - 600) / 20))
    assert fit().card.predict(InputTable.from_frame(frame)) == pytest.approx(expected, rel=1e-12)


def test_the_fit_is_that_of_a_general_constrained_optimiser():
    frame = borrowers().head(3000)
    card = developed(frame, covariates=["hinge"]).card
    knots = card.factors[0].breakpoints
    ramps = np.clip((knots[1:] - frame["hinge"].to_numpy()[:, None]) / np.diff(knots), 0, 1)

    def loss(coefficients):
        log_odds = coefficients[0] + ramps @ coefficients[1:]
        return (np.logaddexp(0, log_odds) - frame["default"] * log_odds).sum() + (coefficients[1:] ** 2).sum() / 2

    best = minimize(loss, np.zeros(len(knots)), bounds=[(None, None)] + [(0, None)] * ramps.shape[1]).x
    assert card.predict(InputTable.from_frame(frame)) == pytest.approx(expit(best[0] + ramps @ best[1:]), rel=0.006)


def test_row_order_and_money_unit_change_nothing():
    frame = simulate(firms=500, years=8).panel.drop(columns=["default_date", "exit_type"], errors="ignore")
    money = [name for name in frame if name in FIELDS and FIELDS[name].is_money]
    in_thousands = frame.assign(**{name: frame[name] * 1000 for name in money}).sample(frac=1, random_state=0)
    spec = parse_model({"kind": "scorecard", "keep": ["sales:log", "tl_ta:change"]})
    card = develop(panel_of(frame, data={"money_unit": 1e6}), spec).card
    declared = develop(panel_of(in_thousands, data={"money_unit": 1e3}), spec).card
    undeclared = develop(panel_of(in_thousands, data={"money_unit": 1e6}), spec).card
    assert len(card.factors) > 2
    pd.testing.assert_frame_equal(declared.points_table(), card.points_table())
    assert set(undeclared.inputs) == set(card.inputs)


def test_on_pure_noise_the_auc_within_periods_is_about_one_half():
    rng = np.random.default_rng(1)
    frame = risky_rows(firms=600, years=5)
    noise = {f"n{number}": rng.normal(size=len(frame)) for number in range(15)}
    noise["group"] = rng.choice(list("abcdefghijklmnopqrst"), len(frame))
    panel = panel_of(frame.assign(**noise), outcome={"after_default": "keep"})
    pds = scores_of(panel, "scorecard", {"first_period": 2003}, covariates=list(noise)).raw_score
    aucs = [
        roc_auc_score(panel.outcome[panel.period == year], pds[panel.period == year]) for year in (2003, 2004, 2005)
    ]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.04)


def test_the_analyst_can_limit_and_exclude_and_the_screening_lists_every_candidate():
    development = developed(borrowers(), max_factors=2, exclude=["line"])
    assert set(development.card.inputs) == {"hinge", "twin"}
    table = screen(development, ()).set_index("factor")
    assert set(table.index) == set(CANDIDATES)
    assert table.loc["hinge", "auc"] == pytest.approx(roc_auc_score(borrowers()["default"], -borrowers()["hinge"]))
    assert table.loc[["hinge", "line"], ["higher_is", "chosen"]].values.tolist() == [
        ["safer", True],
        ["riskier", False],
    ]
    shares = pd.crosstab(borrowers()["sector"].fillna("blank"), borrowers()["default"]).clip(lower=0.5)
    shares /= shares.sum()
    information_value = ((shares[0] - shares[1]) * np.log(shares[0] / shares[1])).sum()
    assert table.loc["sector", "information_value"] == pytest.approx(information_value)


def test_a_factor_that_works_by_being_blank_is_pointed_out():
    assert [reliance.factor.name for reliance in blank_reliances(fit())] == ["gappy"]


def test_ids_dates_and_leaks_are_not_offered_as_candidates():
    frame, rng = borrowers().head(2000), np.random.default_rng(2)
    frame = frame.assign(
        ref=rng.permutation(2000) + 500,
        title=[f"Firm {number}" for number in range(2000)],
        opened=pd.date_range("2010-01-01", periods=2000).strftime("%Y-%m-%d"),
        arrears=frame["default"] * 90 + rng.random(2000),
        recovered=np.where(frame["default"] == 1, rng.random(2000), np.nan),
        turnover=rng.lognormal(12, 2, 2000).round(),
        **{"Number of staff": rng.integers(1, 900, 2000)},
    )
    found = other_columns(panel_of(frame))
    assert set(found.left_out) == {"ref", "title", "opened", "arrears", "recovered", "constant"}
    assert {"turnover", "Number of staff", "sector", "gappy"} <= set(found.usable)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"max_factors": 21}, "from 1 to 20"),
        ({"covariates": [f"x{number}" for number in range(501)]}, "limit is 500"),
        ({"keep": ["tl_taa"]}, 'Did you mean "tl_ta"'),
        ({"keep": ["size"], "exclude": ["size"]}, "both keeps and excludes"),
        ({"keep": ["size", "tl_ta"], "max_factors": 1}, "keeps 2 factors"),
    ],
)
def test_options_that_cannot_work_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        parse_model({"kind": "scorecard", **options})
