import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from core.errors import NotApplicable
from core.study.steps import comparison
from core.study.steps.findings import wrong_way
from core.topics.discrimination import sentences
from support.studies import noisy_views, results_of, tables_of

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5})


def test_a_sharper_view_of_the_same_risk_wins_significantly():
    result = comparison.matched(results_of(FRAME, "blunt", "sharp"))
    assert result.ranking == ["sharp", "blunt"]
    assert result.auc("blunt") == pytest.approx(roc_auc_score(FRAME["default"], FRAME["blunt"]))
    assert result.tests.loc[0, "difference"] == pytest.approx(result.auc("blunt") - result.auc("sharp"))
    assert result.tied_with(result.ranking[0], result.ranking[1:]) == ()


def test_row_order_changes_nothing():
    straight = tables_of(results_of(FRAME, "blunt", "sharp"), "discrimination")
    shuffled = tables_of(results_of(FRAME.sample(frac=1, random_state=1), "blunt", "sharp"), "discrimination")
    for name, table in straight.items():
        pd.testing.assert_frame_equal(table, shuffled[name])


def test_a_model_and_its_logarithm_have_the_same_ranking_and_no_nan():
    result = comparison.matched(results_of(FRAME.assign(raised=np.exp(FRAME["sharp"])), "sharp", "raised"))
    test = result.tests.iloc[0]
    assert test[["difference", "z_hanley_mcneil", "z_delong", "z_cluster", "p_holm"]].tolist() == [0, 0, 0, 0, 1]
    assert "same ranking" in sentences.tests(result)


def test_a_model_that_points_the_wrong_way_gets_a_hint_and_is_not_flipped():
    results = results_of({"default": [1, 1, 0, 0, 0], "score": [1, 2, 3, 4, 1.5]}, "score")
    assert comparison.matched(results).auc("score") == pytest.approx(1 / 6)
    assert "riskier or safer" in wrong_way(results)[0].message


def test_nineteen_firms_that_default_are_too_few_however_many_rows_they_have():
    failing = FRAME.loc[FRAME["default"] == 1, "firm"].iloc[19:]
    few = FRAME[~FRAME["firm"].isin(failing)].assign(upside_down=lambda frame: -frame["sharp"])
    result = comparison.matched(results_of(few, "sharp", "upside_down", outcome={"horizon_months": 36}))
    assert result.table.loc[0, "defaults"] > 20
    assert result.tests.loc[0, "p_holm"] < 0.001
    assert not result.tests.loc[0, "significant"]
    assert "too few" in sentences.finding(result)


def test_models_are_compared_on_the_rows_that_all_of_them_score():
    patchy = FRAME.assign(blunt=FRAME["blunt"].where(FRAME["period"] > 2005))
    result = comparison.matched(results_of(patchy, "sharp", "blunt"))
    shared = patchy.dropna()
    assert result.table["rows"].tolist() == [len(shared)] * 2
    assert result.auc("sharp") == pytest.approx(roc_auc_score(shared["default"], shared["sharp"]))


def test_a_model_that_scores_no_default_is_named_as_the_reason_for_no_comparison():
    with pytest.raises(NotApplicable, match="Leave out blunt"):
        results_of(FRAME.assign(blunt=FRAME["blunt"].where(FRAME["default"] == 0)), "sharp", "blunt").sample()
