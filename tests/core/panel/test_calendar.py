import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.checks.panel import check_panel
from core.errors import InputError
from core.panel.calendar import Calendar, add_months
from support.panels import panel_of


def one_firm(periods, **study):
    return panel_of({"firm": "A", "period": periods}, **study)


def labels(panel):
    return [panel.calendar.label(period) for period in panel.period]


@pytest.mark.parametrize(
    ("periods", "expected"),
    [
        (["FY2009", "FY2010"], ["2009", "2010"]),
        ([2009.0, 2010.0], ["2009", "2010"]),
        ([20091231, 20101231], ["2009", "2010"]),
        (["31/12/2009", "31/12/2010"], ["2009", "2010"]),
        (["Dec-09", "Dec-10"], ["2009", "2010"]),
        (["2009-03-31", "2010-03-31", "2012-03-31"], ["2009", "2010", "2012"]),
        (["2008-12-28", "2010-01-03", "2011-01-02"], ["2008", "2009", "2010"]),
        (["2009-01-01", "2010-01-01"], ["2009", "2010"]),
        (["Q3 2009", "Q1 2010"], ["2009Q3", "2010Q1"]),
        (["2009-06-27", "2009-10-03", "2010-01-02"], ["2009Q2", "2009Q3", "2009Q4"]),
        (["2009-01-31", "2009-04-30", "2009-07-31"], ["2009Q1", "2009Q2", "2009Q3"]),
        (["2009-07", "2009-08"], ["2009-07", "2009-08"]),
        (["2009-07-01", "2009-08-01"], ["2009-07", "2009-08"]),
        ([1, 2, 3], ["1", "2", "3"]),
    ],
)
def test_the_step_between_a_firms_rows_sets_the_calendar(periods, expected):
    assert labels(one_firm(periods)) == expected


@pytest.mark.parametrize(
    ("periods", "lag", "expected"),
    [
        ([2009, 2010], 0, "2009-12-31"),
        ([2009, 2010], 2, "2010-02-28"),
        (["2009Q2", "2009Q3"], 6, "2009-12-31"),
        (["2009-03-31", "2010-03-31"], 0, "2009-03-31"),
        (["2010-01-03", "2011-01-02"], 0, "2009-12-31"),
        (["2009-04-01", "2009-07-01"], 0, "2009-06-30"),
        (["2009-06-15", "2010-06-15"], 1, "2009-07-15"),
    ],
)
def test_a_forecast_is_made_at_the_periods_end_plus_the_lag(periods, lag, expected):
    assert str(one_firm(periods, outcome={"reporting_lag_months": lag}).forecast_dates[0]) == expected


def test_firms_with_different_year_ends_share_a_year_and_keep_their_own_dates():
    cells = {"firm": list("AABB"), "period": ["2009-03-31", "2010-03-31", "2009-12-31", "2010-12-31"]}
    panel = panel_of(cells | {"default_date": ["2010-06-15"] * 4}, outcome={"observed_until": 2012})
    assert (labels(panel), panel.outcome.tolist()) == (["2009", "2010", "2009"], [0, 1, 1])


def test_the_study_can_set_the_frequency():
    assert labels(one_firm(["2009Q4", "2010Q4"], data={"frequency": "annual"})) == ["2009", "2010"]


@pytest.mark.parametrize(
    ("per_year", "label", "first", "last"),
    [(1, "2009Q3", "2009", "2009"), (4, 2009, "2009Q1", "2009Q4"), (12, "2009q3", "2009-07", "2009-09")],
)
def test_a_label_spans_the_periods_inside_it(per_year, label, first, last):
    calendar = Calendar(per_year)
    assert [calendar.label(calendar.parse(label, end)) for end in (False, True)] == [first, last]


def test_a_label_that_is_no_period_is_refused():
    with pytest.raises(InputError, match="2009Q3"):
        Calendar().parse("soon")


@settings(derandomize=True, deadline=None)
@given(st.dates(pd.Timestamp("1900-01-01").date(), pd.Timestamp("2100-01-01").date()), st.integers(-30, 30))
def test_adding_months_agrees_with_pandas(date, months):
    day = pd.Timestamp(date)
    expected = day + pd.DateOffset(months=months)
    expected += pd.offsets.MonthEnd(0) if day.is_month_end else pd.Timedelta(0)
    assert add_months(np.array([date], "M8[D]"), months)[0] == expected


def first_day_findings(panel):
    return [finding for finding in check_panel(panel) if "data.first_of_month" in finding.keys]


@pytest.mark.parametrize(
    "days",
    [
        ["2009-01-01", "2010-01-01"],
        ["2009-07-01", "2010-07-01"],
        ["2009-10-01", "2010-01-01"],
        ["2009-12-01", "2010-01-01"],
    ],
)
def test_rows_dated_on_first_days_warn_and_can_be_read_as_snapshots(days):
    cells = {"firm": "A", "period": days, "default_date": str(np.datetime64(days[1]) + 14)}
    (finding,) = first_day_findings(panel_of(cells))
    snapshots, periods = (panel_of(cells, **remedy.changes) for remedy in finding.remedies)
    assert finding.serious
    assert list(snapshots.forecast_dates) == [np.datetime64(day) - 1 for day in days]
    assert periods.rows == 1  # the default falls inside the second period
    assert first_day_findings(snapshots) == first_day_findings(periods) == []


def test_first_days_give_no_warning_where_nothing_is_matched_by_date():
    assert first_day_findings(panel_of({"firm": "A", "period": ["2009-01-01", "2010-01-01"], "default": [0, 1]})) == []
