import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from core.checks.panel import check_panel
from support.panels import panel_of

FYEAR = {"period": "fyear"}


def serious(panel):
    return {finding.check for finding in check_panel(panel) if finding.serious} & {"timing", "fiscal_years"}


@pytest.mark.parametrize(
    ("month", "end"),
    [(1, "2014-01-31"), (5, "2014-05-31"), (6, "2013-06-30"), (12, "2013-12-31"), (0, "2013-12-31")],
)
def test_compustat_s_fiscal_year_ends_in_the_month_fyr_and_keeps_its_name(month, end):
    panel = panel_of({"firm": ["A"], "fyear": 2013, "FYR": month}, columns=FYEAR)
    assert (str(panel.forecast_dates[0]), panel.period[0]) == (end, 2013)
    assert [finding.check for finding in panel.findings] == ([] if end == "2013-12-31" else ["fiscal_years"])


@pytest.mark.parametrize("dtype", [None, object, "category"])
@pytest.mark.parametrize(
    ("name", "frequency", "ends"),
    [
        ("2019", "Y-MAR", ["2019-03-31", "2020-03-31"]),
        ("2019Q1", "Q-MAR", ["2018-06-30", "2018-09-30"]),
        ("2019Q1", "Q-DEC", ["2019-03-31", "2019-06-30"]),
    ],
)
def test_a_pandas_period_ends_when_its_frequency_says(name, frequency, ends, dtype):
    periods = pd.Series(pd.period_range(pd.Period(name, frequency), periods=2), dtype=dtype)
    assert panel_of({"firm": "A", "period": periods}).forecast_dates.astype(str).tolist() == ends


def test_a_default_falls_to_the_fiscal_year_that_ended_before_it():
    cells = {"firm": "A", "fyear": [2012, 2013, 2014], "fyr": [3, 3, 12], "default_date": "2014-06-10"}
    panel = panel_of(cells, columns=FYEAR, outcome={"observed_until": 2016})
    assert dict(zip(panel.period, panel.outcome, strict=True)) == {2012: 0, 2013: 1}


def test_a_calendar_year_beside_fyear_is_not_moved():
    panel = panel_of({"firm": ["A"], "period": 2014, "fyear": 2013, "fyr": 3})
    assert str(panel.forecast_dates[0]) == "2014-12-31"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"period": [2012, 2013], "FYE month": 3}, {"fiscal_years"}),
        ({"period": ["2012Q1", "2012Q2"], "fyr": 3}, {"fiscal_years"}),
        ({"period": [2012, 2013], "datadate": ["2013-05-31", "2014-05-31"]}, {"timing"}),
        ({"period": [2012, 2013], "FYE month": 12}, set()),
        ({"period": [2012, 2013], "datadate": ["2013-05-31", "2014-05-31"], "fyr": 5}, set()),
    ],
)
def test_a_fiscal_period_that_is_not_dated_is_a_serious_finding(cells, expected):
    assert serious(panel_of({"firm": "A", "default_date": "2014-09-15"} | cells)) == expected


@pytest.mark.parametrize(
    "periods", [["2018H1", "2018H2", "2019H1", "2019H2"], ["2018-03-31", "2018-09-30", "2019-03-31", "2019-09-30"]]
)
def test_two_half_years_make_a_year(periods):
    cells = {"firm": "A", "period": periods, "net_income": [40, 50, 70, 80]}
    panel = panel_of(cells | {"market_equity": 600, "total_liabilities": 400}, data={"flows": "per_period"})
    assert_allclose(panel.values("net_income"), [np.nan, 90, 120, 150])
    assert panel.values("nimtaavg")[1] == pytest.approx((12 * 0.025 + 3 * 0.020) / 15)
    assert "gaps" not in {finding.check for finding in check_panel(panel)}


def test_a_year_column_and_a_half_year_column_combine_into_one_period():
    cells = {"firm": "A", "year": [2018, 2018, 2019], "half": [1, 2, 1], "sales": [40, 50, 70]}
    panel = panel_of(cells, columns={"period": "year and half"}, data={"flows": "per_period"})
    assert_allclose(panel.values("sales"), [np.nan, 90, 120])


def test_half_years_to_date_make_a_year():
    cells = {"firm": "A", "period": ["2018H1", "2018H2", "2019H1"], "sales": [40, 90, 70]}
    assert_allclose(panel_of(cells, data={"flows": "year_to_date"}).values("sales"), [np.nan, 90, 120])


def test_a_firm_among_quarterly_ones_is_half_yearly_only_if_its_gaps_recur():
    quarters = [f"{year}Q{quarter}" for year in (2017, 2018, 2019) for quarter in (1, 2, 3, 4)]
    cells = {"firm": ["A"] * 12 + ["B"] * 2 + ["C"] * 4, "period": quarters + quarters[1:4:2] + quarters[1:8:2]}
    sales = panel_of(cells | {"sales": 10}, data={"flows": "per_period"}).values("sales")
    assert_allclose(sales[[11, 13, 17]], [40, np.nan, 20])
