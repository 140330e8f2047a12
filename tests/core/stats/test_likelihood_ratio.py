import numpy as np
import pytest
from scipy import stats

from core.stats.model_tests import likelihood_ratio
from core.stats.sandwich import StandardErrors


def errors(*design_effects):
    observed = np.diag([1.0, 4.0, 9.0])
    return StandardErrors(
        ("intercept", "a", "b"), np.zeros(3), observed, observed, observed * [1, *design_effects], 100, 10
    )


def test_one_term_is_divided_by_its_design_effect():
    test = likelihood_ratio(6, errors(3, 1), ["a"])
    assert (test.degrees, test.likelihood_ratio, test.likelihood_ratio_cluster) == (1, 12, 4)
    assert (test.p, test.p_cluster) == pytest.approx(stats.chi2.sf([12, 4], 1))


def test_unequal_design_effects_give_nearly_the_tail_of_the_weighted_sum():
    draws = np.random.default_rng(0).chisquare(1, (200_000, 2)) @ [5, 1]
    test = likelihood_ratio(np.quantile(draws, 0.95) / 2, errors(5, 1), ["a", "b"])
    assert test.p_cluster == pytest.approx(0.05, abs=0.003)


def test_a_single_cluster_leaves_only_the_plain_test():
    test = likelihood_ratio(2, errors(np.nan, np.nan), ["a"])
    assert test.p == pytest.approx(stats.chi2.sf(4, 1))
    assert np.isnan(test.p_cluster)


def test_several_terms_are_divided_by_their_mean_design_effect_even_under_one():
    assert likelihood_ratio(6, errors(0.1, 0.5), ["a", "b"]).likelihood_ratio_cluster == pytest.approx(12 / 0.3)
