"""The verdict's words follow its figures. The figures are set by hand, so that each rule is met on both its sides."""

from dataclasses import replace

import numpy as np
import pytest

from core.evaluation.calibration import ObservedOverExpected
from core.evaluation.decision import Decision, decide
from core.evaluation.discrimination import discriminate
from core.evaluation.evidence import gap_evidence
from core.evaluation.mix import fit_mix
from core.evaluation.ratings import BacktestFaults
from core.lending.interval import ProfitGap
from core.lending.settings import LendingSettings
from core.stats.gaps import Gap
from core.stats.jackknife import Jackknife
from core.study.conclusion import Conclusion
from core.study.steps.economic_value import EconomicValue, Saving
from core.topics.discrimination.sentences import certainty
from core.topics.lending import sentences as about_lending
from core.topics.verdict import answers, sentences
from support.rivals import rivals, sample_of

SAMPLE = sample_of(rivals(), "good", "copy", "other")
RESULT = discriminate(SAMPLE)


def gap(z, z_by_year=np.nan):
    return Gap(z / 100, 0.01, Jackknife(z / 100, abs(z / 100 / z_by_year), 8), enough=True)


def concluded(over_copy, over_other, copy_over_other, incumbent=None):
    """`good` has the highest AUC, and `other` the lowest."""
    gaps = {("good", "copy"): over_copy, ("good", "other"): over_other, ("copy", "other"): copy_over_other}
    result = replace(RESULT, gaps=gaps)
    decision = decide(result, result, incumbent)
    return Conclusion(decision, gap_evidence(SAMPLE, result, result, decision))


@pytest.mark.parametrize(
    ("found", "headline", "detail"),
    [
        (
            concluded(gap(5), gap(9), gap(4)),
            'The model "good" is the best of 3 models on these firms, and its lead is real.',
            "",
        ),
        (concluded(gap(1), gap(9), gap(8)), "the data cannot tell good apart from copy.", ""),
        (concluded(gap(3, 1), gap(9), gap(6)), "good led in these years, but its lead may not hold in others.", ""),
        (concluded(gap(3, 1), gap(1), gap(1)), "the data cannot tell good apart from copy or other.", ""),
        (concluded(gap(5), gap(9), gap(4), "other"), "Switch from other to good", "It is the best of all 3 models."),
        (concluded(gap(1), gap(9), gap(8), "other"), "Switch from other to good", "It is not proven better than copy"),
        (concluded(gap(5), gap(9), gap(4), "good"), "Keep good", "There is no proven reason to change the model."),
        (concluded(gap(1), gap(1.5), gap(0.5), "other"), "Keep other", "The best challenger, good, is ahead by"),
    ],
)
def test_the_headline_and_its_grounds(found, headline, detail):
    assert headline in sentences.headline(found)
    said = sentences.detail(found)
    assert said.startswith(detail) if detail else not said
    assert "too little" not in said
    assert ("not proven better" in said) == ("not proven better" in detail)


def test_a_lead_that_only_the_correction_undoes_is_said_to_be_too_little():
    assert "could be chance in the best of 2 challengers" in sentences.detail(
        concluded(gap(1), gap(2.1), gap(1.1), "other")
    )


@pytest.mark.parametrize(("z", "said"), [(1, False), (2.1, True), (5, False)])
def test_such_a_lead_is_not_left_standing_as_too_wide_to_be_chance(z, said):
    sure = replace(concluded(gap(1), gap(z), gap(1.1), "other").evidence, rival="other")
    assert ("the best of 2 tries" in certainty(sure)) == said


@pytest.mark.parametrize(("over_copy", "best"), [(5, True), (1, False)])
def test_an_incumbent_that_wins_is_called_the_best_once(over_copy, best):
    found = concluded(gap(over_copy), gap(9), gap(4), "good")
    assert sentences.headline(found).endswith("ranks these firms best, and its lead is real.") == best
    assert (sentences.headline(found) + sentences.detail(found)).count("no proven reason to change") == 1
    assert sentences.detail(found).endswith("in AUC. No mix was tested.") == best


@pytest.mark.parametrize(("others", "partners"), [(["other"], "other"), (["copy", "other"], "the other models")])
def test_the_advice_to_combine_names_the_partners_and_the_best_single_model(others, partners):
    kept = replace(concluded(gap(5), gap(9), gap(4), "good"), mix=fit_mix(sample_of(rivals(), "good", *others)))
    found = replace(kept, decision=replace(kept.decision, recommendation="combine"))
    assert sentences.headline(kept).startswith("Keep good")
    assert sentences.headline(found).startswith(f"Combine good with {partners}:")
    assert sentences.detail(found).startswith("Of the single models, good is the best")


SWITCH_FROM_B = Decision("winner", ("a", "b"), (), "b", ("a",), "switch", "a")


def by_model(*levels):
    return {level.model: level for level in levels}


def with_red_grades(found, *grades):
    return replace(found, rating_faults={"good": BacktestFaults(grades, None, False)})


def level(ratio, low, high, model="a", red=(), light=None):
    return ObservedOverExpected(model, "own", ratio, low, high, red, True, light)


@pytest.mark.parametrize(
    ("levels", "opens", "says", "recalibrate"),
    [
        ([level(1.3, 1.01, 1.7)], "No.", "(1.01 to 1.70), so the PDs are too low.", True),
        ([level(0.7, 0.5, 0.99)], "No.", "so the PDs are too high.", True),
        ([level(1.3, 1, 1.7)], "No fault is proven.", "(1.00 to 1.70), which is just within chance.", False),
        ([level(0.7, 0.5, 1)], "No fault is proven.", "were 0.70 times", False),
        ([level(1, 0.8, 1.2, red=("BB",))], "Not all of them.", "(red) in grade BB.", True),
        ([level(2, 1.5, 3, "b"), level(1, 0.8, 1.2)], "Not all of them.", "too low", False),
        ([level(3, np.nan, np.nan)], "It is too early to tell. Defaults were 3.00 times", "It takes five years", False),
        ([level(0.1, np.nan, np.nan, light="blue")], "That is in doubt.", "look too high. It takes five years", False),
        ([level(3, np.nan, np.nan, light="amber")], "It is too early to tell.", "a expected.", False),
        ([level(3, 0.9, 10, light="red")], "No fault is proven.", "(0.90 to 10.00).", False),
    ],
)
def test_pds_are_wrong_only_where_their_interval_excludes_one(levels, opens, says, recalibrate):
    (answer,) = answers.answers(Conclusion(SWITCH_FROM_B, levels=by_model(*levels)), None)
    assert answer.text.startswith(opens)
    assert says in answer.text
    assert ("still need attention" in answer.text) == recalibrate


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"source": "mapped"}, "mapped from the scores"),
        ({"source": "remapped"}, "mapped from the scores"),
        ({"source": "extended"}, "were extended"),
        ({"in_sample": True}, "flatters a"),
        ({"since": "2003"}, "From 2003, defaults"),
        ({"red_on_own_rows": True}, "On all the rows that it grades"),
    ],
)
def test_pds_that_are_not_the_models_own_forecasts_for_the_horizon_are_said_not_to_be(changes, said):
    plain = level(1, 0.8, 1.2)
    texts = [
        next(answers.answers(Conclusion(Decision("alone", ("a",)), levels=by_model(one)), None)).text
        for one in (plain, replace(plain, **changes))
    ]
    assert [said in text for text in texts] == [False, True]


@pytest.mark.parametrize(("red", "said"), [(("BB", "B"), True), ((), False)])
def test_a_red_grade_of_the_model_to_switch_to_is_put_as_an_action(red, said):
    detail = sentences.detail(with_red_grades(concluded(gap(5), gap(9), gap(4), "other"), *red))
    assert ("Raise the PD of good in grades BB and B" in detail) == ("Raise" in detail) == said


@pytest.mark.parametrize(("over_copy", "wins"), [(5, "which ranks these firms best, "), (1, "")])
def test_an_incumbent_that_is_kept_has_its_red_grade_in_the_headline(over_copy, wins):
    found = with_red_grades(concluded(gap(over_copy), gap(9), gap(4), "good"), "8")
    assert sentences.headline(found) == f"Keep good, {wins}but raise its PD in grade 8."
    assert sentences.detail(found).startswith("There is no proven reason to change the model.")


@pytest.mark.parametrize(
    ("source", "ratios", "ending"),
    [
        ("own", (0.4, 0.3, 0.5), ", but recalibrate its PDs, which are too high."),
        ("own", (1.5, 1.2, 1.9), ", but recalibrate its PDs, which are too low."),
        ("own", (0.8, 0.6, 1.1), ": there is no proven reason to change."),
        ("mapped", (0.4, 0.3, 0.5), ": there is no proven reason to change."),
    ],
)
def test_an_incumbent_that_is_kept_has_a_wrong_level_of_its_own_pds_in_the_headline(source, ratios, ending):
    levels = by_model(ObservedOverExpected("good", source, *ratios, red_grades=(), own_grades=True))
    found = replace(concluded(gap(1), gap(9), gap(4), "good"), levels=levels)
    assert sentences.headline(found) == f"Keep good{ending}"


@pytest.mark.parametrize(
    ("auc", "saved", "edge", "said"),
    [
        (5, 5, 5, ""),
        (5, -1, -1, "So good ranks better overall, but has not avoided more losses"),
        (1, -1, -1, ""),
        (1, 1, 1, ""),
        (5, -5, 1, "So other is proven ahead in losses avoided, although good has the higher AUC."),
        (5, 5, -5, "These figures disagree"),
        (1, 5, -2.1, "So good is proven ahead in losses avoided, although not in AUC."),
        (1, 1, -5, "So other is proven ahead in profit, although not in AUC."),
        (2.1, 5, 5, "So good is proven ahead in losses avoided and profit, although its ranking alone does not"),
        (1, 2.1, 1, ""),
    ],
)
def test_money_that_pulls_against_the_ranking_is_named_only_where_it_is_proven(auc, saved, edge, said):
    conflict = replace(concluded(gap(0.5), gap(auc), gap(0.5), "other"), value=worth_of(saved, edge)).money_conflict
    tension = answers.money_conflict(conflict) if conflict else ""
    assert tension.startswith(said) if said else not tension


def worth_of(saved, edge, **changes):
    terms = LendingSettings()
    saving = replace(Saving("good", "other", 100, 100, 50, 40, gap(saved), 2, terms, 12), **changes)
    return EconomicValue(saving, ProfitGap(terms, "good", "other", gap(edge)), 2, {})


@pytest.mark.parametrize(("saved", "edge", "doubts"), [(5, 5, 0), (5, 1, 1), (1, 2.1, 2), (1, 1, 2)])
def test_the_verdict_quotes_one_amount_with_its_interval_and_calls_each_unproven_gap_luck(saved, edge, doubts):
    said = about_lending.value_answer(worth_of(saved, edge), None)
    assert (said.count("could be luck"), said.count(" to ")) == (doubts, 1)
    assert said.startswith("Refusing")
    assert "a bank using good earns more than a rival using other" in said


def test_the_model_that_avoids_more_losses_comes_first_with_its_own_count():
    said = about_lending.saving(worth_of(-500, 1).saving, None)
    assert "other stops 40 of the 100 loans that default, where good stops 50." in said
    assert "other avoids 5 million more" in said


def test_parts_of_loans_and_more_loans_than_firms_are_explained():
    plain, odd = (
        about_lending.value_answer(worth, None)
        for worth in (worth_of(5, 5), worth_of(5, 5, refused=40.4, defaults=300))
    )
    for explanation in ("refused in part", "a new loan in each period"):
        assert explanation in odd
        assert explanation not in plain


def test_pds_that_are_far_too_high_lead_the_headline_and_a_red_grade_follows():
    found = replace(concluded(gap(1), gap(9), gap(4), "good"), levels=by_model(level(0.1, 0.05, 0.2, "good", ("1",))))
    assert sentences.headline(found) == (
        "Keep good, but recalibrate its PDs, which are too high on average, yet are too low in grade 1."
    )
