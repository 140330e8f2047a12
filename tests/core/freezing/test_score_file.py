import numpy as np
import pandas as pd
import pytest

from core.errors import InputError
from core.panel.fields import FIELDS
from core.reading.upload import Upload
from core.study.pipeline import Files
from core.study.sample_study import sample_files, sample_study
from core.study.steps import freezing
from core.study.study import Study
from core.topics.analysis import Analysis
from support.frozen import LAST, analysis, book, borrowers, frozen, score, study

NEW = LAST + 1
MONEY = [name for name, field in FIELDS.items() if field.is_money and name in book()]


def found(result, check):
    return [finding for finding in result.findings if finding.check == check]


def serious(result):
    return [finding.check for finding in result.findings if finding.serious]


def assert_same_pds(first, second):
    assert first.scored["pd"].notna().mean() > 0.7
    np.testing.assert_allclose(first.scored["pd"], second.scored["pd"], rtol=1e-9)


@pytest.mark.parametrize("name", ["hazard", "card", "growth", "boosting", "altman", "ohlson", "merton", "both"])
def test_an_ordinary_file_has_no_serious_finding_and_every_row_has_a_pd_or_a_reason(name):
    result = score(frozen(name), borrowers(LAST, NEW))
    scored = result.scored
    assert serious(result) == []
    assert (scored["pd"].isna() == scored["not_scored"].notna()).all()
    assert (scored["pd"].isna() == scored["grade"].isna()).all()
    assert scored["reason_1"][scored["pd"].notna()].notna().mean() > 0.5


def test_rows_keep_their_order_and_those_without_a_pd_say_why():
    frame = borrowers(NEW).iloc[[5, 3, 3, 2, 1, 0]].reset_index(drop=True)
    frame.loc[3, "net_income"] = np.nan
    frame.loc[4, "segment"] = "Space"
    frame.loc[5, "firm"] = None
    result = score(frozen("hazard"), frame)
    scored = result.scored
    assert scored["row"].tolist() == list(range(6))
    assert scored["firm"].tolist()[:5] == frame["firm"].tolist()[:5]
    assert scored["pd"].notna().tolist() == [True, True, True, False, True, True]
    assert scored["not_scored"].dropna().tolist() == ["Net income is missing"]
    assert scored.loc[3, ["reason_1", "grade"]].isna().all()
    assert 'in 1 row: "Space"' in found(result, "unseen_categories")[0].message


def test_a_model_that_looks_back_says_which_rows_it_cannot_place():
    frame = borrowers(NEW).iloc[[0, 0, 1, 2]].reset_index(drop=True)
    frame.loc[2, "firm"] = None
    frame.loc[3, "period"] = None
    reasons = score(frozen("growth"), frame).scored["not_scored"].astype(object).fillna("").tolist()
    assert [reason[:16] for reason in reasons] == ["Another row has ", "", "It has no firm, ", "It has no period"]


def test_a_scorecards_reasons_are_the_factors_that_lose_most_points():
    model, frame = frozen("card"), borrowers(NEW)
    values = {
        "tl_ta": frame["total_liabilities"] / frame["total_assets"],
        "ni_ta": frame["net_income"] / frame["total_assets"],
        "size": np.log(frame["total_assets"] * 1e6),
        "cover": frame["ebit"] / frame["short_term_debt"].clip(lower=1),
    }
    lost = {}
    for factor in model.scorecard.factors:
        if factor.name == "segment":
            lost[factor.name] = factor.other_points - frame["segment"].map(factor.points)
        else:
            curve = (factor.breakpoints, factor.points)
            lost[factor.name] = np.interp(factor.typical, *curve) - np.interp(values[factor.name], *curve)
    reasons = score(model, frame).scored[["reason_1", "reason_2", "reason_3"]].astype(object)
    for row, points in pd.DataFrame(lost).dropna().head(100).iterrows():
        assert reasons.loc[row].dropna().tolist() == points[points > 1e-6].nlargest(3).index.tolist()


@pytest.mark.parametrize(
    ("name", "column", "reason"),
    [("hazard", "total_liabilities", "tl_ta"), ("merton", "equity_volatility", "Asset volatility")],
)
def test_the_input_that_was_made_worse_is_the_first_reason(name, column, reason):
    typical = borrowers(NEW).median(numeric_only=True).to_frame().T.assign(segment="Manufacturing")
    assert score(frozen(name), typical.assign(**{column: typical[column] * 2})).scored["reason_1"][0] == reason


def test_the_stability_index_uses_development_deciles_and_the_latest_period():
    frame = borrowers(LAST, NEW)
    frame.loc[frame["period"] == NEW, "total_liabilities"] *= 1.5
    frame.loc[frame.index[frame["period"] == NEW][:30], "total_liabilities"] = np.nan
    before, after = (
        rows["total_liabilities"] / rows["total_assets"]
        for rows in (book()[book()["period"] <= LAST], frame[frame["period"] == NEW])
    )
    edges = [-np.inf, *before.quantile(np.arange(1, 10) / 10), np.inf]
    counts = [[*pd.cut(ratio, edges).value_counts(sort=False), ratio.isna().sum()] for ratio in (before, after)]
    then, now = (np.maximum(each, 0.5) / np.maximum(each, 0.5).sum() for each in counts)
    table = score(frozen("hazard"), frame).stability.set_index("factor")
    assert table.loc["tl_ta", "psi"] == pytest.approx(((now - then) * np.log(now / then)).sum())
    assert table.loc["tl_ta", "share_blank"] == pytest.approx(after.isna().mean())
    assert table.loc[["tl_ta", "segment"], "light"].tolist() == ["red", "green"]


def test_chance_explains_the_index_of_a_few_rows():
    table = score(frozen("hazard"), borrowers(NEW).head(8)).stability
    assert table["psi"].max() > 0.25
    assert set(table["light"]) == {"green"}


@pytest.mark.parametrize(
    ("name", "column"), [("card", "total_assets"), ("hazard", "ebit"), ("both", "internal_rating")]
)
def test_a_missing_column_is_named_with_the_nearest_one(name, column):
    with pytest.raises(InputError, match=f'needs "{column}".*Did you mean "{column}s"'):
        score(frozen(name), borrowers(NEW).rename(columns={column: f"{column}s"}))


def test_a_changed_money_unit_is_serious_and_a_study_converts_it():
    model, frame = frozen("hazard"), borrowers(NEW)
    in_thousands = frame.assign(**{name: frame[name] * 1000 for name in MONEY})
    [finding] = found(score(model, in_thousands), "units")
    assert finding.serious
    assert "total_assets" in finding.message
    assert "times larger" in finding.message
    converted = score(model, in_thousands, data={"money_unit": 1000})
    assert serious(converted) == []
    assert_same_pds(converted, score(model, frame))


def test_an_input_that_is_blank_throughout_is_serious():
    assert serious(score(frozen("card"), borrowers(NEW).assign(segment=None))) == ["blank_input"]


@pytest.mark.parametrize("dropped", [[], ["firm", "period"]])
def test_last_years_absent_rows_are_said_plainly(dropped):
    result = score(frozen("growth"), borrowers(NEW).drop(columns=dropped))
    assert serious(result) == ["history"]
    assert "Sales, growth in a year" in found(result, "history")[0].message
    assert result.scored["pd"].notna().all()


def test_a_formula_with_a_lag_needs_history_and_is_blank_for_a_lone_applicant():
    models = [{"kind": "scorecard", "covariates": ["tl_ta", "fall"], "keep": ["fall"]}]
    model = freezing.freeze(analysis(models=models, formulas={"fall": "lag(cover, 1) - cover"}), "scorecard")
    assert serious(score(model, borrowers(LAST, NEW))) == []
    assert serious(score(model, borrowers(NEW).drop(columns=["firm", "period"]).head(1))) == ["history"]


def test_a_study_maps_other_names_and_the_development_study_does_no_harm():
    model, frame = frozen("card"), borrowers(NEW)
    renamed = frame.rename(columns={"total_assets": "Assets", "firm": "Id"})
    mapped = score(model, renamed, columns={"total_assets": "Assets", "firm": "Id"})
    pd.testing.assert_frame_equal(mapped.scored, score(model, frame).scored)
    development = study(filter={"last_period": 2015}, files={"events": "filings.csv"})
    assert_same_pds(freezing.score(model, Files(frame), development), mapped)


def test_a_study_may_give_a_ratio_in_place_of_its_fields():
    frame = borrowers(NEW)
    ratios = frame.assign(gearing=frame["total_liabilities"] / frame["total_assets"]).drop(columns="total_liabilities")
    assert_same_pds(score(frozen("hazard"), ratios, columns={"tl_ta": "gearing"}), score(frozen("hazard"), frame))


def test_a_field_that_the_model_was_developed_without_does_not_change_its_pds():
    model = freezing.freeze(analysis(columns={"dividends": None}), "merton")
    frame = borrowers(NEW)
    assert_same_pds(freezing.score(model, Files(frame), study()), score(model, frame))


def test_a_column_that_only_refines_the_score_is_required_too_with_or_without_a_study():
    frame = borrowers(NEW).drop(columns="dividends")
    for given in (Study(), study(), Study.parse({"columns": {"firm": "firm"}})):
        with pytest.raises(InputError, match='needs "dividends"'):
            freezing.score(frozen("merton"), Files(frame), given)


def test_a_formula_of_the_study_can_supply_a_column_under_its_old_name():
    model, frame = frozen("hazard"), borrowers(NEW)
    renamed = frame.rename(columns={"segment": "Industry"})
    assert_same_pds(score(model, renamed, formulas={"segment": "Industry"}), score(model, frame))


def test_a_study_joins_a_column_that_the_file_lacks():
    model, frame = frozen("card"), borrowers(NEW)
    sectors = {"sectors.csv": Upload("sectors.csv", frame[["firm", "segment"]].to_csv(index=False).encode())}
    joining = Study.parse({"joins": [{"file": "sectors.csv", "firm": "firm"}]})
    assert_same_pds(freezing.score(model, Files(frame.drop(columns="segment"), sectors), joining), score(model, frame))


def test_a_model_on_a_series_asks_for_it_and_then_gives_the_studys_pds():
    chosen = sample_study().edit({"models": [{"kind": "merton_iterative"}], "freeze": {"pd_floor": 0}})
    pipeline = Analysis(sample_files(), chosen.edit({"verdict": None}))
    model = freezing.freeze(pipeline, "merton_iterative")
    assert b".csv" not in model.to_json()
    with pytest.raises(InputError, match="file of daily, weekly or monthly market values"):
        freezing.score(model, sample_files(), Study())
    pds = freezing.score(model, sample_files(), chosen).scored["pd"].to_numpy()
    np.testing.assert_allclose(pds[pipeline.panel().input_rows], pipeline.scores("merton_iterative").probability)


def test_a_rating_in_a_blend_keeps_its_scale_in_a_file_of_one_grade():
    frame = borrowers(NEW).head(1)
    grades = ["AA", "Aa2", "B", "CC", "ZZ"]
    scored = [score(frozen("ranks"), frame.assign(internal_rating=grade)).scored.iloc[0] for grade in grades]
    assert scored[0]["pd"] == scored[1]["pd"] != scored[2]["pd"]
    assert scored[3]["pd"] > 0
    assert scored[4]["not_scored"] == "The rating is not on the scale"
