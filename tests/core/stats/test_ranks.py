import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.stats.ranks import Ranks, spearman

AWKWARD = [-np.inf, -1.0, -0.0, 0.0, 5e-324, 1.0, np.nextafter(1.0, 2.0), np.nextafter(1.0, 0.0), 1e308, np.inf]
scores = st.lists(st.sampled_from(AWKWARD) | st.floats(allow_nan=False), min_size=1, max_size=60).map(np.array)


@given(scores)
def test_mid_ranks_are_scipys_from_the_highest_value(values):
    assert np.array_equal(Ranks.of(values).doubled / 2, stats.rankdata(-values))


def test_many_values_that_differ_only_in_their_last_bits_are_sorted_exactly():
    rng = np.random.default_rng(0)
    values = rng.choice([-3.0, 1.0, 1e9], 20_000) * (1 + rng.integers(0, 50_000, 20_000) * 2.0**-52)
    ranks = Ranks.of(values)
    assert np.array_equal(ranks.order[::-1], np.argsort(values, kind="stable"))
    assert np.array_equal(ranks.doubled, 2 * stats.rankdata(-values))


@given(scores)
def test_reversed_ranks_are_those_from_the_lowest_value(values):
    assert np.array_equal(Ranks.of(values).reversed().doubled / 2, stats.rankdata(values))


@given(scores, st.integers(1, 20))
def test_groups_follow_the_formula_and_keep_ties_together(values, count):
    expected = [int(2 * rank - 1) * count // (2 * len(values)) + 1 for rank in stats.rankdata(-values)]
    assert Ranks.of(values).groups(count).tolist() == expected


@given(scores, st.randoms(use_true_random=False))
def test_a_subset_is_ranked_as_if_sorted_again(values, random):
    keep = np.array([random.random() < 0.6 for _ in values])
    assert np.array_equal(Ranks.of(values).subset(keep).doubled / 2, stats.rankdata(-values[keep]))


@given(scores, st.randoms(use_true_random=False))
def test_ranks_within_groups_are_those_of_each_group_alone(values, random):
    group = np.array([random.choice([2001, 2002, 2005]) for _ in values])
    within = Ranks.of(values).within(group)
    for code in set(group):
        assert np.array_equal(within.doubled[group == code] / 2, stats.rankdata(-values[group == code]))
        assert (within.size[group == code] == np.sum(group == code)).all()


@given(scores)
def test_normal_scores_rise_with_the_value(values):
    expected = stats.norm.ppf((stats.rankdata(values) - 0.5) / len(values))
    assert Ranks.of(values).normal_scores() == pytest.approx(expected, abs=1e-12)


def test_a_rating_with_five_grades_leaves_some_deciles_empty():
    assert set(Ranks.of(np.repeat([1.0, 2, 3, 4, 5], 20)).groups(10)) == {2, 4, 6, 8, 10}


def test_spearman_is_scipys_and_undefined_for_a_constant():
    a, b = np.random.default_rng(1).integers(0, 9, (2, 200)).astype(float)
    assert spearman(Ranks.of(a), Ranks.of(a + b)) == pytest.approx(stats.spearmanr(a, a + b).statistic)
    assert np.isnan(spearman(Ranks.of(a), Ranks.of(np.ones(200))))
