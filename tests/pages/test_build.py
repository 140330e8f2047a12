"""The Build page, and the scorecard in the report and the deck."""

import numpy as np
import statsmodels.api as sm

from core.topics.analysis import open_study
from core.topics.scorecard.steps import twins
from support.models import risky_rows
from support.pages import checked, open_page, study_of, text_of

STUDY = {"columns": {"firm": "firm", "period": "period", "default": "default"}, "outcome": {"after_default": "keep"}}


def click(app, label):
    return checked(next(button for button in app.button if label in button.label.replace("\\", "")).click().run())


def link_labels(app):
    return [link.proto.label for link in app.get("page_link")]


def test_a_verdict_with_no_model_that_can_run_links_to_build():
    app = open_page("verdict", risky_rows(firms=300), STUDY)
    assert "Build a scorecard on the file's own columns" in link_labels(app)


def test_the_limits_of_a_study_with_no_model_that_can_run_do_not_say_that_firms_were_scored():
    paper = open_study(risky_rows(firms=300), STUDY).paper()
    _, limits = next(blocks for part, blocks in paper if part.name == "limits")
    assert "No model has been tested against defaults." in limits.texts
    assert not any("have scored" in text for text in limits.texts)


def test_any_file_gets_a_scorecard_in_one_click_and_a_blank_artefact_is_excluded_in_another():
    frame = risky_rows(firms=300)
    blank = (frame["default"] == 1) & (frame["firm"] % 4 == 0)
    frame = frame.assign(noise=frame["noise"].mask(blank), arrears=90 * frame["default"])
    app = open_page("build", frame, STUDY)
    assert "Left out of the file's other columns: arrears." in text_of(app)
    assert "ratios with readable names" in text_of(app)
    assert "Map the accounts" in link_labels(app)
    text = text_of(click(app, "Build a scorecard on the file's 2 other columns"))
    assert "Out of sample, Scorecard has an AUC of 0.8" in text
    assert "for Challenger (boosting)" in text
    assert "noise earns its place mostly by being blank: 100%" in text

    assert "Excluded: noise. Choosing factors or directions by hand" in text_of(click(app, "Exclude noise"))
    assert [(model.kind, model.exclude) for model in study_of(app).models] == [("scorecard", ("noise",))]


def test_the_deck_has_a_slide_for_a_scorecard_only_if_it_is_recommended():
    def analysis_with(candidate, rival):
        rival_model = {"kind": "column", "column": rival, "higher_is": "riskier"}
        models = [{"kind": "scorecard", "covariates": [candidate], "keep": [candidate]}, rival_model]
        return open_study(risky_rows(firms=300), STUDY | {"models": models, "methods": ["discrimination"]})

    winning, losing = analysis_with("x", "noise"), analysis_with("noise", "x")
    assert "factors" in [part.name for part, _ in winning.paper()]
    assert "factors" not in [part.name for part, _ in losing.paper()]
    chapter = next(chapter for chapter in losing.chapters() if chapter.topic.name == "scorecard")
    assert list(chapter.sections) == ["Factors", "Points", "Candidates"]
    assert winning.tables()["factor_screening"]["share_of_windows"].tolist() == [1]


def test_the_lab_flags_a_turned_sign_and_checks_the_fit_with_statsmodels():
    frame = risky_rows(firms=400)
    # The outcome follows x, which is total less related. On its own, related rises with x.
    frame = frame.assign(total=2 * frame["x"] + frame["noise"], related=frame["x"] + frame["noise"])
    model = {"kind": "hazard", "covariates": ["total", "related"], "winsorize": 0}
    app = open_page("build", frame, STUDY | {"models": [model]}, ("build", "Hazard-model lab"))
    assert "The coefficient of related is negative, but on its own a higher value is riskier" in text_of(app)
    assert "coefficient of total" not in text_of(app)

    checked(next(toggle for toggle in app.toggle if "statsmodels" in toggle.label).set_value(True).run())
    expected = sm.Logit(frame["default"], sm.add_constant(frame[["total", "related"]])).fit(disp=False)
    assert "statsmodels agrees" in text_of(app)
    assert f"{expected.params['related']:.4f}" in app.code[0].value
    inflation = 1 / (1 - frame["total"].corr(frame["related"]) ** 2)
    np.testing.assert_allclose(app.dataframe[-1].value.iloc[:, 1].astype(float), inflation)


def test_candidates_that_rank_alike_are_twins():
    frame = risky_rows(firms=300)
    frame = frame.assign(reversed_x=1 - frame["x"], cubed_x=frame["x"] ** 3)
    model = {"kind": "scorecard", "covariates": ["x", "noise", "reversed_x", "cubed_x"]}
    screening = open_study(frame, STUDY | {"models": [model], "methods": []}).tables()["factor_screening"]
    assert sorted(twins(screening, "x")) == ["cubed_x", "reversed_x"]
    assert twins(screening, "noise") == []
