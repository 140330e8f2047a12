"""Sentences that would be easy to get wrong with confidence."""

import numpy as np
import pytest

from core.evaluation.views import View
from core.lending.settings import LendingSettings
from core.topics import information
from core.topics.cohorts import sentences as cohorts
from core.topics.cohorts import steps as cohort_steps
from core.topics.cohorts.figures import heatmap
from core.topics.discrimination import sentences as discrimination
from core.topics.discrimination import steps
from core.topics.lending import sentences as lending
from support.blocks import text_of
from support.studies import noisy_views, results_of


@pytest.mark.parametrize(("model", "tied"), [("graded", True), ("fine", False)])
def test_a_tenth_that_ties_have_swollen_says_how_large_it_is(model, tied):
    risk = np.arange(100)
    results = results_of({"default": (risk >= 82) * 1, "fine": risk, "graded": (risk >= 82) * 1.0}, model)
    viewed = steps.viewed(results, View())
    for said in (
        discrimination.deciles(steps.deciles(results, viewed)),
        discrimination.classification(steps.classification(results, viewed)),
    ):
        assert ("for graded that is 18% of the rows, not 10%" in said) == tied


def test_ties_that_swell_the_refusals_of_a_worse_model_are_mentioned():
    risk = np.arange(100)
    results = results_of({"default": (risk >= 95) * 1, "fine": risk, "graded": (risk < 18) * 1.0}, "fine", "graded")
    said = discrimination.classification(steps.classification(results, steps.viewed(results, View())))
    assert "fine avoids 100%" in said
    assert "for graded that is 18% of the rows" in said


@pytest.mark.parametrize(("segments", "cut"), [(5, False), (50, True)])
def test_segments_that_are_left_out_are_mentioned(segments, cut):
    frame = noisy_views({"a": 1}, firms=300, level=-3)
    results = results_of(frame.assign(segment=[f"S{row % segments}" for row in frame.index]), "a")
    assert ("the 40 largest" in discrimination.breakdown(steps.by_segment(results), "segment", "segment", ["a"])) == cut


def test_a_model_that_could_not_be_tested_is_not_said_to_miss_something():
    frame = noisy_views({"sharp": 0.3}, firms=700)
    frame["overdue"] = 100 * frame["default"] + frame["sharp"]
    said = cohorts.matrix(cohort_steps.cohorts(results_of(frame, "sharp", "overdue")))
    assert said.endswith("Nothing can be tested against overdue.")


def test_the_markets_terms_are_stated_as_they_were_given():
    said = lending.assumptions(LendingSettings(loss_given_default=0.455, base_spread=0.00125, refusal_share=0.125))
    assert "costs 45.5% of the loan, the base spread is 0.125%, and each bank refuses the riskiest 12.5%" in said
    assert "neither bank has a cut-off" in lending.assumptions(LendingSettings(regime="risk_based"))


def test_a_cohort_that_a_ratings_ties_leave_empty_gets_no_line_in_the_heatmap():
    frame = noisy_views({"fine": 1}, firms=300, level=-3)
    result = cohort_steps.cohorts(results_of(frame.assign(graded=np.sign(frame["fine"])), "graded", "fine"))
    assert np.shape(heatmap(result.grid("graded", "fine")).data[0].z) == (2, 10)


def test_a_baseline_that_separates_the_defaults_is_named_as_the_cause_and_not_a_leak():
    frame = noisy_views({"a": 1}, firms=300, level=-3)
    frame["default"] *= frame["period"] == 2005
    said = text_of(information.overview(results_of(frame, "a")))
    assert "Not fitted: the baseline alone and a. The baseline rate alone separates" in said
