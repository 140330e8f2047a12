import pytest

from support.pages import checked, open_page, study_of, text_of
from support.studies import column_study, noisy_views

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=700)
STUDY = column_study(FRAME, "sharp", "blunt")
RESULTS = ["verdict", "discrimination", "cohorts", "hazard", "calibration", "lending", "firms", "report"]
BREAKDOWNS = [("Breakdowns", view) for view in ("By period", "By segment", "By horizon")]
TABS = [("Curves",), ("Tests",), ("Cut-off",), *BREAKDOWNS, ("Samples",)]


def test_the_first_visit_is_a_finished_verdict_on_simulated_data():
    text = text_of(open_page("verdict"))
    assert "Simulated sample data" in text
    assert "What is it worth?" in text


@pytest.mark.parametrize("view", [{}, {"sample": "own", "ranks": "within_period", "horizon_months": 24}], ids=str)
@pytest.mark.parametrize("tab", TABS, ids=str)
def test_each_tab_of_discrimination_has_its_table(tab, view):
    app = open_page("discrimination", FRAME, STUDY | {"discrimination": view}, ("discrimination", *tab))
    assert '"sharp" (AUC' in text_of(app)
    assert len(app.dataframe) or (view and tab == ("Tests",) and "same rows" in text_of(app))


def test_the_cut_off_slider_edits_the_study():
    app = open_page("discrimination", FRAME, STUDY, ("discrimination", "Cut-off"))
    checked(app.slider(key="discrimination.cut_off").set_value(25.0).run())
    assert study_of(app).discrimination.cut_off == 0.25
    assert "riskiest 25%" in text_of(app)


@pytest.mark.parametrize("page", RESULTS)
def test_bad_input_is_one_message_on_every_page_and_the_choices_stay(page):
    app = open_page(page, FRAME.rename(columns={"period": "year"}), STUDY)
    assert len(app.error) == 1
    assert '"period"' in text_of(app)
    assert study_of(app).columns == STUDY["columns"]


@pytest.mark.parametrize("page", RESULTS)
@pytest.mark.parametrize("frame", [FRAME.assign(default=0), FRAME.drop(columns="default")], ids=["none", "unmapped"])
def test_a_page_with_no_defaults_to_test_says_so_or_does_without(page, frame):
    text = text_of(open_page(page, frame, column_study(frame, "sharp", "blunt")))
    assert any(word in text for word in ("outcome", "riskiest"))


def test_a_method_that_is_off_is_switched_on_with_one_click():
    app = open_page("discrimination", FRAME, STUDY | {"methods": ["lending"]})
    checked(next(button for button in app.button if button.label == "Switch it on").click().run())
    assert study_of(app).methods == ("lending", "discrimination")


@pytest.mark.parametrize("page", RESULTS)
def test_a_leak_is_named_on_every_page_of_results(page):
    leaking = FRAME.assign(overdue=100 * FRAME["default"] + FRAME["blunt"])
    assert "overdue may give the outcome away" in text_of(
        open_page(page, leaking, column_study(leaking, "sharp", "overdue"))
    )


@pytest.mark.parametrize("page", RESULTS)
def test_in_sample_scores_are_labelled_on_every_page_of_results(page):
    fitted = {"name": "fitted", "kind": "hazard", "covariates": ["sharp"]}
    study = STUDY | {"models": [fitted, STUDY["models"][1]], "validation": {"scheme": "in_sample"}}
    text = text_of(open_page(page, FRAME, study))
    assert "In sample" in text
    assert "is real." not in text.replace("a gap is real.", "")


def test_a_message_names_the_control_and_not_the_key_of_the_study():
    text = text_of(open_page("verdict", FRAME.rename(columns={"period": "year"}), STUDY))
    assert "“Period”" in text
    assert "columns.period" not in text


@pytest.mark.parametrize("tab", ["By period", "By horizon"])
def test_a_panel_of_one_period_has_no_breakdown_over_time(tab):
    frame = FRAME.drop(columns=["firm", "period"])
    app = open_page(
        "discrimination", frame, column_study(frame, "sharp", "blunt"), ("discrimination", "Breakdowns", tab)
    )
    assert "no other to compare it with" in text_of(app)
