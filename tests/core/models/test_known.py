import numpy as np
import pandas as pd
import pytest

from core.evaluation.probabilities import probabilities
from core.models.known import known_from, latest_default_rate
from core.models.scores import Scores
from core.study.steps import lending as steps
from support.models import risky_rows, scores_of
from support.panels import panel_of
from support.studies import noisy_views, results_of

KEEP = {"after_default": "keep"}


@pytest.mark.parametrize("lag", [0, 2, 4])
@pytest.mark.parametrize(("months", "quarters"), [(3, 1), (12, 4), (60, 20)])
def test_on_one_calendar_an_outcome_is_known_a_horizon_later(months, quarters, lag):
    frame = risky_rows(firms=3, years=30)
    frame["period"] = [f"{2001 + step // 4}Q{step % 4 + 1}" for step in frame["period"] - 2001]
    panel = panel_of(frame, outcome=KEEP | {"horizon_months": months, "reporting_lag_months": lag})
    np.testing.assert_array_equal(known_from(panel, months), panel.period + quarters)
    rates = pd.Series(panel.outcome).where(panel.outcome >= 0).groupby(panel.period).mean()
    np.testing.assert_allclose(latest_default_rate(panel), rates.reindex(panel.period - quarters))


def test_a_december_filers_outcome_is_not_known_to_the_next_years_march_filer():
    dates = ["2001-03-31", "2002-03-31", "2003-03-31", "2001-12-31", "2002-12-31", "2003-12-31"]
    panel = panel_of({"firm": list("AAABBB"), "period": dates})
    assert known_from(panel, 12).tolist() == [2002, 2003, 2004, 2003, 2004, 2004]


@pytest.mark.parametrize(
    "forecast",
    [
        lambda panel: scores_of(panel, "hazard", covariates=["x"]).raw_score,
        lambda panel: scores_of(panel, "hazard", {"window_years": 1}, covariates=["x"]).raw_score,
        lambda panel: scores_of(panel, "hazard", covariates=["x"], baseline="trailing_rate").raw_score,
        lambda panel: probabilities(panel, Scores("x", panel.values("x")), 12, remap=False).values,
    ],
)
def test_with_mixed_year_ends_no_later_default_moves_a_forecast(forecast):
    frame = risky_rows(firms=400)
    ends = pd.to_datetime(frame["period"].astype(str) + np.where(frame["firm"] % 2, "-12-31", "-03-31"))
    failed = (ends + pd.Timedelta(days=200)).where(frame.pop("default") == 1)
    today = pd.Timestamp("2005-03-31")
    frame = frame.assign(period=ends, default_date=failed.groupby(frame["firm"]).transform("min"))
    unseen = frame.assign(default_date=frame["default_date"].where(frame["default_date"] <= today))

    def until_today(rows):
        panel = panel_of(rows)
        return forecast(panel)[panel.forecast_dates <= today]

    assert not np.isnan(until_today(frame)).all()
    np.testing.assert_array_equal(until_today(frame), until_today(unseen))


def test_a_period_informs_the_loan_markets_prices_only_once_its_late_filers_outcomes_are_in():
    frame = noisy_views({"a": 1, "b": 1}, firms=300, years=5)
    march = frame["firm"].str[-1].isin(list("01234"))
    mixed = frame.assign(period=frame["period"].astype(str) + np.where(march, "-03-31", "-12-31"))
    periods_known = [steps.applicants(results_of(rows, "a", "b")).timeline.known.tolist() for rows in (frame, mixed)]
    assert periods_known == [[0, 1, 2, 3, 4], [0, 0, 1, 2, 3]]
