"""Freezing on the Build page, the Score page, and a frozen model on the Models page."""

from dataclasses import replace

import pytest

from components import state
from core.freezing.model import FrozenModel
from core.reading.upload import Upload
from core.study.saved_file import read_saved, write_saved
from support import rivals
from support.frozen import LAST, book, borrowers, frozen, score, study
from support.pages import checked, open_page, study_of, text_of

CARD = {"name": "card", "kind": "scorecard", "covariates": ["tl_ta", "ni_ta"], "keep": ["tl_ta"]}


def visitor_of(app):
    return app.session_state["visitor"]


def click(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def upload(app, label, name, content):
    uploader = next(each for each in app.file_uploader if label in each.label)
    return checked(uploader.set_value((name, content, "application/octet-stream")).run())


def type_number(app, label, value):
    return checked(next(field for field in app.number_input if field.label == label).set_value(value).run())


def score_page(frame=None):
    app = upload(open_page("score"), "model file", "model.json", frozen("card").to_json())
    if frame is None:
        return app
    return upload(app, "borrowers", "new.csv", frame.to_csv(index=False).encode())


def test_a_model_is_frozen_with_the_level_and_the_last_scale_that_was_pasted():
    app = open_page("build", book(), study(models=[CARD]).chosen(), tab=("build", "Freeze"))
    app = type_number(app, "Long-run default rate, in %", 3.0)
    for scale in ("X\t0.5%\nY\t5%", "A\t0.1%\nB\t1%\nC\t10%", "A\t1%\nB\tnone"):
        app.text_area[0].set_value(scale)
        app = click(app, "Use this scale")
    assert '"none" where a PD should be' in text_of(app)

    app = click(app, "Freeze this model")
    model = FrozenModel.from_upload(visitor_of(app).scoring.model)
    assert model.scale.labels == ("A", "B", "C")
    assert model.development.mean_pd == pytest.approx(0.03)
    assert f"the borrowers of {book()['period'].max()}, the latest period" in text_of(app)
    assert "The model is frozen" in text_of(app)
    assert "The model is frozen" not in text_of(type_number(app, "PD floor, in %", 0.2))


def test_scoring_leaves_the_study_alone_and_its_files_are_kept_with_the_visitors_work():
    frame = borrowers(LAST)
    app = score_page(frame)
    visitor = visitor_of(app)
    assert f"scored {len(frame):,} of {len(frame):,} rows" in text_of(app)
    assert visitor.past == () and visitor.workspace.files.simulated
    assert visitor.has_work
    assert {upload.name for upload in visitor.without_results().uploads()} == {"model.json", "new.csv"}


def test_a_changed_unit_is_reported_above_the_first_pd():
    frame = borrowers(LAST)
    app = score_page(frame.assign(total_assets=1000 * frame["total_assets"]))
    kinds = [element.type for element in app.main if element.type in ("error", "subheader")]
    assert kinds[:2] == ["error", "subheader"]
    assert "times larger" in app.error[0].value


def test_a_missing_column_is_named_and_no_pd_is_shown():
    app = score_page(borrowers(LAST).rename(columns={"total_assets": "total assets 2"}))
    assert "total assets 2" in text_of(app)
    assert not app.dataframe


def test_a_file_that_is_no_model_is_refused_and_the_loaded_model_stays():
    app = upload(score_page(), "another model file", "model.json", b"firm,period\n1,2")
    assert "not valid JSON" in text_of(app)
    assert visitor_of(app).scoring.model.content == frozen("card").to_json()


def test_one_applicant_is_scored_without_any_study():
    app = score_page()
    app.session_state["visitor"] = replace(state.Visitor.without_panel(), scoring=visitor_of(app).scoring)
    app.session_state["view of score"] = "One applicant"
    checked(app.run())
    assert not app.metric and "no longer here" not in text_of(app)

    app = type_number(type_number(app, "Total assets", 500.0), "Total liabilities", 480.0)
    row = borrowers(LAST).head(1)
    row = row.assign(**dict.fromkeys(["net_income", "ebit", "short_term_debt", "segment"]))
    expected = score(frozen("card"), row.assign(total_assets=500.0, total_liabilities=480.0)).scored
    assert [metric.value.replace("\\", "") for metric in app.metric][:2] == [
        f"{expected['pd'][0]:.2%}",
        expected["grade"][0],
    ]
    assert "The figures do not give" in text_of(app)


def test_a_frozen_model_that_is_added_on_the_models_page_is_in_the_saved_zip():
    content = frozen("card").to_json()
    app = upload(open_page("models", book(), study(models=[CARD]).chosen()), "model file", "model.json", content)
    assert study_of(app).models[-1].name == "card (frozen)"
    saved = read_saved(Upload("saved.zip", write_saved(visitor_of(app).results())))
    assert {file.name: file.content for file in saved.companions} == {saved.study.models[-1].file: content}


def test_the_button_beside_the_recommendation_opens_freezing_on_the_recommended_model():
    app = click(open_page("verdict"), "Freeze Hazard model")
    recommended = visitor_of(app).results().verdict().conclusion.decision.recommended
    assert next(box.value for box in app.selectbox if box.label == "Model") == recommended


def test_firms_splits_a_scorecards_move_into_points():
    app = open_page("firms", book(), study(models=[CARD]).chosen(), tab=("firms", "One firm"))
    app.selectbox(key=next(box.key for box in app.selectbox if box.label == "Firm")).set_value(str(longest_lived()))
    assert "The parts add up exactly to the change of" in text_of(checked(app.run()))


def longest_lived():
    return book()["firm"].value_counts().idxmax()


def test_advice_to_combine_leads_to_freezing_the_mix_of_two_columns():
    frame = rivals.rivals(firms=600)
    keys = rivals.study_of(frame, "good", "other", verdict={"incumbent": "good"})
    app = click(open_page("verdict", frame, keys), "Freeze the mix")
    assert study_of(app).models[-1].kind == "blend"
    assert next(box.value for box in app.selectbox if box.label == "Model") == "Mix"
    assert any(button.label == "Freeze this model" for button in app.button)
