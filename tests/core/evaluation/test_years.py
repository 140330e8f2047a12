"""The test by year."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu, t

from core.evaluation.discrimination import compare, discriminate
from core.stats.auc import ClusteredOutcome
from core.stats.gaps import Years
from core.stats.ranks import Ranks
from support.rivals import rivals, sample_of


def auc(score, event):
    return mannwhitneyu(score[event], score[~event], method="asymptotic").statistic / event.sum() / (~event).sum()


def on_arrays(event, year, **scores):
    ranks = {name: Ranks.of(values) for name, values in scores.items()}
    return compare(ranks, ClusteredOutcome(event, np.arange(len(event))), Years.of(year, event))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([2, 7, 10**6]))
def test_the_error_by_year_is_that_of_computing_the_gap_again_without_each_year(seed, grades):
    random = np.random.default_rng(seed)
    year = random.choice([1990, 2001, 2002, 2003, 2005, 2006, 2009], 400)
    event = (random.random(400) < 0.3) & (year != 2003)
    a, b = random.integers(grades, size=(2, 400)) + 1.0 * event
    left_out = [auc(a[year != out], event[year != out]) - auc(b[year != out], event[year != out]) for out in set(year)]
    se, test = np.sqrt(6 * np.var(left_out)), on_arrays(event, year, a=a, b=b).tests.iloc[0]
    assert test["se_year"] == pytest.approx(se)
    assert test["p_year"] == pytest.approx(2 * t.sf(abs(test["difference"]) / se, 6))
    assert test["real"] == (max(test["p_cluster"], test["p_year"]) < 0.05) == (test["wide_low"] * test["wide_high"] > 0)


def test_with_four_years_that_have_a_default_the_test_by_firm_decides_alone():
    frame = rivals(years=6).assign(default=lambda rows: rows["default"] * (rows["period"] > 2002))
    test = discriminate(sample_of(frame, "good", "other")).tests.iloc[0]
    assert test[["se_year", "p_year"]].isna().all()
    assert test["real"]
    assert test["wide_low"] == pytest.approx(test["difference_low"])


def test_quarters_are_grouped_by_calendar_year():
    frame = rivals(firms=100, years=24)
    quarters = frame.assign(period=[f"{2001 + place // 4}Q{place % 4 + 1}" for place in frame["period"] - 2001])
    assert sample_of(quarters, "good", horizon_months=3).years.labels.tolist() == list(range(2001, 2007))


def test_models_with_one_ranking_do_not_differ_by_year():
    frame = rivals().assign(raised=lambda rows: np.exp(rows["good"]))
    assert discriminate(sample_of(frame, "good", "raised")).tests.loc[0, ["se_year", "p_year"]].tolist() == [0, 1]
