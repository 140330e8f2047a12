import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr

from core.errors import InputError
from core.models.catalogue import parse_model
from core.models.scoring import score
from core.models.structural import solver
from support.panels import panel_of

FIRM = {"market_equity": 40.0, "total_liabilities": 60.0, "equity_volatility": 0.5, "risk_free_rate": 0.03}
SNAPSHOT_KINDS = ["merton_two_equation", "merton_naive"]
SERIES_KINDS = ["merton_iterative", "merton_mle"]
DAYS = pd.bdate_range("2008-01-01", "2010-12-31")


def scored(kind, columns, series=None, **options):
    frame = pd.DataFrame(columns, index=range(max(map(np.size, columns.values()))))
    panel = panel_of(frame, None if series is None else {"market_equity": series})
    return score(panel, parse_model({"kind": kind, **options}), None, ())


def distance(value, barrier, volatility, drift, maturity=1):
    return (np.log(value / barrier) + (drift - volatility**2 / 2) * maturity) / (volatility * np.sqrt(maturity))


def prices(seed=0, days=DAYS):
    return 40 * np.exp(np.random.default_rng(seed).normal(0.0008, 0.03, len(days)).cumsum())


def from_series(kind, values, days=DAYS, barrier=60.0, **options):
    row = {"firm": "A", "period": 2009, "total_liabilities": barrier, "risk_free_rate": 0.03}
    return scored(kind, row, pd.DataFrame({"date": days, "A": values, "B": 1.0}), **options)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize(
    ("equity", "risk", "barrier", "drift", "payout", "value", "volatility", "probability", "tolerance"),
    [
        (3, 0.8, 10, 0.05, 0.02, 12.33477, 0.225503, 0.170849, 3e-6),
        (45.63363371, 0.73064501, 100, 0.05, 0, 140, 0.25, 0.07767, 1e-4),
        (2.6406e7, 0.7103, 4e7, 0.0306, 0, 6.421e7, 0.3010, 0.0638, 1e-3),
    ],
)
def test_two_equations_give_the_published_values_in_any_unit(
    scale, equity, risk, barrier, drift, payout, value, volatility, probability, tolerance
):
    money = {"market_equity": equity, "total_liabilities": barrier, "dividends": payout * (equity + barrier)}
    row = {name: scale * amount for name, amount in money.items()} | {"equity_volatility": risk, "risk_free_rate": 0.05}
    scores = scored("merton_two_equation", row, drift=drift)
    found = [scores.outputs["asset_value"][0] / scale, scores.outputs["asset_volatility"][0], scores.probability[0]]
    assert found == pytest.approx([value, volatility, probability], rel=tolerance)


@pytest.mark.parametrize("maturity", [1, 5])
def test_both_equations_hold_from_tiny_to_huge_leverage(maturity):
    grid = np.meshgrid(np.logspace(-6, 6, 13), [0.01, 0.3, 1, 5], [-0.01, 0.05, 0.2], [0, 0.03])
    equity, risk, rate, payout = (axis.ravel() for axis in grid)
    rows = {"market_equity": equity, "total_liabilities": 1.0, "equity_volatility": risk, "risk_free_rate": rate}
    rows |= {"firm": [f"{n:03}" for n in range(len(rate))], "dividends": payout * (1 + equity)}
    outputs = scored("merton_two_equation", rows, maturity_years=maturity).outputs
    value, volatility, kept = outputs["asset_value"], outputs["asset_volatility"], np.exp(-payout * maturity)
    d2 = distance(value, 1, volatility, rate - payout, maturity)
    d1 = d2 + volatility * np.sqrt(maturity)
    priced = value * kept * ndtr(d1) - np.exp(-rate * maturity) * ndtr(d2) + (1 - kept) * value
    np.testing.assert_allclose(priced, equity, rtol=1e-7)
    np.testing.assert_allclose(value * kept * ndtr(d1) * volatility, risk * equity, rtol=1e-6)


def test_the_naive_model_gives_the_worked_example():
    scores = scored("merton_naive", FIRM)
    assert scores.outputs["asset_volatility"][0] == pytest.approx(0.305)
    assert scores.raw_score[0] == pytest.approx(1.6207, abs=5e-5)


@pytest.mark.parametrize("kind", SNAPSHOT_KINDS)
def test_a_firm_without_debt_is_ranked_safest(kind):
    scores = scored(kind, FIRM | {"total_liabilities": [0, 1e-9, 60]})
    assert scores.raw_score[0] == np.inf
    assert (scores.probability[0], scores.risk.argmin()) == (0, 0)
    assert scores.outputs["asset_volatility"][0] == pytest.approx(0.5)


def test_firms_whose_probabilities_are_both_zero_are_ranked_apart():
    scores = scored("merton_two_equation", FIRM | {"equity_volatility": [0.032, 0.029]})
    assert scores.raw_score == pytest.approx([40, 45], abs=1)
    assert scores.probability.tolist() == [0, 0]
    assert scores.risk[0] > scores.risk[1]


@pytest.mark.parametrize("kind", SNAPSHOT_KINDS)
@pytest.mark.parametrize(
    ("field", "bad", "reason"),
    [
        ("market_equity", 0, "market value is not positive"),
        ("equity_volatility", 0, "volatility is not positive"),
        ("total_liabilities", -1, "barrier is negative"),
        ("dividends", np.nan, "dividend rate is missing"),
        ("dividends", -2, "dividend rate is negative"),
    ],
)
def test_an_impossible_input_gives_no_score_and_the_reason(kind, field, bad, reason):
    scores = scored(kind, FIRM | {field: [FIRM.get(field, 1), bad]})
    assert np.isnan(scores.raw_score).tolist() == np.isnan(scores.outputs["asset_value"]).tolist() == [False, True]
    assert [(reason in text, rows) for text, rows in scores.unscored.items()] == [(True, 1)]


def test_a_row_that_does_not_converge_is_missing_and_counted(monkeypatch):
    monkeypatch.setattr(solver, "_MAX_STEPS", 1)
    scores = scored("merton_two_equation", FIRM | {"equity_volatility": [0.1, 1.5]})
    assert np.isnan(scores.raw_score).tolist() == [False, True]
    assert scores.unscored == {"The solver did not converge": 1}


@pytest.mark.parametrize(("barrier", "amount"), [("liabilities", 60), ("kmv", 25), ("debt", 40), ("deposits", 42)])
def test_each_barrier_counts_its_own_debts(barrier, amount):
    row = FIRM | {"short_term_debt": 10, "long_term_debt": 30, "deposits": 24}
    assert scored("merton_naive", row, barrier=barrier).outputs["asset_value"][0] == pytest.approx(40 + amount)


def test_the_equity_return_as_drift_stays_between_the_risk_free_rate_and_one():
    scores = scored("merton_naive", FIRM | {"equity_return": [-0.5, 0.2, 3]}, drift="equity_return")
    assert scores.raw_score == pytest.approx(distance(100, 60, 0.305, np.array([0.03, 0.2, 1])))


def test_the_asset_return_counts_dividends_and_needs_the_year_before():
    rows = FIRM | {"firm": "A", "period": [2001, 2002, 2004], "market_equity": [30, 40, 40], "dividends": 2}
    scores = scored("merton_naive", rows, drift="asset_return")
    expected = distance(100, 60, 0.305, (100 + 2 - 90) / 90 - 0.02)
    np.testing.assert_allclose(scores.raw_score, [np.nan, expected, np.nan])
    assert scores.unscored == {"Has no asset value a year earlier, for the asset return": 2}


def test_dividends_can_be_left_out_and_the_maturity_changed():
    scores = scored("merton_naive", FIRM | {"dividends": np.array([5, np.nan])}, dividends=False, maturity_years=3)
    assert scores.raw_score == pytest.approx([distance(100, 60, 0.305, 0.03, 3)] * 2)
    assert scores.probability_months == 36


@pytest.mark.parametrize(("drift", "advice"), [("riskfree", 'Did you mean "risk_free"'), (5, "0.05 for 5%")])
def test_a_wrong_drift_is_refused_with_the_cure(drift, advice):
    with pytest.raises(InputError, match=advice):
        parse_model({"kind": "merton_naive", "drift": drift})


@pytest.mark.parametrize(("days", "per_year"), [(DAYS, 252), (pd.date_range("2008", "2011", freq="ME"), 12)])
def test_the_iterative_model_is_vassalou_and_xings_loop_over_the_last_year(days, per_year):
    def assets_behind(equity, volatility):
        def excess(value):
            d2 = distance(value, 60, volatility, 0.03, 2)
            return value * ndtr(d2 + volatility * np.sqrt(2)) - 60 * np.exp(-0.06) * ndtr(d2) - equity

        return brentq(excess, equity, equity + 60)

    values, volatility = prices(days=days), 0.2
    for _ in range(12):
        logs = np.log([assets_behind(equity, volatility) for equity in values[days.year == 2009]])
        volatility = np.diff(logs).std() * np.sqrt(per_year)
    drift = np.clip(np.diff(logs).mean() * per_year, 0.03, 1)
    scores = from_series("merton_iterative", values, days, maturity_years=2, drift="asset_return")
    assert scores.raw_score[0] == pytest.approx(distance(np.exp(logs[-1]), 60, volatility, drift, 2), rel=1e-7)


@pytest.mark.parametrize("kind", SERIES_KINDS)
def test_a_market_value_that_never_moves_gives_no_score_and_the_reason(kind):
    assert from_series(kind, 40.0).unscored == {"Its market value never moved in the year": 1}


@pytest.mark.parametrize("kind", SERIES_KINDS)
def test_zeros_after_delisting_are_left_out(kind):
    late, early = DAYS < "2009-10-01", DAYS < "2009-04-01"
    without = from_series(kind, prices()[late], DAYS[late]).raw_score[0]
    assert from_series(kind, prices() * late).raw_score[0] == without
    assert from_series(kind, prices() * early).unscored == {"Has under half a year of market values": 1}


@pytest.mark.parametrize("kind", SERIES_KINDS)
def test_without_debt_the_assets_are_the_equity(kind):
    scores, year = from_series(kind, prices(), barrier=0), prices()[DAYS.year == 2009]
    assert (scores.raw_score[0], scores.outputs["asset_value"][0]) == (np.inf, pytest.approx(year[-1]))
    assert scores.outputs["asset_volatility"][0] == pytest.approx(np.diff(np.log(year)).std() * np.sqrt(252))


@pytest.mark.parametrize("kind", SERIES_KINDS)
def test_a_series_model_says_that_it_needs_a_series(kind):
    scores = scored(kind, FIRM)
    assert "needs a file" in scores.failure
    assert scores.failure_keys == ("files.market_equity",)


BOOKS = {
    "firm": ["A"] * 8 + ["B"] * 2,
    "period": [2001, 2002, 2003, 2004, 2005, 2006, 2007, 2009, 2009, 2010],
    "total_assets": [100, 80, 90, 95, 99, 104, 110, 70, 100, 90],
    "total_liabilities": 60,
    "risk_free_rate": 0.03,
}


def test_book_volatility_counts_the_falls_of_five_years_and_has_a_floor():
    scores, fall = scored("merton_book", BOOKS), -np.log(0.8)
    expected = [np.nan, *fall / np.sqrt([1, 2, 3, 4, 5]), 0.01, 0.01, np.nan, -np.log(0.9)]
    np.testing.assert_allclose(scores.outputs["asset_volatility"], expected)
    assert scores.raw_score[1] == pytest.approx(distance(80, 60, fall, 0.03))


def test_book_volatility_of_quarters_is_annualised():
    rows = BOOKS | {"firm": "A", "period": ["2009Q1", "2009Q2"], "total_assets": [100, 90]}
    assert scored("merton_book", rows).outputs["asset_volatility"][1] == pytest.approx(-2 * np.log(0.9))


@pytest.mark.parametrize("kind", SNAPSHOT_KINDS)
def test_unlisted_firms_can_take_the_book_value_model(kind):
    rows = BOOKS | {"market_equity": [40] * 8 + [np.nan] * 2, "equity_volatility": 0.5}
    mixed, market, book = scored(kind, rows, unlisted="book"), scored(kind, rows), scored("merton_book", rows)
    np.testing.assert_array_equal(mixed.raw_score, [*market.raw_score[:8], *book.raw_score[8:]])
    assert mixed.unscored == {"Has no change in total assets to measure in the last 5 years": 1}
    assert "book-value model stands in for 2 rows" in mixed.stand_ins[0]


@pytest.mark.parametrize("kind", SNAPSHOT_KINDS + SERIES_KINDS)
def test_with_no_market_data_the_book_value_model_stands_in_throughout(kind):
    scores = scored(kind, BOOKS, unlisted="book")
    np.testing.assert_array_equal(scores.raw_score, scored("merton_book", BOOKS).raw_score)
    assert "every row" in scores.stand_ins[0]


def test_a_volatile_firm_is_told_that_volatility_drives_its_score():
    scores = scored("merton_naive", FIRM | {"equity_volatility": [0.5, 0.5, 1.2]})
    top = scores.drivers(2).iloc[0]
    assert (top["term"], top["typical"]) == ("Asset volatility", pytest.approx(0.305))
    assert top["contribution"] == pytest.approx(scores.raw_score[0] - scores.raw_score[2])


@pytest.mark.parametrize("kind", [*SNAPSHOT_KINDS, "merton_book"])
def test_a_column_named_dividends_counts_only_if_it_is_mapped(kind):
    frame = pd.DataFrame(FIRM | {"firm": "A", "period": [2008, 2009], "total_assets": [100, 90]})
    unmapped = panel_of(frame.assign(dividends=5.0), columns={"dividends": None})
    spec = parse_model({"kind": kind})
    np.testing.assert_array_equal(score(unmapped, spec).raw_score, score(panel_of(frame), spec).raw_score)


def test_two_equations_give_no_score_without_the_rate_even_with_a_fixed_drift():
    scores = scored("merton_two_equation", FIRM | {"risk_free_rate": [0.03, np.nan]}, drift=0.05)
    assert np.isnan(scores.raw_score).tolist() == [False, True]


@pytest.mark.parametrize("kind", SNAPSHOT_KINDS)
@pytest.mark.parametrize("barrier", [np.nan, -5])
def test_a_year_without_a_barrier_has_no_asset_value_to_measure_a_return_from(kind, barrier):
    rows = FIRM | {"firm": "A", "period": [2007, 2008, 2009], "total_liabilities": [barrier, 60, 60]}
    assert np.isnan(scored(kind, rows, drift="asset_return").raw_score).tolist() == [True, True, False]


def test_the_naive_asset_return_needs_no_volatility_for_the_year_before():
    rows = FIRM | {"firm": "A", "period": [2008, 2009], "market_equity": [20, 40], "equity_volatility": [np.nan, 0.5]}
    found = scored("merton_naive", rows, drift="asset_return").raw_score[1]
    assert found == pytest.approx(distance(100, 60, 0.305, 100 / 80 - 1))
