"""Expected loss under scenarios, cut-offs and swap sets, against slow and obvious versions."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import logit
from scipy.stats import norm

from core.lending.portfolio import one_year_in_100, shifted_to_mean
from core.study.steps import portfolio as steps
from core.topics.analysis import open_study
from support.loans import MODELS, borrowers, study_for
from support.studies import tables_of

RANDOM = np.random.default_rng(3)
FRAME = borrowers(firms=500)
FRAME = FRAME.assign(b=FRAME["b"].round(), exposure=RANDOM.integers(-1, 50, len(FRAME)) * 1e6)
OWN_PD = {"name": "truth", "kind": "column", "column": "truth", "higher_is": "riskier", "scale": "probability"}


def results(frame=FRAME, **tables):
    return open_study(frame, study_for(frame, **({"models": [*MODELS, OWN_PD]} | tables)))


def refused(frame, model, share):
    by_period = frame.groupby("period")[model]
    first, last = (by_period.rank(method=method, ascending=False) for method in ("min", "max"))
    return ((share * by_period.transform("size") - first + 1) / (last - first + 1)).clip(0, 1)


@settings(deadline=None, derandomize=True, max_examples=50)
@given(st.lists(st.floats(1e-12, 1 - 1e-6), min_size=1, max_size=30), st.floats(1e-4, 0.9))
def test_a_scenario_adds_one_constant_to_all_log_odds_and_reaches_its_rate(pds, rate):
    shifted = shifted_to_mean(np.array(pds), rate)
    assert shifted.mean() == pytest.approx(rate, rel=1e-9)
    unsaturated = shifted < 1 - 1e-6
    assert np.ptp(logit(shifted[unsaturated]) - logit(pds)[unsaturated]) < 1e-6


def test_pds_of_zero_and_one_stay_where_they_are():
    pds = np.array([0, 0.1, 0.2, 1])
    assert shifted_to_mean(pds, 0.5)[[0, 3]].tolist() == [0, 1]
    assert shifted_to_mean(pds, 0.5).mean() == pytest.approx(0.5)
    assert shifted_to_mean(pds, 0.1).tolist() == [0, 0, 0, 1]
    assert shifted_to_mean(pds, 0.9).tolist() == [0, 1, 1, 1]


def test_one_year_in_100_is_the_99th_percentile_of_a_large_book_with_one_factor():
    economy = np.random.default_rng(0).normal(size=400_000)
    rates = norm.cdf(norm.ppf(0.02), loc=np.sqrt(0.12) * economy, scale=np.sqrt(0.88))
    assert one_year_in_100(np.array([0.02]), 0.12)[0] == pytest.approx(np.quantile(rates, 0.99), rel=0.02)


def test_the_expected_loss_is_over_the_latest_loans_with_a_positive_exposure():
    table = steps.loss_table(results(portfolio={"default_rate": 0.07})).query("model == 'truth'").set_index("scenario")
    book = FRAME.query("period == 2008 and exposure > 0")
    rates = FRAME.groupby("period")["default"].mean()
    assert set(table["rows"]) == {len(book)}
    assert table["expected_loss"]["as_rated"] == pytest.approx(0.4 * (book["truth"] * book["exposure"]).sum() / 1e6)
    means = table["mean_pd"][["average_year", "worst_year", "chosen"]]
    assert means.tolist() == pytest.approx([rates.mean(), rates.max(), 0.07])


def test_without_an_outcome_or_an_exposure_equal_loans_are_shown_as_rated_and_as_chosen():
    frame = FRAME.drop(columns=["default", "exposure"])
    tables = tables_of(results(frame, portfolio={"default_rate": 0.05}), "portfolio")
    assert list(tables) == ["portfolio_loss"]
    table = tables["portfolio_loss"].set_index("scenario")
    assert list(table.index) == ["as_rated", "chosen"]
    assert table["expected_loss"]["chosen"] == pytest.approx(100_000 * 0.4 * 0.05)


def test_a_year_with_under_100_known_outcomes_is_never_the_worst():
    last = FRAME[FRAME["period"] == 2008].query("default == 0").head(20).assign(period=2009, default=1)
    assert 2009 not in steps.scenarios(results(pd.concat([FRAME, last])), "truth").yearly_rates


def test_the_segments_add_up_to_the_book_even_if_one_is_blank_and_one_is_called_all():
    frame = FRAME.assign(sector=np.array(["all", "Retail", None])[FRAME["firm"] % 3])
    columns = study_for(frame)["columns"] | {"segment": "sector"}
    table = steps.scenarios(results(frame, columns=columns), "truth").table().query("scenario == 'worst_year'")
    assert list(table["segment"]) == ["all", "Retail", "all (segment)", "(blank)"]
    assert table["expected_loss"].iloc[1:].sum() == pytest.approx(table["expected_loss"].iloc[0])


@pytest.mark.parametrize("loan_size", ["equal", "exposure"])
def test_the_cut_offs_repeat_the_losses_avoided_at_every_share(loan_size):
    tables = tables_of(results(lending={"loan_size": loan_size, "margin": 0.03}), "portfolio", "lending")
    amount = FRAME["exposure"].clip(lower=0) if loan_size == "exposure" else pd.Series(1.0, FRAME.index)
    amount = 100_000 * amount / amount.sum()
    failed = FRAME["default"] == 1
    curve = tables["cut_offs"].query("model == 'b'")
    assert len(curve) == 30
    for row in curve.itertuples():
        part = refused(FRAME, "b", row.refusal_share)
        avoided, lost = 0.4 * (part * amount)[failed].sum(), 0.03 * (part * amount)[~failed].sum()
        assert row[3:] == pytest.approx((part[failed].sum(), part[~failed].sum(), avoided, lost, avoided - lost))
    at_five = tables["cut_offs"].query("refusal_share == 0.05")["losses_avoided"]
    assert at_five.tolist() == pytest.approx(tables["lending_own_book"]["losses_avoided"].tolist())


def test_the_swap_sets_split_every_row_and_the_list_holds_those_on_which_the_models_differ():
    analysis = results(FRAME.sample(frac=1, random_state=0), lending={"refusal_share": 0.07})
    a, b = refused(FRAME, "a", 0.07), refused(FRAME, "b", 0.07)
    parts = [a * b, a * (1 - b), (1 - a) * b, (1 - a) * (1 - b)]
    sets = steps.swap_sets(analysis).query("model_a == 'a' and model_b == 'b'")
    assert sets["rows"].tolist() == pytest.approx([part.sum() for part in parts])
    assert sets["defaults"].tolist() == pytest.approx([(part * FRAME["default"]).sum() for part in parts])

    listed = steps.swapped_borrowers(analysis, ("a", "b"))
    only_a = FRAME[a > b + 1e-9]
    assert {(int(firm), int(period)) for firm, period in listed.query("refused_by == 'a'").to_numpy()[:, :2]} == set(
        zip(only_a["firm"], only_a["period"], strict=True)
    )
    assert listed["outcome"].is_monotonic_decreasing


def test_oversampled_data_get_no_expected_loss_and_no_net_gain():
    assert list(tables_of(results(data={"oversampled": True}), "portfolio")) == ["swap_sets", "weak_spots"]
