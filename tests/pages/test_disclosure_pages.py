"""A page says which rows, models and settings its results rest on."""

from support.pages import checked, open_page, study_of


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
