"""How a lead is spread over the years, and which gap a decision turns on."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from core.evaluation.decision import Decision, decide
from core.evaluation.discrimination import discriminate
from core.evaluation.evidence import gap_evidence, yearly_consistency
from support.rivals import rivals, rivals_in_a_cycle, sample_of

FRAME = rivals(firms=1000, years=10)
SAMPLE = sample_of(FRAME, "good", "copy", "other")
RESULT = discriminate(SAMPLE)


def reversed_in(name, *years):
    return FRAME.assign(**{name: FRAME[name].where(~FRAME["period"].isin(years), -FRAME[name])})


def lead_without(frame, years):
    rest = frame[~frame["period"].isin(years)]
    return roc_auc_score(rest["default"], rest["good"]) - roc_auc_score(rest["default"], rest["copy"])


def test_a_lead_rests_on_the_fewest_years_without_which_it_halves():
    frame = reversed_in("copy", 2007, 2003)
    spread = yearly_consistency(sample_of(frame, "good", "copy"), "good", "copy")
    assert min(lead_without(frame, [year]) for year in (2003, 2007)) > lead_without(frame, []) / 2
    assert (spread.carried_by, spread.setback) == ((2003, 2007), None)
    assert spread.lead_without == pytest.approx(lead_without(frame, [2003, 2007]))


def test_one_year_can_carry_a_lead():
    assert yearly_consistency(sample_of(reversed_in("copy", 2004), "good", "copy"), "good", "copy").carried_by == (
        2004,
    )


def test_a_lead_that_fails_through_one_bad_year_names_it():
    # `good` is perfect but for one year, in which it is as wrong as can be.
    frame = FRAME.assign(good=FRAME["default"].where(FRAME["period"] != 2005, 3 - 5 * FRAME["default"]))
    frame = frame.assign(copy=FRAME["other"] + 0.2 * FRAME["good"])
    sample = sample_of(frame, "good", "copy")
    assert discriminate(sample).gap("good", "copy").fails_by_year
    spread = yearly_consistency(sample, "good", "copy")
    assert (spread.counted, spread.ahead, spread.setback) == (10, 9, 2005)


def test_a_real_lead_needs_no_excuse():
    spread = yearly_consistency(SAMPLE, "good", "other")
    assert (spread.carried_by, spread.setback) == ((), None)


def test_a_year_is_won_only_with_three_defaults_a_survivor_and_a_higher_auc():
    default = {2001: [1, 1, 0, 0], 2002: [1, 1, 1, 0], 2003: [0, 0, 0, 0], 2004: [1, 1, 1, 1], 2005: [1, 1, 1, 0]}
    frame = pd.DataFrame(default, list("abcd")).stack().rename_axis(["firm", "period"]).reset_index(name="default")
    frame = frame.assign(right=frame["default"].where(frame["period"] != 2005, 0), flat=0)
    spread = yearly_consistency(sample_of(frame, "right", "flat"), "right", "flat")
    assert (spread.counted, spread.ahead) == (2, 1)


def test_quarters_count_by_their_year_and_a_firms_defaults_once():
    periods = [f"{year}Q{quarter}" for year in (2001, 2002) for quarter in range(1, 5)]
    frame = pd.DataFrame({"firm": np.repeat(list("abcd"), 8), "period": periods * 4, "flat": 0})
    default = [[1, 1, 1, 0, 1, 0, 0, 0], [0, 0, 0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0, 0, 1, 0], [0] * 8]
    frame = frame.assign(default=np.ravel(default), right=np.ravel(default))
    assert yearly_consistency(sample_of(frame, "right", "flat", horizon_months=3), "right", "flat").counted == 1


@pytest.mark.parametrize(
    ("changes", "pair"),
    [
        ({}, ("good", "copy")),
        ({"tied_with_leader": ("other",)}, ("good", "other")),
        ({"tied_with_leader": ("copy", "other")}, ("good", "copy")),
        ({"tied_with_leader": ("copy",), "incumbent": "other", "challenger": "good"}, ("good", "other")),
        ({"incumbent": "good", "challenger": "other"}, ("good", "other")),
    ],
)
def test_the_gap_that_is_weighed_is_the_incumbents_or_else_the_closest_rivals(changes, pair):
    sure = gap_evidence(SAMPLE, RESULT, RESULT, Decision("leak", ("good", "copy", "other"), **changes))
    assert (sure.leader, sure.rival) == pair


def test_a_lead_that_is_real_in_one_view_alone_is_reported_once():
    sample = sample_of(rivals_in_a_cycle(), "good", "timer")
    pooled, within = discriminate(sample), discriminate(sample.ranked_within_periods())
    evidence = gap_evidence(sample, pooled, within, decide(pooled, within, "good"))
    assert [(lead.model, lead.within_periods.estimate) for lead in evidence.disputed_leads] == [("timer", 0)]
    assert (evidence.real_in_both_views, evidence.fails_correction) == (False, False)
