import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from sklearn.metrics import brier_score_loss

from core.stats import forecast_tests as tests


def one(*values):
    return [np.array([float(value)]) for value in values]


def test_the_jeffreys_test_gives_the_check_value():
    assert tests.jeffreys(*one(15, 1000, 0.01)) == approx([0.063228], abs=1e-6)


@pytest.mark.parametrize(("correlation", "critical"), [(0, 19), (0.05, 35), (0.1, 49), (0.15, 63), (0.2, 77)])
def test_critical_counts_match_the_published_ones(correlation, critical):
    assert tests.critical_count(*one(1000, 0.01), correlation, 0.01).tolist() == [critical]


def test_no_count_is_critical_where_even_all_could_default_by_chance():
    assert np.isnan(tests.critical_count(*one(2, 0.5), 0.1, 0.01)).all()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    trials=st.sampled_from([1, 7, 300, 20_000, 1_000_000]),
    probability=st.sampled_from([0.0003, 0.01, 0.3, 0.9]),
    excess=st.floats(0, 3),
    correlation=st.sampled_from([0, 0.001, 0.05, 0.24, 0.5]),
)
def test_the_binomial_tail_equals_a_fine_sum_over_the_factor(trials, probability, excess, correlation):
    events = min(round(trials * probability * excess + 0.4), trials + 1)
    factor = np.linspace(-8, 8, 16_001)
    conditional = stats.norm.cdf((stats.norm.ppf(probability) + correlation**0.5 * factor) / (1 - correlation) ** 0.5)
    expected = np.average(stats.binom.sf(events - 1, trials, conditional), weights=stats.norm.pdf(factor))
    assert tests.binomial_tail(*one(events, trials, probability), correlation) == approx([expected], rel=1e-3, abs=1e-7)


def test_hosmer_lemeshow_is_pearsons_statistic_over_defaults_and_survivors():
    events, trials, probability = np.array([9.0, 2]), np.array([50.0, 60]), np.array([0.1, 0.05])
    expected = stats.chisquare([9, 2, 41, 58], [5, 3, 45, 57]).statistic
    assert tests.hosmer_lemeshow(events, trials, probability) == approx(expected)


def test_spiegelhalters_z_standardises_the_brier_score():
    random = np.random.default_rng(0)
    p = random.beta(1, 8, 500)
    outcome = random.random(500) < p
    brier = brier_score_loss(outcome, p)
    mean, sd = np.mean(p * (1 - p)), np.sqrt(np.sum(p * (1 - p) * (1 - 2 * p) ** 2)) / 500
    assert tests.brier(p, outcome) == approx(brier)
    assert tests.spiegelhalter(p, outcome) == approx((brier - mean) / sd)


def test_spiegelhalters_z_is_blank_where_every_probability_is_a_half():
    assert np.isnan(tests.spiegelhalter(np.full(2, 0.5), np.array([True, False])))
