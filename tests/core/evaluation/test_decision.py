from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from core.evaluation.decision import Decision
from core.evaluation.decision import decide as decide_on_both_views
from core.evaluation.discrimination import compare, discriminate
from core.evaluation.mix import fit_mix
from core.stats.ranks import Ranks
from core.stats.significance import LEVEL
from support.rivals import rivals, rivals_in_a_cycle, sample_of

FRAME = rivals(firms=600).assign(raised=lambda rows: np.exp(rows["good"]))
SAMPLE = sample_of(FRAME, "good", "other")


def compared(in_sample=(), **scores):
    ranks = {name: Ranks.of(np.asarray(values, dtype=float)) for name, values in scores.items()}
    return compare(ranks, SAMPLE.classes, SAMPLE.years, in_sample)


def decide(result, *more, **named):
    """Both views are the same, as in a panel of one period."""
    return decide_on_both_views(result, result, *more, **named)


def blurred(noise, seed):
    return FRAME["good"] + noise * np.random.default_rng(seed).normal(size=len(FRAME))


def decided(*names, incumbent=None):
    sample = sample_of(FRAME, *names)
    return decide(discriminate(sample), incumbent, fit_mix(sample))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.floats(0.2, 0.6), st.lists(st.floats(0.3, 4), min_size=1, max_size=6))
def test_adding_models_whose_gap_to_the_winner_is_real_never_takes_the_winner_away(seed, noise, others):
    pair = {"best": FRAME["good"], "second": blurred(noise, seed)}
    assume(decide(compared(**pair)).winner == "best")
    more = {f"weak {place}": blurred(size, seed + 1 + place) for place, size in enumerate(others)}
    behind = {name: score for name, score in more.items() if decide(compared(a=FRAME["good"], b=score)).winner == "a"}
    assert decide(compared(**pair, **behind)).winner == "best"


def test_a_model_and_its_twin_win_as_one():
    assert decided("good", "other", "raised").winner == "good"
    kept = decide(discriminate(sample_of(FRAME, "good", "other", "raised")), "raised")
    assert (kept.winner, kept.recommendation, kept.challenger) == ("raised", "keep", "other")
    assert decide(discriminate(sample_of(FRAME, "good", "raised")), "raised").standing == "alone"


@pytest.mark.parametrize(
    ("names", "incumbent", "recommendation", "challenger"),
    [
        (("good", "other"), "other", "switch", "good"),
        (("good", "other"), "good", "combine", "other"),
        (("good", "copy"), "good", "keep", "copy"),
        (("good", "other"), None, None, None),
        (("good", "other"), "absent", None, None),
    ],
)
def test_the_first_rule_that_applies_is_the_recommendation(names, incumbent, recommendation, challenger):
    decision = decided(*names, incumbent=incumbent)
    assert (decision.recommendation, decision.challenger) == (recommendation, challenger)


def test_two_challengers_that_tie_still_justify_a_switch():
    decision = decide(compared(ours=FRAME["other"], a=blurred(0.2, 1), b=blurred(0.2, 2)), "ours")
    assert (decision.standing, decision.recommendation, decision.challenger) == ("tie", "switch", decision.ranking[0])


def test_a_challenger_must_pass_after_the_correction_for_their_number():
    result = compared(ours=FRAME["other"], a=blurred(0.2, 1), b=blurred(0.2, 2))

    def with_p(**z):
        gaps = {name: result.gap("ours", name) for name in z}
        vaguer = {("ours", name): replace(gap, se_cluster=abs(gap.estimate) / z[name]) for name, gap in gaps.items()}
        return replace(result, gaps=result.gaps | vaguer)

    barely = with_p(a=2.1, b=2.1)
    assert barely.gap("a", "ours").p < LEVEL
    assert decide(barely, "ours").recommendation == "keep"
    first, second = result.ranking[:2]
    assert decide(with_p(**{first: 1, second: 3}), "ours").challenger == second


def test_a_model_that_is_scored_in_sample_neither_challenges_nor_gets_a_recommendation():
    result = compared(["fitted"], ours=FRAME["good"], fitted=FRAME["good"] + FRAME["default"], copy=FRAME["copy"])
    decision = decide(result, "ours")
    assert (decision.winner, decision.recommendation, decision.challenger) == ("fitted", "keep", "copy")
    assert decide(result, "fitted").recommendation is None


def test_a_leak_leaves_no_recommendation():
    assert decide(discriminate(SAMPLE), "other", leak=True).recommendation is None


@pytest.mark.parametrize(("low", "standing"), [(0.5, "no_better_than_chance"), (0.501, "winner")])
def test_the_leader_beats_chance_only_if_its_whole_interval_does(low, standing):
    result = compared(good=FRAME["good"], other=FRAME["other"])
    assert decide(replace(result, table=result.table.assign(auc_low=[low, 0.4]))).standing == standing


def test_with_too_few_defaults_nothing_wins_and_nothing_is_recommended():
    decision = decide(replace(discriminate(SAMPLE), too_few_defaults=True), "other")
    assert (decision.standing, decision.winner, decision.recommendation) == ("too_few_defaults", None, None)


def test_the_correction_for_the_challengers_holds_by_year_too():
    result = compared(ours=FRAME["other"], a=blurred(0.2, 1), b=blurred(0.2, 2))
    gaps = {name: result.gap("ours", name) for name in "ab"}
    barely = {
        ("ours", name): replace(gap, by_year=replace(gap.by_year, se=abs(gap.estimate) / 2.5))
        for name, gap in gaps.items()
    }
    assert all(gap.real for gap in barely.values())
    assert decide(replace(result, gaps=result.gaps | barely), "ours").recommendation == "keep"


def test_the_verdict_weighs_the_challenger_against_the_incumbent_or_else_the_two_best():
    result = compared(other=FRAME["other"], blurred=blurred(0.6, 1), good=FRAME["good"])
    assert (decide(result).pair, decide(result, "other").pair) == (("good", "blurred"), ("good", "other"))
    assert decide(compared(good=FRAME["good"], other=FRAME["other"])).pair == ("good", "other")
    assert decide(compared(good=FRAME["good"]), "good").pair is None


@pytest.mark.parametrize(
    ("decision", "recommended", "candidates", "other_models"),
    [
        (Decision("tie", tuple("abcd"), (), "d", tuple("bc"), "switch", "b"), "b", 2, tuple("ac")),
        (Decision("tie", tuple("abcd"), (), "d", tuple("abc"), "keep", "a"), "d", 3, tuple("bc")),
        (Decision("winner", tuple("abc"), (), "c"), "a", 2, ("b",)),
        (Decision("alone", ("a",)), "a", 1, ()),
    ],
)
def test_the_recommended_model_is_the_one_that_the_lender_would_then_use(
    decision, recommended, candidates, other_models
):
    assert (decision.recommended, decision.candidates, decision.other_models) == (recommended, candidates, other_models)


CYCLE = rivals_in_a_cycle()


def decided_in_both_views(frame, *names, incumbent=None, with_mix=False):
    sample = sample_of(frame, *names)
    mix = fit_mix(sample) if with_mix else None
    return decide_on_both_views(discriminate(sample), discriminate(sample.ranked_within_periods()), incumbent, mix)


@pytest.mark.parametrize("noise", [0, 0.2])
def test_a_challenger_that_only_knows_the_bad_years_neither_wins_nor_earns_a_switch(noise):
    frame = CYCLE.assign(timer=CYCLE["timer"] + noise * np.random.default_rng(0).normal(size=len(CYCLE)))
    assert decide(discriminate(sample_of(frame, "good", "timer")), "good").recommendation == "switch"
    decision = decided_in_both_views(frame, "good", "timer", incumbent="good")
    assert (decision.standing, decision.recommendation, decision.tied_with_leader) == ("tie", "keep", ("good",))
    for lead in (decision.disputed_win, decision.disputed_change):
        assert (lead.model, lead.rival, lead.proven_in) == ("timer", "good", "pooled")


def test_a_mix_that_gains_only_from_the_bad_years_is_not_recommended():
    decision = decided_in_both_views(CYCLE, "good", "year_only", incumbent="good", with_mix=True)
    assert decision.recommendation == "keep"
    assert (decision.disputed_change.model, decision.disputed_change.proven_in) == ("the mix", "pooled")


def test_a_lead_that_holds_only_within_periods_earns_no_switch_either():
    frame = CYCLE.assign(blind=CYCLE["good"] + 0.6 * CYCLE["other"] - CYCLE["year_only"])
    decision = decided_in_both_views(frame, "good", "blind", incumbent="good")
    assert decision.recommendation == "keep"
    assert (decision.disputed_change.model, decision.disputed_change.proven_in) == ("blind", "within_period")


def test_the_switch_goes_to_the_challenger_whose_lead_holds_both_ways():
    frame = CYCLE.assign(better=CYCLE["good"] + 0.3 * CYCLE["other"])
    decision = decided_in_both_views(frame, "good", "timer", "better", incumbent="good")
    assert (decision.ranking[0], decision.switch_to, decision.disputed_change) == ("timer", "better", None)
