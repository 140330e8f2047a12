from dataclasses import astuple

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.stats.auc import ClusteredOutcome
from core.stats.descriptive import Summary, compare_means


@given(st.lists(st.floats(-1e6, 1e6), min_size=2, max_size=30))
def test_a_summary_is_numpys(values):
    wanted = (len(values), 0, np.mean(values), np.std(values, ddof=1), *np.quantile(values, [0, 0.25, 0.5, 0.75, 1]))
    assert astuple(Summary.of_sorted(np.sort(values))) == pytest.approx(wanted, abs=1e-6)


def test_infinite_values_rank_but_stay_out_of_the_mean():
    summary = Summary.of_sorted(np.array([-np.inf, 1, 3, np.inf, np.inf, np.inf]))
    assert (summary.infinite, summary.mean, summary.minimum, summary.median) == (4, 2, -np.inf, np.inf)


def test_the_tests_of_the_means_are_scipys_and_statsmodels():
    random = np.random.default_rng(3)
    firm = np.repeat(np.arange(60), 5)
    event = random.random(300) < 0.2
    values = 1e6 + random.normal(size=60)[firm] + event * random.normal(0.5, 2, 300)
    means = compare_means(values, ClusteredOutcome(event, firm))
    fit = sm.OLS(values, sm.add_constant(1.0 * event)).fit(
        cov_type="cluster", cov_kwds={"groups": firm, "use_correction": False}
    )
    assert means.mean_defaulters - means.mean_survivors == pytest.approx(fit.params[1])
    assert means.t_welch == pytest.approx(stats.ttest_ind(values[event], values[~event], equal_var=False).statistic)
    assert means.z_mean == pytest.approx(fit.tvalues[1] * np.sqrt(59 / 60))


def test_a_constant_shows_no_gap():
    means = compare_means(np.full(30, 0.1), ClusteredOutcome(np.arange(30) < 7, np.arange(30)))
    assert astuple(means) == (0.1, 0.1, 0.1, 0, 0)


def test_one_finite_default_has_a_mean_and_no_test():
    means = compare_means(np.array([5, np.inf, 1, 2, 3]), ClusteredOutcome(np.arange(5) < 2, np.arange(5)))
    assert (means.mean_defaulters, means.mean_survivors) == (5, 2)
    assert np.isnan([means.t_welch, means.z_mean]).all()
