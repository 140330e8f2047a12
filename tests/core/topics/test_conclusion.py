"""Which parts the verdict draws on, and about which models."""

import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from core.errors import NotApplicable
from core.study.conclusion import conclusion
from core.study.steps import calibration
from core.topics.calibration import sections as calibration_sections
from support.blocks import text_of
from support.rivals import KEEP, results_of, rivals

FRAME = rivals(firms=600).assign(twin=lambda rows: np.exp(rows["other"]))
PARTS = {"cohorts": "adding", "mix": "mix", "calibration": "levels", "lending": "value"}


def drawn_on(found):
    return [method for method, part in PARTS.items() if getattr(found, part) is not None]


@pytest.mark.parametrize("method", PARTS)
def test_a_part_needs_its_own_method(method):
    assert drawn_on(conclusion(results_of(FRAME, "good", "other", methods=[method]))) == [method]


def test_one_model_has_nothing_to_add_to_or_to_mix_with_and_a_useless_one_has_no_parts():
    assert drawn_on(conclusion(results_of(FRAME, "other", "twin"))) == ["calibration", "lending"]
    assert drawn_on(conclusion(results_of(FRAME.assign(good=-FRAME["good"]), "good"))) == []


def test_twins_add_as_one():
    assert conclusion(results_of(FRAME, "good", "other", "twin", methods=["cohorts"])).adding == ("other",)


def test_additions_are_to_the_model_that_is_kept_and_not_to_the_leader():
    frame = FRAME.assign(ours=FRAME["good"] + 0.02 * (FRAME["copy"] - FRAME["good"]) - 0.004 * FRAME["other"])
    frame = frame.assign(new=FRAME["good"] + 2 * FRAME["other"])
    leads = {}
    for incumbent in ("ours", "new"):
        found = conclusion(results_of(frame, "ours", "new", methods=["cohorts"], verdict={"incumbent": incumbent}))
        leads[found.decision.recommended] = found.adding
    assert leads == {"ours": ("new",), "new": ("ours",)}


def test_nothing_can_be_added_to_a_model_that_leaves_no_doubt():
    frame = FRAME.assign(good=FRAME["good"] + 100 * FRAME["default"])
    found = conclusion(results_of(frame, "good", "other", methods=["cohorts"], verdict={"accepted": ["leak"]}))
    assert isinstance(found.adding, NotApplicable)


def levels(frame, *names, incumbent=None, methods=("calibration",), **tables):
    found = conclusion(results_of(frame, *names, methods=methods, verdict={"incumbent": incumbent}, **tables))
    return found.reviewed_levels or found.levels


@pytest.mark.parametrize(("incumbent", "models"), [(None, ["good"]), ("good", ["good"]), ("other", ["other", "good"])])
def test_the_pds_are_those_of_the_incumbent_and_of_the_model_to_use(incumbent, models):
    found = levels(FRAME, "good", "other", incumbent=incumbent)
    assert [(level.model, level.mapped) for level in found] == [(m, True) for m in models]


def test_pds_that_meet_few_defaults_are_not_judged():
    late = FRAME["period"] > 2001
    few = FRAME.assign(default=FRAME["default"].mask(late & (FRAME["firm"] > "F0020"), 0))
    assert "Fewer than 20 firms" in levels(few, "good").reason


TRUTH = expit(-3.5 + 1.4 * FRAME["good"] + 0.8 * FRAME["other"])
GRADE = 1 + np.digitize(TRUTH, [0.01, 0.05, 0.2])
RATING = {"name": "ours", "kind": "column", "column": "grade", "scale": "rating", "higher_is": "riskier"}


def rating(**shares):
    """Each grade has its true PD, times its share."""
    pds = {str(grade): pd * shares.get(f"of_{grade}", 1) for grade, pd in TRUTH.groupby(GRADE).mean().items()}
    return RATING | {"grade_pds": pds}


@pytest.mark.parametrize("methods", [["calibration"], ["calibration", "ratings"]])
def test_a_red_grade_goes_by_its_own_name_and_an_amber_one_is_not_named(methods):
    (level,) = levels(FRAME.assign(grade=GRADE), models=[rating(of_4=0.3, of_3=0.75)], methods=methods)
    assert (level.red_grades, level.own_grades, level.source) == (("4",), True, "own")


def test_a_ratings_lights_rest_on_all_its_rows_although_another_model_scores_fewer():
    frame = FRAME.assign(grade=GRADE, other=FRAME["other"].mask((GRADE == 4) & (FRAME["period"] > 2001)))
    models = [rating(of_4=0.3), {"name": "other", "kind": "column", "column": "other", "higher_is": "riskier"}]
    reds = [
        levels(frame, models=models, incumbent="ours", methods=methods)[0].red_grades
        for methods in (["calibration"], ["calibration", "ratings"])
    ]
    assert reds == [(), ("4",)]


@pytest.mark.parametrize(("study_months", "pd_months"), [(36, 12), (24, 24)])
def test_a_red_grade_is_not_lost_at_another_horizon(study_months, pd_months):
    tables = {"outcome": KEEP | {"horizon_months": study_months}, "methods": ["calibration", "ratings"]}
    (level,) = levels(FRAME.assign(grade=GRADE), models=[rating(of_4=0.2) | {"horizon_months": pd_months}], **tables)
    assert "4" in level.red_grades


@pytest.mark.parametrize(("incumbent", "red"), [("ours", ("4",)), ("other", ("4",)), ("truth", ())])
def test_only_the_own_grades_of_the_model_to_use_call_for_action(incumbent, red):
    rival = "truth" if incumbent == "truth" else "other"
    models = [rating(of_4=0.3), {"name": rival, "kind": "column", "column": rival, "higher_is": "riskier"}]
    frame = FRAME.assign(grade=GRADE, truth=TRUTH)
    found = conclusion(results_of(frame, models=models, methods=["ratings"], verdict={"incumbent": incumbent}))
    assert (found.repricing.red_grades if found.repricing else ()) == red


@pytest.mark.parametrize("view", [{"remap": True}, {"horizon_months": 36}])
def test_the_verdict_ignores_what_the_calibration_page_is_showing(view):
    tables = {"models": [rating(of_4=0.3)], "methods": ["calibration", "ratings"], "verdict": {"incumbent": "ours"}}
    plain, viewed = (results_of(FRAME.assign(grade=GRADE), calibration=chosen, **tables) for chosen in ({}, view))
    assert conclusion(viewed).levels == conclusion(plain).levels
    assert viewed.verdict().text() == plain.verdict().text()
    assert "The verdict does not rest on this view" in text_of(calibration_sections.finding(viewed))


def test_the_calibration_page_names_the_red_grades_of_its_own_table():
    frame = FRAME.assign(grade=GRADE, other=FRAME["other"].mask((GRADE == 4) & (FRAME["period"] > 2001)))
    models = [rating(of_4=0.3), {"name": "other", "kind": "column", "column": "other", "higher_is": "riskier"}]
    results = results_of(frame, models=models, methods=["calibration", "ratings"], verdict={"incumbent": "ours"})
    assert calibration.levels(results)["ours"].red_grades == ()
    first_sentence = next(calibration_sections.overview(results))
    assert first_sentence.endswith("that it grades, its own one-year PD is clearly too low (red) in grade 4.")
    assert first_sentence in results.verdict().text()


def with_development_auc(frame, development_auc):
    tables = {"verdict": {"incumbent": "ours"}, "ratings": {"development_auc": {"ours": development_auc}}}
    return results_of(frame, models=[rating()], methods=["ratings"], **tables)


@pytest.mark.parametrize(("development_auc", "fallen"), [(0.95, True), (0.8, False)])
def test_a_proven_fall_in_auc_reaches_the_headline_the_scoreboard_and_the_deck(development_auc, fallen):
    results = with_development_auc(FRAME.assign(grade=GRADE), development_auc)
    paper = {part.name: text_of(blocks) for part, blocks in results.paper()}
    assert ("its AUC has fallen since development" in results.verdict().headline) == fallen
    assert ("from 0.950 at development" in paper["recommendation"]) == fallen
    assert ("AUC has fallen" in paper["scoreboard"]) == fallen
    assert ("Steady" in paper["scoreboard"]) != fallen


def test_a_fall_in_the_latest_year_alone_is_reported_with_its_year():
    last = FRAME["period"] == 2008
    shuffled = np.where(last, np.random.default_rng(0).permutation(GRADE), GRADE)
    (fall,) = conclusion(with_development_auc(FRAME.assign(grade=shuffled), 0.78)).reviewed_auc_falls
    assert fall.period == "2008"
    assert fall.auc == pytest.approx(roc_auc_score(FRAME["default"][last], shuffled[last]))
