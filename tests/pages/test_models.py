import pytest

from support.models import risky_rows
from support.pages import checked, open_page, study_of, text_of

FRAME = risky_rows().assign(ni_ta=lambda rows: -rows["x"] / 10, tl_ta=0.5, ca_cl=2.0, grade="BB")
FRAME = FRAME.assign(total_assets=100.0 + FRAME["noise"], total_liabilities=50.0)
FRAME = FRAME.assign(turning=FRAME["noise"] + FRAME["default"] * (-1) ** FRAME["period"])
FIELDS = ["firm", "period", "default", "ni_ta", "tl_ta", "ca_cl", "total_assets", "total_liabilities"]
FITTED = {"name": "*mine*", "kind": "hazard", "covariates": ["x", "turning"]}
BLEND = {"kind": "blend", "covariates": ["zmijewski"]}


def page(*models, tab="Choose", **study):
    tables = {"columns": {name: name for name in FIELDS}, "outcome": {"after_default": "keep"}}
    tables |= {"constants": {"risk_free_rate": 0.03}, "models": list(models)}
    return open_page("models", FRAME, tables | study, ("models", tab))


def names(app):
    return [spec.name for spec in study_of(app).models]


def click(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def test_only_models_that_can_run_are_offered_and_the_others_say_what_they_lack():
    app = page()
    assert "No model is chosen yet" in text_of(app)
    assert "Altman's Z.** It lacks current assets" in text_of(app)
    assert "tick Altman's Z" not in [box.key for box in app.checkbox]
    checked(app.checkbox("tick Zmijewski").check().run())
    assert names(app) == ["Zmijewski"]
    assert "1 model is tested on all 900 rows" in text_of(app)


def test_a_second_tick_brings_back_a_model_with_all_that_it_is_built_on():
    app = page({"kind": "zmijewski"}, BLEND)
    before = study_of(app).models
    assert "blend shrinks the matched sample by" in text_of(app)
    assert names(checked(app.checkbox("tick Zmijewski").uncheck().run())) == []
    assert study_of(checked(app.checkbox("own model blend").check().run())).models == before


@pytest.mark.parametrize("in_use", ["ours", None])
def test_a_second_tick_brings_back_the_mark_and_the_development_auc(in_use):
    ours = {"name": "ours", "kind": "column", "column": "tl_ta", "scale": "probability", "higher_is": "riskier"}
    app = page(ours, {"kind": "zmijewski"}, verdict={"incumbent": in_use}, ratings={"development_auc": {"ours": 0.8}})
    before = study_of(app).as_dict()
    checked(app.checkbox("own model ours").uncheck().run())
    assert (study_of(app).verdict.incumbent, study_of(app).ratings.development_auc) == (None, {})
    assert study_of(checked(app.checkbox("own model ours").check().run())).as_dict() == before


def test_a_card_refits_a_published_score_with_one_click_and_explains_the_failure():
    app = click(page({"kind": "zmijewski"}, tab="Cards"), "Refit on this panel")
    assert names(app) == ["zmijewski", "zmijewski refitted"]
    assert app.text_input("hazard option name").value == "zmijewski refitted"
    assert "tl_ta" in app.warning[0].value.replace("\\", "")


def test_a_card_renames_a_model_and_refuses_a_taken_or_reserved_name():
    app = page({"kind": "zmijewski"}, BLEND, tab="Cards")
    for name, reason in {"blend": "Two models", "firm": "cannot be named"}.items():
        assert reason in text_of(checked(app.text_input("zmijewski option name").set_value(name).run()))
    checked(app.text_input("zmijewski option name").set_value("Z").run())
    assert study_of(app).models[1].covariates == ("Z",)


def test_a_variant_takes_other_options_than_its_original():
    app = click(page({"kind": "merton_book"}, tab="Cards"), "Add a variant")
    checked(app.selectbox("merton_book choice drift").select("fixed").run())
    assert [spec.drift for spec in study_of(app).models] == ["risk_free", 0.05]


def test_a_failed_model_is_cured_from_its_card():
    app = page({"kind": "column", "column": "grade", "higher_is": "safer"}, tab="Cards")
    assert "It scores all 900 rows" in text_of(click(app, "Read it as a rating"))


@pytest.mark.parametrize(
    ("model", "validation", "sentence"),
    [
        (FITTED, {"window_years": 1}, "the sign changes for turning, so"),
        (FITTED, {"scheme": "in_sample"}, "In sample"),
        ({"kind": "boosting"}, {"first_period": 2006}, "comes from: Net income / assets"),
    ],
)
def test_a_fitted_models_card_says_what_it_learnt(model, validation, sentence):
    assert sentence in text_of(page(model, tab="Cards", validation=validation))


def test_a_missing_column_gets_one_message_and_the_model_can_still_be_removed():
    app = page({**FITTED, "covariates": ["gone"]}, tab="Cards")
    assert len(app.error) == 1
    assert names(click(app, "Remove")) == []


def test_the_first_period_is_set_and_cleared_on_the_page():
    app = checked(page(FITTED, tab="Validation").selectbox("validation.first_period").select("2005").run())
    assert "on 300 of the 900 rows" in text_of(app)
    assert (
        study_of(checked(app.selectbox("validation.first_period").set_value(None).run())).validation.first_period
        is None
    )


def test_one_click_gives_a_papers_models_and_settings():
    app = checked(page(FITTED, tab="Papers").button("use Abinzano et al. (2018)").click().run())
    assert names(app) == ["Zmijewski", "Hannan-Hanweck"]
    assert study_of(app).methods == ("discrimination", "cohorts", "information")
