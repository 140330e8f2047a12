import re

import pytest

from support.loans import borrowers, study_for
from support.pages import checked, open_page, study_of, text_of

FRAME = borrowers(firms=600, noise=(0.2, 3))


def page(frame=FRAME, tab=None, **tables):
    return open_page("lending", frame, study_for(frame, **tables), tab and ("lending", tab))


def test_the_page_opens_on_the_market_of_the_best_two_models_out_of_time():
    text = text_of(page(FRAME.rename(columns={"a": "b", "b": "a"})))
    assert text.startswith("A bank using b earns")
    assert "That edge has a 95% interval" in text
    assert "Two banks compete" in text
    assert "Out of time" in text
    assert "luck" not in text


@pytest.mark.parametrize(
    ("tab", "says"),
    [
        ("Two-bank market", "a earns more in"),
        ("Cut-offs", "(?s)With hindsight, the best cut-off for a.*a. avoids .* more in losses.*a stops"),
        ("Swap sets", "(?s)So a was right more often.*borrowers on whom the two models differ"),
        ("Borrowers and prices", "(?s)of the market outright.*in the last period"),
        ("Sensitivity", "(?s)a stays ahead.*all of the three regimes.*a earns more than its rival"),
    ],
)
def test_each_tab_says_what_it_shows(tab, says):
    assert re.search(says, text_of(page(tab=tab)))


def test_a_slider_edits_the_study_and_the_finding():
    app = page()
    before = app.subheader[0].value
    checked(app.slider(key="lending.loss_given_default").set_value(80.0).run())
    assert study_of(app).lending.loss_given_default == 0.8
    assert app.subheader[0].value != before


def test_a_control_shows_a_setting_between_its_steps_unrounded():
    app = page(lending={"refusal_share": 0.075, "maturity_years": 3.25})
    shown = app.slider(key="lending.refusal_share"), app.number_input(key="lending.maturity_years")
    assert [control.proto.format % control.value for control in shown] == ["7.5%", "3.25"]


def test_choosing_the_rival_as_the_bank_swaps_them():
    app = checked(page().selectbox(key="lending Bank").select("b").run())
    assert study_of(app).lending.banks == ("b", "a")
    assert "A bank using a earns" in text_of(app)


def test_a_five_year_horizon_says_that_profits_are_for_five_years():
    text = text_of(page(borrowers(years=14), outcome={"horizon_months": 60}))
    assert "Spreads and profits are for 5 years, not for one year." in text


def test_one_period_is_priced_in_sample_and_says_why():
    text = text_of(page(FRAME.drop(columns=["firm", "period"])))
    assert text.startswith("In sample, a bank using a earns")
    assert "the compared rows have only one" in text


def test_few_defaults_name_no_winner():
    text = text_of(page(borrowers(firms=40)))
    assert text.startswith("Too few firms default")
    assert text.count("past defaults") == 1


def test_oversampled_defaults_are_flagged():
    frame = FRAME.groupby("firm").tail(1).drop(columns=["firm", "period"])
    assert "oversampled" in text_of(page(frame.assign(default=(frame["truth"] > 0.02).astype(int))))


def test_weighting_by_a_missing_exposure_is_cured_in_one_click():
    app = page(lending={"loan_size": "exposure"})
    assert "no column is mapped" in text_of(app)
    cure = next(button for button in app.button if button.label == "Use loans of equal size")
    assert text_of(checked(cure.click().run())).startswith("A bank using a earns")


def test_with_one_model_the_page_opens_on_its_cut_offs():
    app = page(models=study_for(FRAME)["models"][:1])
    assert app.subheader[0].value.replace("\\", "").startswith('The model "a" avoids')
    assert "With hindsight" in text_of(app)


def test_the_margin_moves_the_net_gain_and_leaves_the_market_alone():
    app = page(tab="Cut-offs")
    headline, before = app.subheader[0].value, text_of(app)
    checked(app.slider(key="lending.margin").set_value(10.0).run())
    assert study_of(app).lending.margin == 0.1
    assert "a sound loan earns 10%" in text_of(app) != before
    assert app.subheader[0].value == headline


def test_the_tab_of_cut_offs_leads_with_the_losses_avoided_and_the_others_with_the_market():
    assert "more in losses" in page(tab="Cut-offs").subheader[0].value
    assert "than a rival" in page(tab="Sensitivity").subheader[0].value
