import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from core.errors import NotApplicable
from core.evaluation.views import View
from core.study.steps import comparison
from core.topics.discrimination import sentences, steps
from support.studies import noisy_views, results_of, tables_of

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5})


def auc_of(frame, name):
    return pytest.approx(roc_auc_score(frame["default"], frame[name]))


def test_a_year_with_no_defaults_has_no_auc_and_the_others_are_shown():
    frame = FRAME[(FRAME["period"] != 2003) | (FRAME["default"] == 0)]
    table = steps.by_period(results_of(frame, "sharp")).set_index("period")
    assert np.isnan(table.loc["2003", "auc"])
    assert table.loc["2003", "rows"] == np.sum(frame["period"] == 2003)
    assert table.loc["2004", "auc"] == auc_of(frame[frame["period"] == 2004], "sharp")


def test_each_segment_has_its_own_auc():
    table = steps.by_segment(results_of(FRAME, "sharp")).set_index("segment")
    assert table.loc["Mining", "auc"] == auc_of(FRAME[FRAME["segment"] == "Mining"], "sharp")


def test_a_longer_horizon_is_the_same_as_a_study_with_that_horizon():
    table = steps.by_horizon(results_of(FRAME, "sharp")).set_index("horizon_months")
    direct = comparison.matched(results_of(FRAME, "sharp", outcome={"horizon_months": 36})).table.iloc[0]
    assert table.loc[36, ["rows", "auc", "se_cluster"]].tolist() == direct[["rows", "auc", "se_cluster"]].tolist()


def test_ranks_within_periods_ignore_a_drift_of_the_score_over_time():
    drifting = FRAME.assign(drifting=FRAME["sharp"] + 3 * FRAME["period"])
    table = steps.by_view(results_of(drifting, "sharp", "drifting")).set_index(["view", "model"])["auc"]
    by_period = FRAME.groupby("period")["sharp"]
    assert table["pooled", "drifting"] < 0.65
    percentiles = FRAME.assign(p=(by_period.rank() - 0.5) / by_period.transform("size"))
    assert table["within_period", "drifting"] == auc_of(percentiles, "p")


def test_own_and_pairwise_samples_keep_the_rows_that_a_third_model_lacks():
    frame = FRAME.assign(late=FRAME["blunt"].where(FRAME["period"] > 2007))
    results = results_of(frame, "sharp", "blunt", "late")
    others = steps.other_samples(results)
    own = others.own.set_index(["sample", "model"])
    assert own.loc[("own", "sharp"), "auc"] == auc_of(frame, "sharp")
    assert own.loc[("matched", "sharp"), "auc"] == auc_of(frame.dropna(), "sharp")
    assert others.pairwise["rows"].tolist() == [len(frame), len(frame.dropna()), len(frame.dropna())]
    assert steps.viewed(results, View(sample="pairwise", pair=("sharp", "blunt"))).result.auc("blunt") == auc_of(
        frame, "blunt"
    )
    assert "not tested" in sentences.finding(steps.viewed(results, View(sample="own")).result)


def test_a_view_narrows_its_own_tables_and_leaves_the_main_ones():
    tables = tables_of(
        results_of(FRAME, "sharp", discrimination={"segment": "Retail", "period": 2004}), "discrimination"
    )
    assert tables["view_discrimination"].loc[0, "auc"] == auc_of(
        FRAME.query("segment == 'Retail' and period == 2004"), "sharp"
    )
    assert tables["discrimination"].loc[0, "auc"] == auc_of(FRAME, "sharp")


def test_a_view_with_no_rows_says_so():
    with pytest.raises(NotApplicable, match="needs both defaults and survivors"):
        steps.viewed(results_of(FRAME, "sharp"), View(segment="Fishing"))
