import pandas as pd
import pytest

from support.pages import checked, open_page, study_of, text_of

FRAME = pd.DataFrame(
    {
        "id": list("AAABBBCCC"),
        "year": [2001, 2002, 2003] * 3,
        "failed": [0, 0, 1, *[0] * 6],
        "X1": [10.5, 11, 12, 20, 21, 22, 30, 31, 32],
        "X2": 35.0,
    }
)
COLUMNS = {"firm": "id", "period": "year", "default": "failed"}


def click(app, label):
    return checked(next(button for button in app.button if button.label.replace("\\", "") == label).click().run())


def test_a_guess_is_marked_and_a_mapped_column_shows_its_values():
    app = open_page("data", FRAME)
    assert "9 rows of 3 firms, 2001 to 2003. Defaults within 12 months: 1, or 11%." in text_of(app)
    assert "guess" in app.selectbox(key="columns.period").label
    assets = app.selectbox(key="columns.total_assets")
    assert any(option.startswith("X1 · 10.5; 11") for option in assets.options)
    app = checked(assets.select("X1").run())
    assert study_of(app).columns == COLUMNS | {"total_assets": "X1"}
    assert "guess" not in app.selectbox(key="columns.total_assets").label


@pytest.mark.parametrize(("unit", "label"), [(1, "Whole units"), (1e3, "Thousands"), (1e6, "Millions")])
def test_the_money_unit_shown_is_the_one_in_the_study(unit, label):
    box = open_page("data", FRAME, {"columns": COLUMNS, "data": {"money_unit": unit}}).selectbox(key="data.money_unit")
    assert box.options[box.index] == label


def test_a_question_is_answered_with_a_button_and_the_choices_stay_meanwhile():
    app = open_page("data", pd.concat([FRAME, FRAME[:1]]), {"columns": COLUMNS | {"cash": "X1"}})
    assert "more than one row" in text_of(app)
    assert app.selectbox(key="columns.cash").value == "X1"
    assert "9 rows of 3 firms" in text_of(click(app, "Keep the first"))


def test_a_warning_is_cured_with_one_click():
    app = open_page("data", FRAME, {"columns": COLUMNS | {"equity_volatility": "X2"}})
    app = click(app, "Read it as per cent")
    assert study_of(app).units == {"equity_volatility": 0.01}
    assert not app.warning


def test_a_saved_study_says_which_columns_no_longer_match():
    app = open_page("data", FRAME, {"columns": COLUMNS | {"cash": "che", "sales": "sale"}})
    assert '"che" (“Cash”) or "sale" (“Sales”)' in text_of(app)
    assert "guess" not in app.selectbox(key="columns.period").label
    assert "not in file" in app.selectbox(key="columns.cash").label
    assert study_of(click(app, "Leave them unmapped")).columns == COLUMNS


def test_a_file_that_cannot_be_read_gets_one_message_and_the_reading_choices():
    app = open_page("data", FRAME[:0])
    assert len(app.error) == 1
    assert app.selectbox(key="data.encoding")


def test_a_study_whose_companion_is_missing_asks_for_it():
    study = {"columns": COLUMNS, "files": {"events": "events.csv"}}
    app = open_page("data", FRAME, study, ("data", "More files"))
    assert "events.csv" in app.error[0].value.replace("\\", "")
    assert study_of(click(app, "Remove")).files == {}


def test_a_ratio_and_a_filter_are_added_to_the_study():
    app = open_page("data", FRAME, {"columns": COLUMNS}, ("data", "Filters and formulas"))
    app.selectbox(key="Numerator").select("X1")
    app = click(checked(app.selectbox(key="Denominator").select("X2").run()), "Add the ratio")
    app = checked(app.selectbox(key="first_period").select("2002").run())
    assert list(study_of(app).ratios) == ["X1/X2"]
    assert "6 rows of 3 firms, 2002 to 2003" in text_of(app)


def test_a_unit_and_a_constant_are_set_and_removed():
    app = open_page("data", FRAME, {"columns": COLUMNS | {"equity_volatility": "X2"}}, ("data", "Units and constants"))
    app.selectbox(key="unit field").select("equity_volatility")
    app.selectbox(key="constant field").select("risk_free_rate")
    app = checked(app.number_input(key="constant").set_value(0.03).run())
    app = click(click(app, "Set the unit"), "Set the value")
    assert "Risk-free rate is 0.0300 in every row." in text_of(app)
    assert study_of(app).units == {"equity_volatility": 0.01}
    assert study_of(click(app, "Remove")).units == {}


@pytest.mark.parametrize(
    ("tab", "said"),
    [("Checks", "Only 1 firm defaults"), ("Rows", "all 9 rows"), ("How it was read", "9 rows and 5 columns")],
)
def test_each_tab_opens_with_a_sentence(tab, said):
    assert said in text_of(open_page("data", FRAME, {"columns": COLUMNS}, ("data", tab)))


def test_an_unknown_exit_type_is_asked_about_and_can_be_set_while_the_question_is_open():
    frame = FRAME.drop(columns="failed").assign(exit_type=["E1"] * 3 + ["merged"] * 3 + [None] * 3)
    app = open_page("data", frame)
    assert "Which are defaults?" in text_of(app)
    app = checked(next(box for box in app.selectbox if "E1" in box.label).select("distress").run())
    assert "1 counts as a default. The rest: 1 set aside as other exits." in text_of(app)


def test_a_flag_that_could_be_read_two_ways_is_settled_by_its_control():
    rows = [
        (firm, 2001 + n, int(cell))
        for firm, row in enumerate(["0011", "00011", "000000"])
        for n, cell in enumerate(row)
    ]
    app = open_page("data", pd.DataFrame(rows, columns=["id", "year", "failed"]))
    assert "What does it mark?" in text_of(app)
    app = checked(app.selectbox(key="outcome.flag").select("within_horizon").run())
    assert "Defaults within 12 months: 4" in text_of(app)


def test_a_code_for_missing_is_set_for_one_column_and_taken_back():
    app = open_page("data", FRAME, {"columns": COLUMNS}, ("data", "How it was read"))
    app = checked(app.selectbox(key="column with codes").select("X1").run())
    app = checked(app.multiselect(key="data.missing_values_in.X1").select("-999").run())
    assert study_of(app).data.missing_values_in == {"X1": ("-999",)}
    app = checked(app.multiselect(key="data.missing_values_in.X1").unselect("-999").run())
    assert study_of(app).data.missing_values_in == {}
