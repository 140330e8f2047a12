"""A page says which rows, models and settings its results rest on."""

import pytest

from support.pages import checked, open_page, study_of, text_of
from support.studies import column_study, noisy_views

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=500, years=8, level=-4)
FITTED = {"name": "fitted", "kind": "hazard", "covariates": ["blunt"]}


def with_fitted_model(**tables):
    study = column_study(FRAME, "sharp", **tables)
    study["models"].append(FITTED)
    return study


def test_a_preset_is_in_use_only_until_one_of_its_settings_changes():
    app = open_page("models", study={"models": []}, tab=("models", "Papers"))
    key = "use Agarwal and Taffler (2006)"
    checked(app.button(key=key).click().run())
    assert app.button(key=key).label == "In use"
    used = study_of(app).chosen()

    def label_after(changes):
        study = study_of(app).edit(changes).chosen()
        return open_page("models", study=study, tab=("models", "Papers")).button(key=key).label

    assert label_after({"lending": {"pricing": "out_of_time"}}) == "Use"
    assert label_after({"methods": ["discrimination"]}) == "Use"
    assert label_after({"methods": [*used["methods"], "ratings"]}) == "In use"


def test_why_a_firm_is_risky_opens_on_a_model_that_can_say():
    app = open_page("firms", FRAME, with_fitted_model(), ("firms", "One firm"))
    shown = {box.label: box.value for box in app.selectbox}
    assert shown["Order by"] == "sharp"
    assert shown["What drives its score under"] == "fitted"
    assert "what counts most against this firm is blunt" in text_of(app)


@pytest.mark.parametrize("first_period", [1998, 2002, None])
def test_the_validation_tab_says_when_scoring_really_starts(first_period):
    frame = FRAME.assign(blunt=FRAME["blunt"].mask(FRAME["period"] < 2004))
    study = with_fitted_model(validation={"first_period": first_period})
    assert "Scoring starts in 2005 for fitted." in text_of(open_page("models", frame, study, ("models", "Validation")))


@pytest.mark.parametrize("page", ["verdict", "firms"])
def test_a_results_page_names_the_filter(page):
    study = column_study(FRAME, "sharp", filter={"exclude_segments": ["Mining"]}, methods=["discrimination"])
    kept = (FRAME["segment"] == "Retail").sum()
    assert f"Filtered to {kept:,} of {len(FRAME):,} rows: outside Mining." in text_of(open_page(page, FRAME, study))
