"""Simulated panels where the truth is known."""

import re

import numpy as np
import pytest
from scipy.special import expit

from core.errors import InputError
from core.study.steps import lending as lending_steps
from core.study.steps.economic_value import mix_own_book_table, own_book_table, saving
from core.topics.discrimination import sections as discrimination_sections
from core.topics.lending import sections as lending_sections
from core.topics.lending.sentences import saving_in_brief
from core.topics.verdict import sections as verdict_sections
from core.words import amount
from support import rivals
from support.blocks import text_of
from support.studies import noisy_views, results_of, tables_of

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5, "twin": 1.5, "coin": 1e6})


def answers(verdict):
    return {answer.topic: answer.text for answer in verdict.answers}


def test_a_clear_winner_is_named_with_its_steadiness_and_its_worth():
    results = results_of(FRAME, "blunt", "sharp", report={"currency": "EUR"})
    verdict = results.verdict()
    assert (verdict.decision, verdict.winner, verdict.recommendation) == ("winner", "sharp", None)
    assert len(verdict.table()) == 5
    assert "too wide to be chance" in answers(verdict)["discrimination"]
    assert 'The model "sharp" is ahead in all 10 years' in answers(verdict)["discrimination"]
    money, book = answers(verdict)["lending"], own_book_table(results).set_index("model")
    assert money.startswith(f"Refusing the riskiest 5%, sharp stops {book.loc['sharp', 'defaults_refused']:.0f} of")
    assert "On a notional book of EUR 100 billion, at a loss given default of 40%" in money
    assert f"sharp avoids {amount(book.loc['sharp', 'extra'], 'EUR')} more in losses a year" in money
    assert lending_steps.of_verdict(results).gap > 0
    assert "a bank using sharp earns more than a rival using blunt" in money
    assert amount(lending_steps.of_verdict(results).gap, "EUR") not in money
    assert "gain" not in money


def test_two_equally_noisy_models_tie_and_each_adds_to_the_other():
    verdict = results_of(FRAME, "blunt", "twin", "coin").verdict()
    assert (verdict.decision, verdict.winner) == ("tie", None)
    assert "cannot tell" in verdict.headline
    assert "coin" not in verdict.headline
    assert 'The model "blunt" spots defaulters that twin misses' in answers(verdict)["mix"]


def test_a_noisy_copy_adds_nothing():
    copy = FRAME["sharp"] + np.random.default_rng(1).normal(size=len(FRAME))
    assert answers(results_of(FRAME.assign(copy=copy), "sharp", "copy").verdict())["mix"].startswith(
        "There is no evidence"
    )


def test_too_few_defaults_name_no_winner_and_no_worth():
    verdict = results_of(noisy_views({"sharp": 0.1, "coin": 1e6}, firms=90), "sharp", "coin").verdict()
    assert (verdict.decision, verdict.winner) == ("too_few_defaults", None)
    assert "lending" not in answers(verdict)
    assert "too wide" not in verdict.text()


def test_a_leak_withholds_the_winner_and_is_named():
    leaking = FRAME.assign(days_overdue=100 * FRAME["default"] + FRAME["blunt"])
    results = results_of(leaking, "sharp", "days_overdue")
    verdict = results.verdict()
    assert (verdict.decision, verdict.winner) == ("leak", None)
    assert "days_overdue" in verdict.headline
    assert "Warning:" in verdict.text()
    assert ["leak", "days_overdue"] in tables_of(results, "verdict")["checks"][["check", "column"]].to_numpy().tolist()


def test_the_best_of_useless_models_is_no_winner():
    verdict = results_of(FRAME.assign(reversed=-FRAME["sharp"]), "coin", "reversed").verdict()
    assert verdict.decision == "no_better_than_chance"
    assert [warning.column for warning in verdict.warnings if warning.check == "direction"] == ["reversed"]


def test_a_lead_won_in_sample_says_so_first():
    fitted = [{"name": "fitted", "kind": "hazard", "covariates": ["sharp", "blunt"]}]
    rival = [{"name": "twin", "kind": "column", "column": "twin", "higher_is": "riskier"}]
    verdict = results_of(FRAME, models=fitted + rival, validation={"scheme": "in_sample"}).verdict()
    assert verdict.headline.startswith("In sample only")
    assert "in_sample" in {warning.check for warning in verdict.warnings}


def test_each_answer_that_rests_on_scores_in_sample_says_so_and_they_do_not_challenge():
    fitted = {"name": "fitted", "kind": "hazard", "covariates": ["sharp", "blunt"]}
    ours = {"name": "twin", "kind": "column", "column": "twin", "higher_is": "riskier"}
    tables = {"validation": {"scheme": "in_sample"}, "verdict": {"incumbent": "twin"}}
    verdict = results_of(FRAME, models=[fitted, ours], **tables).verdict()
    assert "It has no challenger, as the others are scored in sample." in verdict.detail
    assert all("flatters fitted" in answers(verdict)[topic] for topic in ("discrimination", "cohorts", "lending"))


def test_a_shrunken_sample_is_a_warning_beside_the_winner():
    patchy = FRAME.assign(blunt=FRAME["blunt"].where(FRAME["period"] > 2006))
    verdict = results_of(patchy, "sharp", "blunt").verdict()
    assert "matched_sample" in {warning.check for warning in verdict.warnings}
    assert "Open warnings could overturn this" in verdict.opening


def test_one_model_is_judged_against_chance():
    assert results_of(FRAME, "sharp").verdict().decision == "alone"


def test_a_panel_with_no_outcome_is_scored_and_gets_no_verdict():
    results = results_of(FRAME.drop(columns="default"), "sharp")
    assert results.verdict().decision == "untested"
    assert results.tables()["scores"]["sharp"].notna().all()


def advised(frame, *names, incumbent, **tables):
    return rivals.results_of(frame, *names, verdict={"incumbent": incumbent}, **tables)


HALVES = rivals.rivals(firms=600)


def test_an_incumbent_that_is_behind_is_told_to_switch_and_what_that_gains():
    results = advised(HALVES, "other", "good", "copy", incumbent="other")
    verdict, tables = results.verdict(), tables_of(results, "lending")
    assert verdict.headline.startswith("Switch from other to good")
    assert verdict.table().loc[0, ["recommendation", "challenger"]].tolist() == ["switch", "good"]
    gain = tables["lending_switch"].set_index("pricing").loc["out_of_time", "gain_from_switching"]
    said = text_of(lending_sections.gain_from_switching(results))
    assert f"a rival using copy, switching from other to good gains {amount(gain)} (" in said
    assert "switching" not in answers(verdict)["lending"]


def test_advice_to_combine_quotes_the_money_of_the_mix_on_its_own_rows():
    results = advised(HALVES, "good", "other", incumbent="good")
    verdict = results.verdict()
    assert verdict.headline.startswith("Combine good with other")
    assert answers(verdict)["mix"].startswith("Yes. A mix of the models beats each of them.")
    assert [answer.topic for answer in verdict.answers if answer.question == "How sure is that?"] == ["mix"]
    extra = mix_own_book_table(results).set_index("model").loc["the mix", "extra"]
    assert answers(verdict)["lending"].startswith("From 2002, refusing")
    assert f"the mix avoids {amount(extra)} more" in answers(verdict)["lending"]
    assert saving_in_brief(saving(results), None).startswith("The mix avoids")


def test_advice_to_keep_gives_the_gap_and_says_that_no_mix_was_tested():
    results = advised(HALVES, "good", "other", incumbent="good", methods=["discrimination"])
    test = results.tables()["auc_tests"].iloc[0]
    assert results.verdict().headline == "Keep good: it ranks these firms best, and its lead is real."
    assert (
        f'The model "other" is behind by {test.difference:.3f} ({test.wide_low:.3f} to {test.wide_high:.3f})'
        in results.verdict().detail
    )
    assert "No mix was tested." in results.verdict().detail


def test_a_lead_that_rests_on_two_years_names_no_winner_and_ranks_within_years_may_differ():
    # In the two years with most defaults, `shifted` takes all firms for safer. Within a year it is the better model.
    frame = rivals.rivals(firms=1000, years=10)
    bad = frame["period"].isin([2003, 2007])
    frame = frame.assign(shifted=frame["good"] + 0.5 * frame["other"] - 4 * bad)
    verdict = rivals.results_of(frame, "good", "shifted", methods=["discrimination"]).verdict()
    assert "good led in these years" in verdict.headline
    said = answers(verdict)["discrimination"]
    assert "but not across years" in said
    assert re.search("rests on (2003|2007)", said)
    assert "with firms ranked within each year" in said
    assert verdict.headline.endswith(
        'The model "shifted" is ahead of good within years, but is not proven ahead with all years pooled.'
    )


@pytest.mark.parametrize(("incumbent", "opening"), [("good", "Keep good"), (None, "There is no clear winner")])
def test_a_lead_that_comes_from_knowing_the_bad_years_is_claimed_nowhere(incumbent, opening):
    results = advised(rivals.rivals_in_a_cycle(), "good", "timer", incumbent=incumbent, methods=["discrimination"])
    disagreement = 'The model "timer" is ahead of good with all years pooled, but is not proven ahead within years.'
    assert results.verdict().headline.startswith(opening)
    assert results.verdict().headline.endswith(disagreement)
    assert disagreement in text_of(discrimination_sections.finding(results))
    assert not re.search("lead.* is real|gap is real\\.", "".join(text_of(blocks) for _, blocks in results.paper()))


def test_the_chart_of_gaps_says_why_a_line_that_is_clear_of_zero_brings_no_switch():
    caveat = "One line alone does not justify a switch: the lead must also hold within years."
    kept = advised(rivals.rivals_in_a_cycle(), "good", "timer", incumbent="good", methods=["discrimination"])
    switched = advised(HALVES, "good", "other", incumbent="other", methods=["discrimination"])
    assert text_of(verdict_sections.gaps(kept)).endswith(caveat)
    assert "justify a switch" not in text_of(verdict_sections.gaps(switched))


def test_money_that_favours_one_of_two_level_models_is_said_to_pull_apart():
    # `tail` knows the riskiest firms well and the rest hardly at all.
    frame = rivals.rivals(firms=1000)
    risk, noise = 1.4 * frame["good"] + 0.8 * frame["other"], np.random.default_rng(0).normal(size=(2, len(frame)))
    frame = frame.assign(tail=risk.where(risk > 1.7, noise[0] - 9), even=risk + 1.5 * noise[1])
    verdict = rivals.results_of(frame, "tail", "even", methods=["lending"]).verdict()
    assert verdict.decision == "tie"
    assert re.search("tail is proven ahead in losses avoided.*, although not in AUC", answers(verdict)["lending"])


OVERSAMPLED = HALVES.assign(default=(HALVES["good"] + HALVES["other"] > 0) * 1)


def test_with_oversampled_defaults_no_money_and_no_pd_is_quoted():
    said = answers(rivals.results_of(OVERSAMPLED, "good", "other", methods=["lending", "calibration"]).verdict())
    assert not re.search(r"\d", said["lending"] + said["calibration"])


WEIGHTED = HALVES.assign(weight=np.where(HALVES["default"], 1, 5))


@pytest.mark.parametrize(
    ("frame", "tables", "quoted"),
    [
        (HALVES, {}, True),
        (HALVES.assign(weight=[1, 2] * (len(HALVES) // 2)), {}, True),
        (HALVES, {"data": {"oversampled": True}}, False),
        (HALVES, {"data": {"oversampled": True}, "verdict": {"accepted": ["oversampling"]}}, False),
        (WEIGHTED, {}, False),
        (WEIGHTED, {"verdict": {"accepted": ["weights"]}}, False),
        (WEIGHTED, {"data": {"oversampled": False}}, True),
        (OVERSAMPLED, {"data": {"oversampled": False}}, True),
    ],
)
def test_weights_or_a_declaration_decide_whether_money_and_pds_are_quoted(frame, tables, quoted):
    said = answers(rivals.results_of(frame, "good", methods=["lending", "calibration"], **tables).verdict())
    assert ("in losses a year" in said["lending"]) == quoted
    assert ("times what the PDs" in said["calibration"]) == quoted


def test_an_analyst_who_vouches_for_so_many_defaults_gets_the_money_and_a_line_beside_it():
    verdict = rivals.results_of(
        OVERSAMPLED, "good", methods=["lending"], verdict={"accepted": ["oversampling"]}
    ).verdict()
    assert "in losses a year" in answers(verdict)["lending"]
    assert "oversampled" in verdict.reminder


def test_pds_at_a_third_of_the_truth_are_called_too_low_and_true_ones_are_not():
    truth = expit(-3.5 + 1.4 * HALVES["good"] + 0.8 * HALVES["other"])
    model = {"name": "ours", "kind": "column", "column": "pd", "higher_is": "riskier", "scale": "probability"}
    low, right = (
        answers(advised(HALVES.assign(pd=pd), incumbent="ours", models=[model], methods=["calibration"]).verdict())
        for pd in (truth / 3, truth)
    )
    assert re.match(r"No\. Defaults were (2\.[7-9]|3\.[0-3]).* too low.* still need attention", low["calibration"])
    assert right["calibration"].startswith("No fault is proven.")


def test_the_own_book_is_the_exposure_of_an_average_year():
    frame = HALVES.assign(exposure=50_000.0)
    columns = {name: name for name in ("firm", "period", "default", "exposure")}
    tables = {"columns": columns, "lending": {"own_book": True}, "report": {"currency": "£"}, "methods": ["lending"]}
    results = rivals.results_of(frame, "good", **tables)
    refused = own_book_table(results).loc[0, "defaults_refused"]
    said = answers(results.verdict())["lending"]
    assert "On our book of £30 million" in said
    assert f"avoids {amount(0.4 * refused * 0.05 / 8, '£')} in losses a year" in said


def test_an_incumbent_that_is_no_model_is_refused_and_one_without_scores_is_a_warning():
    with pytest.raises(InputError, match='Did you mean "good"'):
        advised(HALVES, "good", "other", incumbent="goood").verdict()
    verdict = advised(HALVES.assign(other=np.nan), "good", "other", incumbent="other", methods=["mix"]).verdict()
    assert verdict.recommendation is None
    assert any("marked as the model in use" in warning.message for warning in verdict.warnings)


def test_a_model_that_only_knows_the_bad_years_is_not_said_to_spot_defaulters():
    results = rivals.results_of(
        rivals.rivals_in_a_cycle(), "good", "timer", methods=["cohorts"], verdict={"incumbent": "good"}
    )
    answer = answers(results.verdict())["cohorts"]
    assert answer.startswith("timer adds to good only when all years are pooled.")
    assert "spots" not in answer
