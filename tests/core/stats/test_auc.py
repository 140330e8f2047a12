import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import roc_auc_score

from core.stats.auc import ClassRanks, ClusteredOutcome, auc_correlation, placements, se_hanley_mcneil
from core.stats.ranks import Ranks


def placed(defaults, survivors, firms=None):
    values = np.array([*defaults, *survivors], dtype=float)
    event = np.arange(len(values)) < len(defaults)
    return placements(
        Ranks.of(values), ClusteredOutcome(event, np.arange(len(values)) if firms is None else np.array(firms))
    )


def naive_errors(kernel, default_firms, survivor_firms):
    """DeLong's and Obuchowski's errors from the table of all pairs."""
    m, n = kernel.shape
    v1, v0, area = kernel.mean(axis=1), kernel.mean(axis=0), kernel.mean()
    firms = sorted({*default_firms, *survivor_firms})
    a = np.array([(v1[default_firms == firm] - area).sum() / m for firm in firms])
    b = np.array([(v0[survivor_firms == firm] - area).sum() / n for firm in firms])
    c1, c0, c = (size / (size - 1) for size in (len(set(default_firms)), len(set(survivor_firms)), len(firms)))
    return np.sqrt(v1.var(ddof=1) / m + v0.var(ddof=1) / n), np.sqrt(c1 * a @ a + c0 * b @ b + 2 * c * a @ b)


def kernel_of(values, m):
    return (values[:m, None] > values[m:]) + 0.5 * (values[:m, None] == values[m:])


@given(st.integers(0, 10_000))
def test_areas_errors_and_differences_match_a_count_of_all_pairs(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(0, 12, (2, 70)).astype(float)
    firms, m = rng.integers(0, 15, 70), 20
    a, b = placed(first[:m], first[m:], firms), placed(second[:m], second[m:], firms)
    assert a.auc == pytest.approx(roc_auc_score(np.arange(70) < m, first))
    for ours, kernel in [(a, kernel_of(first, m)), (a - b, kernel_of(first, m) - kernel_of(second, m))]:
        assert (ours.se_delong(), ours.se_cluster()) == pytest.approx(naive_errors(kernel, firms[:m], firms[m:]))


@given(st.integers(0, 10_000))
def test_the_scores_correlation_is_the_mean_of_spearmans_within_each_class(seed):
    rng = np.random.default_rng(seed)
    scores, event = rng.integers(0, 30, (2, 70)).astype(float), rng.permutation(70) < 20
    a, b = (ClassRanks.of(r, placements(r, ClusteredOutcome(event, np.arange(70)))) for r in map(Ranks.of, scores))
    expected = np.mean([stats.spearmanr(*scores[:, rows]).statistic for rows in (event, ~event)])
    assert a.correlation(b) == pytest.approx(expected)


def test_ties_count_half():
    result = placed([3, 2, 2], [2, 1, 1, 0])
    assert (result.auc, result.se_delong()) == pytest.approx((0.916667, 0.093169), abs=1e-6)


def test_an_area_under_a_half_is_never_flipped():
    assert placed([1, 2], [3, 4, 1.5]).auc == pytest.approx(1 / 6)


def test_infinities_and_the_last_bit_rank_like_any_other_score():
    assert placed([np.inf, np.nextafter(1, 2)], [1, -np.inf]).auc == 1
    assert placed([np.inf], [np.inf, -np.inf]).auc == 0.75


def test_one_default_has_an_area_and_no_standard_error():
    result = placed([2], [1, 3, 0, 0])
    assert result.auc == 0.75
    assert np.isnan([result.se_delong(), result.se_cluster(), se_hanley_mcneil(0.75, result.classes)]).all()


def test_a_hundred_thousand_of_each_class_do_not_overflow():
    result = placed(np.arange(100_000) + 0.5, np.arange(100_000))
    assert result.auc == pytest.approx(0.500005)
    assert se_hanley_mcneil(result.auc, result.classes) == pytest.approx(result.se_delong(), rel=1e-3)


def test_every_row_twice_leaves_the_clustered_error_and_shrinks_delongs():
    values = np.random.default_rng(0).normal(size=60) + (np.arange(60) < 20)
    once = placed(values[:20], values[20:])
    twice = placed(values[:20].repeat(2), values[20:].repeat(2), np.arange(60).repeat(2))
    assert twice.se_cluster() == pytest.approx(once.se_cluster())
    assert twice.se_delong() < 0.72 * once.se_delong()


@pytest.mark.parametrize(
    ("correlation", "area", "expected"), [(0.33, 0.87, 0.2668), (0.41, 0.88, 0.3351), (-0.2, 0.8, 0)]
)
def test_hanley_and_mcneils_table_is_reproduced(correlation, area, expected):
    assert auc_correlation(correlation, area) == pytest.approx(expected, abs=5e-5)


def test_hanley_and_mcneils_error_for_agarwal_and_tafflers_sample():
    classes = ClusteredOutcome(np.arange(15_384) < 103, np.arange(15_384))
    errors = [se_hanley_mcneil(area, classes) for area in (0.84, 0.87, 0.89)]
    assert errors == pytest.approx([0.0244, 0.0226, 0.0212], abs=6e-5)


def test_two_of_each_class_are_enough_for_every_error():
    # Both classes have the placements 1 and ½. For Hanley and McNeil, Q₁ is 0.6 and Q₂ is 9/14.
    result = placed([4, 2], [3, 1])
    assert (result.se_delong(), result.se_cluster()) == pytest.approx([np.sqrt(1 / 8)] * 2)
    assert se_hanley_mcneil(0.75, result.classes) == pytest.approx(np.sqrt((3 / 16 + 0.6 + 9 / 14 - 18 / 16) / 4))
