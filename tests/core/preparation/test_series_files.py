"""Series as vendors write them. The truth is one set of prices with no split, on trading days."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core.panel.settings import PanelSettings
from core.preparation.build import build_panel
from core.reading.read import read_companion, read_table
from core.reading.upload import Upload
from support.files import saved
from support.panels import panel_of

ROWS = {"firm": ["A", "B"], "period": 2019}
DATES = pd.date_range("2018-12-03", "2019-12-31", freq="B", name="Date")
TRUE = pd.DataFrame(
    50 * np.exp(np.random.default_rng(3).normal(0, 0.015, (len(DATES), 2)).cumsum(0)), DATES, list("AB")
)
VOLATILITY = np.log(TRUE.loc["2019"]).diff().std().to_numpy() * 252**0.5
SPLIT = pd.Timestamp("2019-06-10")


def factors(ratio=7):
    """CRSP's: what a price is divided by to be in today's shares."""
    return pd.DataFrame({"A": np.where(DATES < SPLIT, ratio, 1), "B": 1.0}, DATES)


def long(**items):
    return pd.concat({name: frame.stack() for name, frame in items.items()}, axis=1).rename_axis(["date", "firm"])


def with_prices(frame):
    return panel_of(ROWS, {"share_price": frame.reset_index()})


def from_file(content, name="prices.csv"):
    settings = PanelSettings.parse({"columns": {"firm": "firm", "period": "period"}})
    prices = read_companion(Upload(name, content), settings.data)
    return build_panel(read_table(pd.DataFrame(ROWS), settings.data), {"share_price": prices}, settings)


def found(panel, check):
    return [finding for finding in panel.findings if finding.check == check]


@pytest.mark.parametrize("ratio", [7, 1.5, 0.1])
@pytest.mark.parametrize(
    ("price", "heading", "cells"),
    [
        ("prc", "RET", lambda _: TRUE.pct_change()),
        ("DlyPrc", "DlyRet", lambda _: TRUE.pct_change()),
        ("Price Close", "Total Return", lambda _: 100 * TRUE.pct_change()),
        ("price", "log_return", lambda _: np.log(TRUE).diff()),
        ("prc", "cfacpr", lambda factor: factor),
        ("prccd", "ajexdi", lambda factor: factor),
        ("close", "adj_factor", lambda factor: 1 / factor),
        ("close", "splitFactor", lambda factor: (factor.shift() / factor).fillna(1)),
        ("Close", "Adj Close", lambda _: TRUE),
        ("price", "pct_change", lambda _: TRUE.pct_change()),
        ("PX_LAST", "TOT_RETURN_INDEX", lambda _: TRUE),
        ("price", "adjustment", lambda factor: 1 / factor),
    ],
)
def test_a_split_adjustment_changes_the_returns_but_not_the_price(price, heading, cells, ratio):
    quoted = TRUE * factors(ratio) * 3
    panel = with_prices(long(**{price: quoted, heading: cells(factors(ratio))}).sample(frac=1, random_state=0))
    assert_allclose(panel.values("equity_volatility"), VOLATILITY)
    assert_allclose(panel.values("equity_return"), TRUE.iloc[-1] / TRUE.loc["2018-12-31"] - 1)
    assert_allclose(panel.values("share_price"), quoted.iloc[-1])
    assert [(finding.column, finding.serious) for finding in found(panel, "splits")] == [(heading, False)]


def test_a_split_that_is_in_the_prices_already_is_not_taken_out_twice():
    marks = (factors().shift() / factors()).replace(1, 0)
    assert_allclose(with_prices(long(**{"Close": TRUE, "Stock Splits": marks})).values("equity_volatility"), VOLATILITY)


def test_a_missing_return_falls_back_on_the_prices():
    returns = TRUE.pct_change().astype(object)
    returns.iloc[[40, 50]] = [["C", -66], [None, -99]]
    assert_allclose(with_prices(long(prc=TRUE * factors(), ret=returns)).values("equity_volatility"), VOLATILITY)


def test_a_split_on_a_day_with_no_return_is_still_named():
    returns = TRUE.pct_change().drop(SPLIT)
    assert "A on 2019-06-10" in found(with_prices(long(prc=TRUE * factors(), ret=returns)), "splits")[-1].message


def test_a_split_in_monthly_prices_is_named_and_fat_tails_alone_are_not_serious():
    assert "A on 2019-06-30" in found(with_prices((TRUE * factors(2)).resample("ME").last()), "splits")[0].message
    months, firms = pd.date_range(end="2019-12-31", periods=120, freq="ME"), [f"F{firm}" for firm in range(200)]
    wild = pd.DataFrame(np.exp(0.1 * np.random.default_rng(6).standard_t(5, (120, 200)).cumsum(0)), months, firms)
    panel = panel_of({"firm": firms, "period": 2019}, {"share_price": wild.rename_axis("date").reset_index()})
    assert not any(finding.serious for finding in found(panel, "splits"))


def test_prices_given_as_market_values_are_a_serious_finding():
    assert found(panel_of(ROWS, {"market_equity": long(Close=TRUE).reset_index()}), "series")[0].serious


def test_returns_that_do_not_match_the_prices_are_not_used():
    panel = with_prices(long(prc=TRUE, ret=TRUE.pct_change().shift(-1)))
    assert_allclose(panel.values("equity_volatility"), VOLATILITY)
    assert not found(panel, "splits")


@pytest.mark.parametrize("ratio", [1.5, 2, 7, 0.1])
def test_without_an_adjustment_column_a_split_is_reported_and_not_adjusted(ratio):
    quoted = TRUE * factors(ratio)
    panel = with_prices(quoted)
    (finding,) = found(panel, "splits")
    assert finding.serious == (ratio != 1.5)
    assert "A on 2019-06-10" in finding.message
    assert panel.values("equity_volatility")[0] == pytest.approx(
        np.log(quoted.loc["2019", "A"]).diff().std() * 252**0.5
    )


def test_a_true_crash_stays_and_is_not_called_a_split():
    after = 0.25 * np.exp(np.random.default_rng(4).normal(0, 0.1, len(DATES)) * (DATES > SPLIT))
    crashed = TRUE.assign(A=TRUE["A"] * np.where(DATES < SPLIT, 1, after))
    halved = TRUE * factors(2)
    assert not found(with_prices(crashed), "splits")
    for prices, frame in ((crashed, crashed), (halved, long(prc=halved, ret=halved.pct_change()))):
        expected = np.log(prices.loc["2019"]).diff().std() * 252**0.5
        assert_allclose(with_prices(frame).values("equity_volatility"), expected)


@pytest.mark.parametrize("days_earlier", [0, 1])
@pytest.mark.parametrize("layout", [lambda frame: frame, lambda frame: long(price=frame)])
def test_days_on_which_the_market_is_shut_do_not_dilute_the_volatility(layout, days_earlier):
    traded = TRUE.set_axis(DATES - pd.Timedelta(days=days_earlier))
    panel = with_prices(layout(traded.asfreq("D").ffill()))
    assert_allclose(panel.values("equity_volatility"), with_prices(traded).values("equity_volatility"))


def test_one_firm_may_have_every_calendar_day_and_another_only_trading_days():
    mixed = TRUE.asfreq("D").assign(A=lambda prices: prices["A"].ffill())
    assert_allclose(with_prices(mixed).values("equity_volatility"), VOLATILITY)


def test_a_price_that_moves_on_every_day_has_365_steps_a_year():
    daily = TRUE.set_axis(pd.date_range(end="2019-12-31", periods=len(TRUE), name="Date"))
    assert_allclose(with_prices(daily).values("equity_volatility"), np.log(daily).diff().std() * 365**0.5)


YAHOO = pd.concat(
    {"Adj Close": TRUE, "Close": TRUE * factors(), "High": TRUE + 1, "Volume": TRUE * 0 + 100},
    axis=1,
    names=["Price", "Ticker"],
)


@pytest.mark.parametrize(
    "content",
    [
        YAHOO.to_csv(),
        YAHOO.swaplevel(axis=1).sort_index(axis=1).to_csv(),
        YAHOO.rename_axis(columns=[None, None]).to_csv(),
        YAHOO.reset_index().to_csv(index=False),
        YAHOO[["Adj Close"]].to_csv(),
        TRUE.add_suffix(".Adjusted").to_csv(),
        TRUE.add_suffix("(P)").to_csv(),
        "Name,Alpha Inc,Beta plc\nCode,A(P),B(P)\nCURRENCY,U$,U$\n" + TRUE.to_csv(header=False),
    ],
    ids=range(8),
)
def test_headings_that_hold_both_an_item_and_a_firm_are_read(content):
    panel = from_file(content.encode())
    assert_allclose(panel.values("equity_volatility"), VOLATILITY)
    assert not found(panel, "unmatched")


def test_yfinance_s_workbook_with_merged_headings_is_read():
    assert_allclose(from_file(saved(YAHOO, "to_excel"), "prices.xlsx").values("equity_volatility"), VOLATILITY)


def test_an_index_from_yfinance_is_read():
    index = pd.DataFrame({"Close ^GSPC": TRUE["A"], "Volume ^GSPC": 5}).reset_index()
    change = TRUE["A"].iloc[-1] / TRUE.loc["2018-12-31", "A"] - 1
    assert_allclose(panel_of(ROWS, {"market_index": index}).values("market_return"), change)


@pytest.mark.parametrize(
    ("key", "heading", "cell", "units"),
    [
        ("market_value", "totval", 7_000, {}),
        ("market_value", "MthTotVal", 7_000, {}),
        ("market_value", "Market value (USD bn)", 0.007, {}),
        ("market_equity", "DlyCap", 7_000, {}),
        ("market_equity", "DlyCap", 7_000, {"market_equity_series": 1e3}),
        ("market_equity", "DlyCap", 7, {"market_equity": 1e6}),
        ("market_equity", "Company Market Cap (USD th)", 7_000, {}),
        ("market_equity", "value", 7, {}),
    ],
)
def test_a_series_is_converted_from_its_vendor_s_unit_unless_the_study_names_one(key, heading, cell, units):
    series = {"firm": ["A"], "DlyCalDt": "2019-12-31", "SecInfoStartDt": "2001-01-01", heading: cell, "count": 3}
    assert panel_of(ROWS, {key: series}, data={"money_unit": 1e6}, units=units).values(key)[0] == pytest.approx(7)


def test_datastream_s_market_value_is_in_millions():
    panel = panel_of(ROWS, {"market_equity": {"date": ["2019-12-31"], "A(MV)": 7}}, data={"money_unit": 1e3})
    assert panel.values("market_equity")[0] == 7_000


def test_a_vendor_s_unit_beside_accounts_of_no_stated_unit_is_a_serious_finding():
    panel = panel_of(ROWS, {"market_value": {"caldt": ["2019-12-31"], "totval": 7_000}})
    assert (panel.values("market_value")[0], [finding.serious for finding in found(panel, "units")]) == (7_000, [True])


def test_returns_in_place_of_prices_are_a_serious_finding_and_crsp_s_minus_signs_are_not():
    assert found(with_prices(TRUE.pct_change()), "series")[0].serious
    assert not found(with_prices(TRUE * np.random.default_rng(5).choice([-1, 1], TRUE.shape)), "series")


@pytest.mark.parametrize(
    ("outcome", "day"),
    [
        ({"default": [1, 0]}, "2018-12-31"),
        ({"exit_type": ["bankruptcy", None]}, "2018-12-31"),
        ({"default_date": ["2019-09-15", None]}, "2019-06-28"),
        ({}, "2019-06-28"),
    ],
)
def test_a_reporting_lag_moves_the_series_only_where_defaults_have_dates(outcome, day):
    cells = ROWS | {"period": 2018} | outcome
    panel = panel_of(cells, {"market_equity": TRUE.reset_index()}, outcome={"reporting_lag_months": 6})
    assert_allclose(panel.values("market_equity"), TRUE.loc[day])
