import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from core.stats.model_tests import compare_fits


def test_vuong_and_clarke_by_hand():
    # The gaps have mean 1 and sd √2, and three of the four that are not 0 are positive.
    test = compare_fits(np.array([3.0, 2, 1, 0, -1]), np.zeros(5), np.arange(5))
    assert test.z_vuong == pytest.approx(np.sqrt(5 / 2))
    assert test.z_clarke == pytest.approx(1)


def test_the_clustered_vuong_is_the_clustered_t_of_the_mean_gap():
    random = np.random.default_rng(2)
    firm = np.repeat(np.arange(40), 5)
    gaps = 0.2 + random.normal(size=40)[firm] + random.normal(size=200)
    fit = sm.OLS(gaps, np.ones(200)).fit(cov_type="cluster", cov_kwds={"groups": firm})
    assert compare_fits(gaps, np.zeros(200), firm).z_vuong_cluster == pytest.approx(fit.tvalues[0])


def test_fits_that_differ_only_by_rounding_are_the_same():
    first = -np.linspace(0.1, 3, 50)
    test = compare_fits(first, first + 1e-10, np.arange(50))
    assert (test.z_vuong, test.z_vuong_cluster, test.z_clarke, test.same_fit) == (0, 0, 0, True)


@given(st.integers(0, 1000))
def test_changing_places_changes_only_the_signs(seed):
    a, b = -np.random.default_rng(seed).exponential(size=(2, 30))
    forth, back = compare_fits(a, b, np.arange(30) // 3), compare_fits(b, a, np.arange(30) // 3)
    for name in ("z_vuong", "z_vuong_cluster", "z_clarke"):
        assert getattr(forth, name) == pytest.approx(-getattr(back, name))


def test_small_gaps_in_two_clusters_by_hand():
    # Eight of nine gaps are positive, and they sum to 0.07. Less their mean, the clusters sum to ±0.02/3.
    test = compare_fits(np.array([0.01] * 8 + [-0.01]), np.zeros(9), np.array([0] * 3 + [1] * 6))
    assert test.z_clarke == pytest.approx((8 - 4.5) / 1.5)
    assert test.z_vuong_cluster == pytest.approx(0.07 / (2 * 0.02 / 3))
    assert not test.same_fit


def test_a_single_cluster_has_no_clustered_test():
    assert np.isnan(compare_fits(np.arange(4.0), np.zeros(4), np.zeros(4, int)).z_vuong_cluster)
