"""The Cohorts page, the regressions of the Hazard page, and the description on the Data page."""

import pytest

from support import pages
from support.pages import checked, open_page, text_of
from support.rivals import rivals, study_of

FRAME = rivals().assign(total_assets=lambda frame: 1 + frame.index % 13)
STUDY = study_of(FRAME, "good", "other", "copy")


@pytest.mark.parametrize(
    ("page", "tab", "said"),
    [
        ("cohorts", "Heatmap", "other adds information"),
        ("cohorts", "Incremental information", "of 6 tests"),
        ("cohorts", "Heatmap", "even if the second model added nothing to good"),
        ("cohorts", "Agreement", "good and copy are the most alike"),
        ("cohorts", "The mix", "A mix of the models"),
        ("cohorts", "Agreement", "each score as published"),
        ("hazard", "Information content", "400 rows with no earlier default rate for the baseline"),
        ("hazard", "Likelihood tests", "Do not rely on Clarke's test"),
        ("data", "Description", "Defaulters differ from survivors in 3 of 3 inputs"),
    ],
)
def test_each_tab_says_what_it_found(page, tab, said):
    assert said in text_of(open_page(page, FRAME, STUDY, (page, tab)))


@pytest.mark.parametrize(
    ("page", "old_tab", "said"),
    [
        ("hazard", "In pairs", "other improves the fit of good"),
        ("hazard", "With controls", "Choose controls"),
        ("hazard", "Which fits best", "Do not rely on Clarke's test"),
        ("discrimination", "By horizon", " horizons"),
        ("cohorts", "Which adds to which", "of 6 tests"),
        ("models", "Coverage", "the rows that each model scores"),
    ],
)
def test_an_address_of_an_earlier_release_opens_what_its_tab_held(page, old_tab, said):
    app = open_page("data", FRAME, STUDY)
    app.switch_page(f"../pages/{page}.py")
    app.query_params["tab"] = old_tab
    assert said in text_of(checked(app.run()))


def test_picking_the_second_model_as_the_first_finds_another_second():
    app = open_page("cohorts", FRAME, STUDY)
    checked(app.selectbox(key="first model").select("other").run())
    assert app.selectbox(key="second model").value == "good"
    assert "Among firms that other ranks alike" in text_of(app)


def test_the_choice_of_error_is_kept_in_the_study_and_printed():
    app = open_page("hazard", FRAME, STUDY)
    checked(app.selectbox(key="information.standard_error").select("shumway").run())
    assert pages.study_of(app).information.standard_error == "shumway"
    assert "Wald statistics" in text_of(app)


def test_one_click_adds_the_usual_controls():
    study = STUDY | {"columns": STUDY["columns"] | {"total_assets": "total_assets"}}
    app = open_page("hazard", FRAME, study, ("hazard", "Information content", "With controls"))
    checked(next(button for button in app.button if button.label == "Use size").click().run())
    assert pages.study_of(app).information.controls == ("size",)
    assert "good, other and copy each improve the fit of the controls." in text_of(app)


def test_with_one_model_there_are_regressions_but_no_cohorts():
    study = study_of(FRAME, "good")
    assert "Only good is fitted here" in text_of(open_page("hazard", FRAME, study))
    assert "Add another" in text_of(open_page("cohorts", FRAME, study))
