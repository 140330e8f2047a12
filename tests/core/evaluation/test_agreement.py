import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from core.evaluation.agreement import agreement, mean_scores
from core.evaluation.sample import matched_sample
from core.models.scores import Scores
from support.rivals import rivals, sample_of

FRAME = rivals(firms=50).round(1)


def test_spearman_and_its_p_value_are_scipys():
    row = agreement(sample_of(FRAME, "good", "other")).table.iloc[0]
    assert (row["spearman"], row["p_spearman"]) == pytest.approx(stats.spearmanr(FRAME["good"], FRAME["other"]))


def test_quartiles_by_hand():
    frame = FRAME.head(8).assign(default=[1, 0] * 4, a=[8, 7, 6, 5, 4, 3, 2, 1], b=[8, 7, 6, 1, 4, 5, 2, 3])
    result = agreement(sample_of(frame, "a", "b"))
    assert result.table["same_quartile"][0] == 5 / 8
    for pair, cell in ((("a", "b"), (2, 4)), (("b", "a"), (4, 2))):
        rows = result.crossing(*pair).set_index(["quartile_a", "quartile_b"])["rows"]
        assert (rows[cell], rows[cell[::-1]]) == (1, 0)


def test_a_pair_on_its_own_rows_is_not_shrunk_by_a_third_model():
    frame = FRAME.assign(other=FRAME["other"].where(FRAME.index % 2 == 0), copy=FRAME["copy"].where(FRAME.index > 9))
    sample = sample_of(frame, "good", "copy", "other")
    matched, pairwise = (agreement(sample, view).table.iloc[0] for view in (False, True))
    assert (matched["rows"], pairwise["rows"]) == (195, 390)
    assert pairwise["spearman"] == pytest.approx(frame["good"].corr(frame["copy"], method="spearman"))


def test_models_are_compared_by_risk_and_averaged_as_published():
    good, defaulted = FRAME["good"].to_numpy(), FRAME["default"] == 1
    scores = (Scores("z", -good, "safer", probability=expit(good)), Scores("o", good))
    sample = matched_sample(sample_of(FRAME, "good").panel, scores)
    assert list(agreement(sample).table.loc[0, ["spearman", "same_quartile"]]) == pytest.approx([1, 1])
    means = mean_scores(sample)
    wanted = [np.mean(values[defaulted]) for values in (-good, expit(good), good)]
    np.testing.assert_allclose(means["mean_defaulters"], wanted)
    np.testing.assert_allclose(means["spearman_outcome"], stats.spearmanr(good, defaulted).statistic)
