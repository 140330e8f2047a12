"""The controls of formulas and joins."""

import io

import pandas as pd

from support.pages import checked, open_page, study_of, text_of

FRAME = pd.DataFrame({"firm": list("AABB"), "year": [2001, 2002] * 2, "Net worth": [5, -1, 3, 4]})
COLUMNS = {"firm": "firm", "period": "year"}


def click(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def upload(app, name, content):
    return checked(app.file_uploader[-1].upload(name, content).run())


def test_a_formula_shows_its_results_before_it_becomes_the_default():
    app = open_page("data", FRAME, {"columns": COLUMNS}, ("data", "Filters and formulas"))
    assert 'Did you mean "Net worth"' in text_of(app.text_input(key="formula text").set_value("`Net wrth` <= 0").run())
    app.text_input(key="formula name").set_value("failed")
    assert "True in 1 of 4 rows" in text_of(app.text_input(key="formula text").set_value("`Net worth` <= 0").run())
    study = study_of(click(app, "Add it as a default in this period"))
    assert (study.columns["default"], study.outcome.flag) == ("failed", "during")
    assert study_of(click(app, "Remove")).columns == COLUMNS


def test_a_mistaken_filter_can_be_corrected_where_it_was_typed():
    study = {"columns": COLUMNS, "filter": {"where": "yaer > 2001"}}
    app = open_page("data", FRAME, study, ("data", "Filters and formulas"))
    assert "The filters keep 2 of 4 rows" in text_of(app.text_input(key="filter.where").set_value("year > 2001").run())


def test_a_joins_fields_follow_its_prefix_and_its_sheet_and_go_with_it():
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        for sheet in ("Sales", "Total assets"):
            FRAME.rename(columns={"Net worth": sheet}).to_excel(writer, sheet_name=sheet, index=False)
    app = upload(open_page("data", FRAME, {"columns": COLUMNS}, ("data", "More files")), "b.xlsx", book.getvalue())
    checked(app.selectbox(key="join 0 sheet").select("Total assets").run())
    assert "It has an entry for all 4 rows" in text_of(app)
    checked(app.text_input(key="join 0 prefix").set_value("b_").run())
    assert study_of(app).columns == COLUMNS | {"total_assets": "b_Total assets"}
    checked(app.selectbox(key="join 0 sheet").select("Sales").run())
    assert study_of(app).columns == COLUMNS | {"sales": "Sales"}
    assert (study_of(click(app, "Remove")).joins, study_of(app).columns) == ((), COLUMNS)


def test_a_formula_that_is_added_as_the_default_takes_the_place_of_a_file_of_events():
    app = open_page("data", FRAME, {"columns": COLUMNS}, ("data", "Filters and formulas"))
    checked(app.file_uploader[0].upload("events.csv", b"firm,default date\nA,2002-03-01\n").run())
    checked(app.selectbox(key="use of events.csv").select("Defaults and other exits").run())
    app.text_input(key="formula name").set_value("failed")
    checked(app.text_input(key="formula text").set_value("`Net worth` <= 0").run())
    assert "True in 1 of 4 rows" in text_of(app)
    assert 'it takes the place of "events.csv"' in text_of(app)
    study = study_of(click(app, "Add it as a default in this period"))
    assert (study.columns["default"], study.event_files()) == ("failed", ())
    assert "True in 1 of 4 rows" in text_of(app)


def test_a_misspelt_value_in_a_filter_is_pointed_out_where_it_was_typed():
    frame = FRAME.assign(sector=["Retail", "Retail", "Financial", "Financial"])
    app = open_page("data", frame, {"columns": COLUMNS}, ("data", "Filters and formulas"))
    checked(app.text_input(key="filter.where").set_value("sector != 'Finacial'").run())
    assert any("Finacial" in warning.value and "Financial" in warning.value for warning in app.warning)
    checked(app.text_input(key="filter.where").set_value("sector != 'Financial'").run())
    assert not any("Financial" in warning.value for warning in app.warning)
