import pandas as pd
import pytest

from support.firm_histories import COLUMNS, histories
from support.pages import checked, open_page, study_of, text_of

MODEL = {"name": "ours", "kind": "hazard", "covariates": ["debt", "profit", "sector"], "baseline": "age"}


def open_lab(models=(MODEL,), frame=None, columns=COLUMNS, tab=("build", "Hazard-model lab")):
    study = {"columns": columns, "models": list(models), "methods": []}
    return open_page(tab[0], histories(300) if frame is None else frame, study, tab)


def click(app, label):
    return checked(next(button for button in app.button if button.label.replace("\\", "") == label).click().run())


def test_a_variant_is_edited_and_set_beside_its_original():
    app = click(open_lab(), "Add a variant")
    checked(app.multiselect(key="hazard option covariates").unselect("profit").run())
    assert [model.covariates for model in study_of(app).models] == [("debt", "profit", "sector"), ("debt", "sector")]
    assert "ours fits best in sample" in text_of(app)


def test_options_that_clash_replace_each_other():
    app = open_lab([{**MODEL, "link": "probit", "firth": True, "baseline": "period", "reference": {"sector": "Tech"}}])
    checked(app.selectbox(key="hazard option exits").set_value("competing").run())
    checked(app.multiselect(key="hazard option baseline").select("trailing_rate").run())
    checked(app.multiselect(key="hazard option covariates").unselect("sector").run())
    (model,) = study_of(app).models
    assert (model.link, model.firth, model.baseline, model.reference) == ("logit", False, ("trailing_rate",), {})


def test_separation_is_named_and_firths_fit_is_one_click_away():
    frame = pd.DataFrame({"dummy": [0] * 10 + [1] * 10, "default": [0] * 15 + [1] * 5})
    app = open_lab([{"kind": "hazard", "covariates": ["dummy"]}], frame, {"default": "default"})
    assert "Separation: dummy predicts" in text_of(app)
    cells = click(app, "Use Firth's fit").dataframe[0].value.to_numpy().ravel()
    assert {"3.045", "−3.045"} <= set(" ".join(cells).replace("*", "").split())


def test_the_lab_builds_a_studys_first_model():
    app = open_lab([], histories(300), COLUMNS | {"tl_ta": "debt"})
    assert "the risk of default rises with" in text_of(click(app, "Build a hazard model"))
    assert study_of(app).models[0].winsorize == 0.1


@pytest.mark.parametrize(
    ("view", "folded", "words"),
    [
        ("Effects", None, "one standard deviation more of debt raises"),
        ("Effects", "Hazard by age", "With all else equal"),
        ("Coefficients", "Principal components", "uses the covariates themselves"),
        ("Links", None, "Davidson and MacKinnon"),
        ("Exits", None, "Pooling adds"),
        ("Coefficients", "Correct predictions", "of the defaults and clears"),
    ],
)
def test_each_view_on_the_hazard_page_says_what_it_finds(view, folded, words):
    app = open_lab(tab=("hazard", "Fitted models"))
    app.session_state["view of fitted models"] = view
    if folded:
        app.session_state[f"folded {folded}"] = True
    assert words in text_of(checked(app.run()))
