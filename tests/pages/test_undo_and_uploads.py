"""Undo, the uploader, and what a page says where a choice costs rows or defaults."""

import pandas as pd
import tomli_w

from core.models.hazard.learner import starting_covariates
from support.pages import checked, open_page, study_of, text_of
from support.studies import results_of

QUARTERS = [f"{year}Q{quarter}" for year in (2001, 2002, 2003) for quarter in (1, 2, 3, 4)]
FRAME = pd.DataFrame({"id": list("AAABBBCCC"), "year": [2001, 2002, 2003] * 3, "x": [5, 6, 9, 1, 2, 3, 4, 7, 2]})
COLUMNS = {"firm": "id", "period": "year", "default_date": "failed on"}
MODEL = {"name": "x", "kind": "column", "column": "x", "higher_is": "riskier"}
BOOK = FRAME.assign(**{"failed on": FRAME["id"].map({"A": "2004-05-01", "B": "2003-02-01"})})


def click(app, label):
    return checked(next(button for button in app.button if label in button.label.replace("\\", "")).click().run())


def drop(app, **files):
    uploader = app.file_uploader[0]
    for name, content in files.items():
        uploader.upload(name.replace("_", "."), content.encode())
    return checked(app.run())


def test_a_papers_preset_is_one_change_for_undo():
    app = open_page("models", study={"models": [], "methods": []}, tab=("models", "Papers"))
    before = study_of(app)
    assert app.button(key="undo").disabled
    app = click(app, "Use")
    assert study_of(app).models
    assert study_of(app).methods
    app = click(app, "Undo")
    assert study_of(app) is before
    assert app.button(key="undo").disabled
    assert "taken back" in text_of(app)


def test_undo_names_the_control_and_takes_back_one_change_at_a_time():
    app = open_page("data", BOOK, {"columns": COLUMNS})
    for months in (24, 36):
        app = checked(app.number_input(key="outcome.horizon_months").set_value(months).run())
    app = click(app, "Undo")
    assert app.number_input(key="outcome.horizon_months").value == 24
    assert "“Horizon in months” is as it was, on the Data page." in text_of(app)


def test_the_date_that_the_report_fills_in_is_no_step_for_undo():
    app = open_page("report", BOOK, {"columns": COLUMNS, "models": [MODEL], "methods": []})
    assert study_of(app).report.date
    assert app.button(key="undo").disabled
    app = click(checked(app.text_input(key="report.author").set_value("Validation").run()), "Undo")
    assert not study_of(app).report.author
    assert app.button(key="undo").disabled


def test_an_upload_after_a_forgotten_study_is_guessed_afresh():
    app = drop(open_page("data", BOOK), study_toml=tomli_w.dumps({"columns": COLUMNS}))
    app = checked(click(app, "Forget my choices").number_input(key="outcome.horizon_months").set_value(24).run())
    app = drop(app, other_csv="company,fyear,failed\nX,2010,0\nX,2011,1\nY,2010,0\nY,2011,0\nY,2012,0\n")
    app = click(app, "Another panel")
    assert not app.error
    assert "5 rows of 2 firms" in text_of(app)


def test_a_second_file_is_asked_about_and_can_go_beside_the_panel():
    app = open_page("data", FRAME, {"columns": {"firm": "id", "period": "year"}})
    app = drop(app, events_csv="company,default date\nB,2003-02-01\n")
    assert 'What is "events.csv"?' in text_of(app)
    assert "9 rows of 3 firms" in text_of(app)
    app = checked(app.selectbox(key="use of events.csv").select("Defaults and other exits").run())
    assert study_of(app).files == {"events": "events.csv"}
    assert "8 rows of 3 firms" in text_of(app)


def test_a_second_file_of_events_with_the_same_name_is_added_or_replaces_the_first_as_the_analyst_says():
    app = open_page("data", FRAME, {"columns": {"firm": "id", "period": "year"}})
    for firm in "BC":
        app = drop(app, events_csv=f"company,default date\n{firm},2003-02-01\n")
        app = checked(app.selectbox(key="use of events.csv").select("Defaults and other exits").run())
    assert study_of(app).event_files() == ("events.csv", "events (2).csv")
    assert "7 rows of 3 firms" in text_of(app)
    app = drop(app, events_csv="company,default date\nB,2002-02-01\n")
    app = checked(app.selectbox(key="use of events.csv").select('A new version of "events.csv"').run())
    assert study_of(app).event_files() == ("events.csv", "events (2).csv")
    assert "6 rows of 3 firms" in text_of(app)


def test_yearly_files_are_added_in_one_click_and_removed_one_by_one():
    app = open_page("data", FRAME, tab=("data", "More files"))
    app = drop(app, b_csv="id,year,x\nA,2005,1\n", a_csv="X;Year;ID\n1,5;2004;A\n")
    app = click(app, "Add all 2 as more rows")
    assert study_of(app).more_row_files() == ("a.csv", "b.csv")
    assert "11 rows of 3 firms" in text_of(app)
    assert "10 rows of 3 firms" in text_of(click(app, "Remove"))


def test_a_file_with_other_columns_is_refused_as_more_rows_and_is_still_asked_about():
    app = click(drop(open_page("data", FRAME), events_csv="company,default date\nB,2003-02-01\n"), "More rows")
    assert not study_of(app).files
    assert "cannot be more rows" in text_of(app)
    assert 'What is "events.csv"?' in text_of(app)


def test_the_last_years_untested_defaults_are_named_and_one_click_tests_them():
    app = open_page("data", BOOK, {"columns": COLUMNS})
    assert "No model is tested on the last 1 default. The forecasts of 2003 look as far as 2004-12-31" in text_of(app)
    assert "Defaults within 12 months: 1," in text_of(app)
    app = click(app, "Defaults are known until 2004-12-31")
    assert "No model is tested" not in text_of(app)
    assert "Defaults within 12 months: 2," in text_of(app)


def test_rows_and_firms_are_both_counted_where_they_differ():
    frame = pd.DataFrame({"id": ["A"] * 12 + ["B"] * 12, "year": QUARTERS * 2, "x": range(24)})
    frame["failed on"] = frame["id"].map({"A": "2003-02-01"})
    study = {"columns": COLUMNS, "models": [MODEL]}
    assert "Defaults within 12 months: 4 rows of 1 firm" in text_of(open_page("data", frame, study))
    assert "with defaults after 4 rows of 1 firm." in text_of(open_page("models", frame, study))


def test_the_lab_says_what_a_new_model_costs_the_comparison():
    hazard = {"name": "Hazard", "kind": "hazard", "covariates": ["tl_ta"]}
    study = {"models": [{"kind": "altman_z"}, hazard], "verdict": {"incumbent": None}}
    assert "Hazard shrinks the matched sample" in text_of(
        open_page("build", study=study, tab=("build", "Hazard-model lab"))
    )


def test_a_new_hazard_model_starts_with_a_well_filled_ratio_of_each_kind():
    ratios = {"ni_ta": [0.1, *[None] * 8], "ebit_ta": FRAME["x"] / 50, "me_tl": FRAME["x"], "re_ta": FRAME["x"] / 9}
    columns = {"firm": "id", "period": "year"} | {name: name for name in ratios}
    panel = results_of(FRAME.assign(**ratios), columns=columns, models=[]).panel()
    assert starting_covariates(panel) == ("me_tl", "ebit_ta")
