import pytest

from benchmarks import false_alarms
from core.evaluation.discrimination import discriminate


def test_the_simulated_panel_has_rare_defaults_persistent_firms_and_a_better_model():
    frame = false_alarms.simulate(0)
    assert 0.005 < frame["default"].mean() < 0.015
    assert frame["first"].corr(frame.groupby("firm")["first"].shift()) == pytest.approx(0.9, abs=0.02)
    assert discriminate(false_alarms.against(false_alarms.panel_of(frame, 12), "better")).ranking[0] == "better"


def test_a_run_is_seeded_and_holds_every_test_of_the_verdict():
    assert false_alarms.simulate(3).equals(false_alarms.simulate(3))
    rejected = false_alarms.one_run(3)
    assert set(false_alarms.IN_THE_VERDICT) <= set(rejected.index)
    assert rejected.shape == (12, 4)
    assert rejected.isin([0, 1]).all(axis=None)
