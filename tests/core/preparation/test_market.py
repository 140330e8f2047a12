import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from core.errors import InputError
from support.panels import panel_of

ROWS = {"firm": list("AABB"), "period": [2002, 2003, 2002, 2003]}
DERIVED = (
    "market_equity",
    "equity_volatility",
    "equity_return",
    "exret",
    "campbell_sigma",
    "exretavg",
    "shumway_sigma",
)


def prices(frequency="B"):
    dates = pd.date_range("2001-06-01", "2004-06-30", freq=frequency, name="date")
    steps = np.random.default_rng(1).normal(0, 0.02, (len(dates), 3))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, ["B", "A", "market_index"])


def with_series(wide, **study):
    return panel_of(ROWS, {"market_equity": wide.reset_index(), "market_index": wide.reset_index()}, **study)


@pytest.mark.parametrize(("frequency", "per_year"), [("B", 252), ("W-FRI", 52), ("ME", 12)])
def test_volatility_is_the_annualised_sd_of_the_years_log_changes(frequency, per_year):
    wide = prices(frequency)
    panel = with_series(wide)
    expected = [np.log(wide.loc[str(year), firm]).diff().std() for firm in "AB" for year in (2002, 2003)]
    assert panel.series("market_equity").per_year == per_year
    assert_allclose(panel.values("equity_volatility"), np.array(expected) * per_year**0.5, rtol=1e-12)


def test_campbells_and_shumways_inputs_agree_with_pandas():
    wide = prices()
    panel = with_series(wide)
    levels = wide.resample("ME").last()["2002-12":"2003-12"]
    monthly = levels.pct_change().dropna()
    excess = np.log1p(monthly["B"]) - np.log1p(monthly["market_index"])
    line = np.polyval(np.polyfit(monthly["market_index"], monthly["B"], 1), monthly["market_index"])
    yearly = levels.iloc[-1] / levels.iloc[0]
    expected = {
        "market_equity": levels["B"].iloc[-1],
        "equity_return": yearly["B"] - 1,
        "exret": yearly["B"] - yearly["market_index"],
        "exretavg": np.average(excess, weights=2 ** (np.arange(12) / 3)),
        "campbell_sigma": (252 * (wide["B"]["2003-10":"2003-12"].pct_change() ** 2).mean()) ** 0.5,
        "shumway_sigma": (monthly["B"] - line).std(),
    }
    assert {name: panel.values(name)[3] for name in expected} == pytest.approx(expected)


def test_nothing_after_a_forecast_changes_it():
    wide, later = prices(), prices()
    later.loc["2003-04-01":] *= np.random.default_rng(2).uniform(0.5, 2, later.loc["2003-04-01":].shape)
    before, after = (with_series(frame, outcome={"reporting_lag_months": 3}) for frame in (wide, later))
    for name in DERIVED:
        assert_array_equal(before.values(name)[::2], after.values(name)[::2])
        assert (before.values(name)[1::2] != after.values(name)[1::2]).all()


def test_a_long_file_in_any_order_gives_the_same_as_a_wide_one():
    wide = prices("W-FRI")
    long = (
        wide[["A", "B"]]
        .reset_index()
        .melt("date", var_name="ticker", value_name="cap")
        .rename(columns={"date": "t"})
        .iloc[:, ::-1]
        .sample(frac=1, random_state=0)
    )
    panel = panel_of(ROWS, {"market_equity": pd.concat([long, long[:5]])})
    assert_array_equal(panel.values("equity_volatility"), with_series(wide).values("equity_volatility"))


def test_a_wild_firm_does_not_blur_a_still_one():
    wide = prices().assign(B=7.0)
    wide["A"] = np.where(np.arange(len(wide)) % 2, 1e-30, 1e30)
    assert with_series(wide).values("equity_volatility")[2:].tolist() == [0, 0]


def test_zeros_after_a_delisting_are_left_out_and_a_stale_value_is_missing():
    wide = prices()
    wide.loc["2003-03-01":, "A"] = 0
    panel = with_series(wide)
    for name in DERIVED:
        assert np.isnan(panel.values(name)).tolist() == [False, True, False, False]


def test_a_mapped_column_wins_over_a_series():
    panel = panel_of(ROWS | {"market_equity": 5, "equity_volatility": 0.3}, {"market_equity": prices().reset_index()})
    assert (panel.values("market_equity")[0], panel.values("equity_volatility")[0]) == (5, 0.3)


def test_a_rate_by_date_is_the_last_one_up_to_the_forecast_and_may_be_negative():
    rates = {"date": ["2002-11-30", "2002-12-31", "2003-01-31", "2003-12-31"], "yield": [1, -0.5, 3, 4]}
    panel = panel_of(ROWS, {"risk_free_rate": rates}, units={"risk_free_rate": 0.01})
    assert_allclose(panel.values("risk_free_rate"), [-0.005, 0.04] * 2)


def test_series_of_other_firms_are_counted():
    panel = with_series(prices("ME").assign(C=1.0))
    assert [(finding.check, finding.rows) for finding in panel.findings] == [("unmatched", 1)]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"date": ["2002-12-31"], "Z": [1.5]}, "No firm in"),
        ({"A": [1.5], "B": [2.5]}, "no column of dates"),
        ({"firm": ["A", "A"], "date": "2002-12-31", "value": [1, 2]}, "two different values"),
        ({"firm": ["A"], "date": "2002-12-31", "bid": 1, "ask": 2}, 'Name the column of its values "market_equity"'),
        ({"date": ["2002-12-31"], "A": [0]}, "positive value"),
    ],
)
def test_a_series_that_cannot_be_used_says_why(cells, said):
    with pytest.raises(InputError, match=said):
        panel_of(ROWS, {"market_equity": cells})
