import numpy as np
import pytest

from core.errors import InputError
from core.freezing.model import FrozenModel
from core.reading.upload import Upload
from core.study.pipeline import Files
from core.study.steps import freezing, ratings
from core.topics.analysis import Analysis
from core.topics.ratings import sections
from support.frozen import LAST, MODELS, book, borrowers, frozen, score, study

OLD = {"name": "old", "kind": "frozen", "file": "model.json"}
HAZARD = MODELS[0]


def later(model, *others, frame=None, **changes):
    files = Files(book() if frame is None else frame, {"model.json": Upload("model.json", model.to_json())})
    return Analysis(files, study(models=[OLD, *others], **changes))


def test_it_scores_only_later_periods_and_ties_with_the_same_fit_despite_its_floor_and_grades():
    model = frozen("hazard", pd_floor=0.01, target_rate=0.02, grades={"A": 0.01, "B": 0.05})
    pipeline = later(model, HAZARD)
    scores, period = pipeline.scores("old"), pipeline.panel().period
    assert set(period[~np.isnan(scores.raw_score)]) == {LAST + 1}
    assert np.nanmin(scores.probability) == 0.01
    tables = pipeline.tables()
    assert tables["auc_tests"]["difference"].tolist() == [0]
    assert set(tables["grade_backtest"].query("model == 'old'")["grade"]) == {"A", "B", "all"}
    assert tables["rating_summary"].query("model == 'old'")["p_auc_fall"].notna().all()


def test_its_development_auc_comes_from_its_file_unless_the_study_gives_one():
    model = frozen("hazard")
    assert ratings.development_aucs(later(model)) == {"old": model.development.grade_auc}
    assert ratings.development_aucs(later(model, ratings={"development_auc": {"old": 0.6}})) == {"old": 0.6}


def test_it_brings_its_own_formulas_and_unit_to_a_study_with_other_names_and_a_filter():
    model = frozen("hazard")
    money = ["total_assets", "total_liabilities", "net_income", "ebit", "short_term_debt"]
    frame = book().assign(**{name: book()[name] * 1000 for name in money}).rename(columns={"ebit": "EBIT (k)"})
    changes = {"data": {"money_unit": 1000}, "columns": {"ebit": "EBIT (k)"}, "filter": {"first_period": 2015}}
    pipeline = later(model, frame=frame, formulas=None, **changes)
    rows = pipeline.panel().period > LAST
    expected = score(model, book()).scored["pd"].to_numpy()[pipeline.panel().input_rows]
    np.testing.assert_allclose(pipeline.scores("old").raw_score[rows], expected[rows], rtol=1e-9)


def test_a_formula_of_the_study_does_not_replace_the_models_own():
    model = frozen("hazard")
    own, redefined = (later(model, formulas=formulas).scores("old") for formulas in ({}, {"cover": "ebit"}))
    np.testing.assert_array_equal(own.raw_score, redefined.raw_score)


def test_a_study_in_another_unit_does_not_change_a_formula_that_the_model_shares_with_it():
    model = frozen("hazard")
    money = ["total_assets", "total_liabilities", "net_income", "ebit", "short_term_debt"]
    frame = book().assign(**{name: book()[name] * 1000 for name in money})
    in_thousands = later(model, frame=frame, data={"money_unit": 1000}).scores("old")
    np.testing.assert_allclose(in_thousands.raw_score, later(model).scores("old").raw_score, rtol=1e-9)


def test_it_fails_plainly_without_a_later_period_or_without_an_input():
    assert "can be tested from 2022" in later(frozen("hazard", last_period=None)).scores("old").failure
    lacking = later(frozen("hazard"), frame=book().drop(columns="net_income"), columns={"net_income": None})
    assert "net income" in lacking.scores("old").failure


def test_a_file_that_is_no_model_is_refused_with_a_remedy():
    pipeline = Analysis(Files(book(), {"model.json": Upload("model.json", b"{}")}), study(models=[OLD, HAZARD]))
    with pytest.raises(InputError, match="not a frozen model") as refusal:
        pipeline.all_scores()
    assert [scores.name for scores in pipeline.edited(refusal.value.remedies[0].changes).all_scores()] == ["hazard"]


def test_a_blend_on_a_frozen_model_is_frozen_with_it():
    blend = {"kind": "blend", "covariates": ["old", "altman_z"]}
    pipeline = later(frozen("card", last_period=2015), "altman_z", blend)
    model = FrozenModel.from_json(freezing.freeze(pipeline, "blend").to_json())
    assert b"model.json" not in model.to_json()
    expected = pipeline.scores("blend").raw_score[pipeline.panel().period == LAST + 1]
    np.testing.assert_allclose(score(model, borrowers(LAST + 1)).scored["pd"], expected, rtol=0, atol=1e-9)
    with pytest.raises(InputError, match="frozen already"):
        freezing.freeze(pipeline, "old")


def test_the_study_names_and_renames_its_model_file():
    renamed = study(models=[OLD]).renaming({"model.json": "2020.json"})
    assert renamed.file_names() == ("2020.json",)


def test_the_ratings_page_quotes_the_development_auc_of_its_file():
    model = frozen("hazard", last_period=LAST - 1)
    assert f"{model.development.grade_auc:.3f}" in str(list(sections.stability(later(model), "old")))
