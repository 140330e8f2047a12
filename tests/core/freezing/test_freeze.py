import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit
from sklearn.metrics import roc_auc_score

from core.errors import InputError
from core.evaluation.probabilities import probabilities
from core.freezing.scale import FreezeSettings, MasterScale
from core.study.pipeline import Files
from core.study.steps import freezing
from core.topics.analysis import Analysis
from support.frozen import LAST, RATIOS, analysis, book, borrowers, frozen, score, study

EXACT = ["hazard", "by age", "card", "growth", "boosting", "ohlson", "bound", "merton", "both"]
ON_KNOTS = ["altman", "ranks"]
SCORE_ALL = """
import sys, warnings, defaultlab, pandas
warnings.simplefilter("ignore")
frame = pandas.read_parquet("new.parquet")
pandas.DataFrame({name: defaultlab.load_model(name).score(frame)["pd"] for name in sys.argv[1:]}).to_parquet("pds")
"""


def walk_forward_pds(pipeline, name):
    """The study's PD for each row of the file."""
    panel = pipeline.panel()
    pds = np.full(panel.table.rows, np.nan)
    pds[panel.input_rows] = probabilities(panel, pipeline.scores(name), panel.horizon_months, False).values
    return pds


def development_rows():
    return book()[(book()["period"] <= LAST) & book()["default"].notna()]


def test_each_kind_gives_the_next_years_walk_forward_pds_in_a_new_process(tmp_path):
    names = [*EXACT, *ON_KNOTS]
    for name in names:
        (tmp_path / name).write_bytes(frozen(name).to_json())
    book().drop(columns=["default", "exit_type"]).to_parquet(tmp_path / "new.parquet")
    subprocess.run([sys.executable, "-c", SCORE_ALL, *names], cwd=tmp_path, check=True)
    pds, next_year = pd.read_parquet(tmp_path / "pds"), (book()["period"] == LAST + 1).to_numpy()
    for name in names:
        expected = walk_forward_pds(analysis(), name)[next_year]
        assert np.isfinite(expected).mean() > 0.7
        tolerance = {"rtol": 0.01} if name in ON_KNOTS else {"rtol": 0, "atol": 1e-9}
        np.testing.assert_allclose(pds[name][next_year], expected, err_msg=name, **tolerance)


def test_a_window_and_a_longer_horizon_match_the_walk_forward_too():
    pipeline = analysis(outcome={"horizon_months": 24}, validation={"window_years": 3}, freeze={"last_period": 2018})
    model = freezing.freeze(pipeline, "hazard")
    assert (model.development.first_period, model.development.last_period) == ("2016", "2018")
    expected = walk_forward_pds(pipeline, "hazard")[book()["period"] == 2020]
    np.testing.assert_allclose(score(model, borrowers(2020)).scored["pd"], expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", [*EXACT, *ON_KNOTS, "campbell"])
def test_a_firm_scored_alone_gets_what_it_gets_in_the_whole_file(name):
    model, frame = frozen(name), borrowers(LAST - 1, LAST, LAST + 1).sample(frac=1, random_state=1)
    whole = score(model, frame).scored.drop(columns="row").astype(object)
    for firm in frame["firm"].iloc[:2]:
        own = (frame["firm"] == firm).to_numpy()
        alone = score(model, frame[own]).scored.drop(columns="row").astype(object)
        pd.testing.assert_frame_equal(alone, whole[own].reset_index(drop=True), rtol=1e-12)


def test_campbell_keeps_the_limits_of_the_last_development_period():
    last = book()[book()["period"] == LAST]
    leverage = last["total_liabilities"] / (last["total_liabilities"] + last["market_equity"])
    assert frozen("campbell").parts[-1].limits["tlmta"] == pytest.approx(tuple(leverage.quantile([0.05, 0.95])))


def test_a_trailing_default_rate_stays_at_its_last_value():
    pipeline = analysis(models=[{"kind": "hazard", "covariates": RATIOS, "baseline": "trailing_rate"}])
    frame = borrowers(LAST + 1)
    both_years = pd.concat([frame, frame.assign(period=LAST + 2)])
    pds = score(freezing.freeze(pipeline, "hazard"), both_years).scored["pd"].to_numpy().reshape(2, -1)
    np.testing.assert_array_equal(pds[0], pds[1])
    assert np.isfinite(pds).mean() > 0.9


@pytest.mark.parametrize("name", ["hazard", "card", "altman", "merton", "both"])
def test_the_level_brings_the_mean_pd_of_the_development_rows_to_the_target(name):
    pds = score(frozen(name, target_rate=0.031), development_rows()).scored["pd"]
    assert pds.mean() == pytest.approx(0.031, rel=1e-9)


def test_a_scorecards_base_points_absorb_the_level():
    model = frozen("card", target_rate=0.05)
    scored = score(model, borrowers(LAST + 1)).scored
    assert model.shift == 0
    np.testing.assert_allclose(scored["pd"], 1 / (1 + 50 * 2 ** ((scored["points"] - 600) / 20)))


def test_an_oversampled_file_needs_a_target_and_shifts_by_the_gap_in_log_odds():
    with pytest.raises(InputError, match="long-run default rate"):
        freezing.freeze(analysis(data={"oversampled": True}), "card")
    model = freezing.freeze(analysis(data={"oversampled": True}, freeze={"target_rate": 0.004}), "card")
    before, after = (score(each, borrowers(LAST + 1)).scored["pd"] for each in (frozen("card"), model))
    np.testing.assert_allclose(logit(after) - logit(before), logit(0.004) - logit(development_rows()["default"].mean()))


def test_the_floor_comes_before_the_grade():
    scored = score(frozen("hazard", pd_floor=0.004, grades={"A": 0.001, "B": 0.01, "C": 0.1}), borrowers(LAST)).scored
    assert scored["pd"].min() == 0.004
    assert set(scored["grade"].dropna()) == {"B", "C"}


def test_a_pd_on_a_limit_is_in_the_safer_grade():
    scale = MasterScale.of({"A": 0.001, "B": 0.01, "C": 0.1}, [0.004, 0.03])
    assert scale.places(np.array([0, 0.004, 0.00401, 0.03, 1, np.nan])).tolist() == [0, 0, 1, 1, 2, -1]
    assert MasterScale.of({"A": 0.01, "B": 0.04}).upper_limits.tolist() == pytest.approx([0.02])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"grades": {"A": 0.01, "B": 0.001}}, "from the safest"),
        ({"grades": {"A": 0.01}}, "between 2 and"),
        ({"grades": {"A": 0, "B": 0.1}}, "PD of 0"),
        ({"grades": {"A": 0.01, "a": 0.1}}, "grade twice"),
        ({"grades": {"A": 0.01, "B": 0.1}, "upper_limits": [0.02, 0.03]}, "one limit fewer"),
        ({"grades": {"A": 0.01, "B": 0.1, "C": 0.2}, "upper_limits": [0.1, 0.03]}, "do not rise"),
        ({"target_rate": 1.2}, "less than 1"),
    ],
)
def test_settings_that_make_no_scale_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        FreezeSettings.parse(keys)


def test_the_default_scale_is_that_of_the_rating_in_use_if_it_has_one_pd_a_grade():
    assert frozen("hazard").scale.pds.tolist() == pytest.approx([0.0005 * 2**step for step in range(10)])
    grades = np.where(book()["internal_rating"].str.startswith("A"), 1, 2)
    rating = {"name": "ours", "kind": "column", "column": "grade", "scale": "rating", "higher_is": "riskier"}
    models = [rating | {"pd_column": "pd"}, {"kind": "hazard", "covariates": RATIOS}]
    chosen = study(models=models, verdict={"incumbent": "ours"})
    for pds, labels in ((grades / 100, 2), (book()["Internal PD"], 10)):
        model = freezing.freeze(Analysis(Files(book().assign(grade=grades, pd=pds)), chosen), "hazard")
        assert len(model.scale.labels) == labels


def test_the_development_aucs_are_those_of_the_walk_forward():
    model, pds = frozen("hazard"), walk_forward_pds(analysis(), "hazard")
    tested = (book()["period"] <= LAST).to_numpy() & ~np.isnan(pds)
    defaulted, grades = book()["default"][tested], np.searchsorted(model.scale.upper_limits, pds[tested])
    assert model.development.auc == pytest.approx(roc_auc_score(defaulted, pds[tested]))
    assert model.development.grade_auc == pytest.approx(roc_auc_score(defaulted, grades))
    assert freezing.freeze(analysis(validation={"scheme": "in_sample"}), "hazard").development.auc is None


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("ours", {}, "is a column of your file"),
        ("hazzard", {}, 'Did you mean "hazard"'),
        ("hazard", {"freeze": {"last_period": 1990}}, "no outcome is known by then"),
        ("hazard", {"freeze": {"last_period": "soon"}}, "is not a period"),
        ("hazard", {"freeze": {"upper_limits": [0.1]}}, "one limit fewer"),
        ("hazard", {"models": [{"kind": "hazard", "covariates": RATIOS, "baseline": "period"}]}, "Period dummies"),
        ("estimator", {"models": [{"kind": "estimator", "covariates": RATIOS}]}, "holds no code"),
    ],
)
def test_what_cannot_be_frozen_is_refused_plainly(name, changes, message):
    with pytest.raises(InputError, match=message):
        freezing.freeze(analysis(**changes), name)


def test_the_file_holds_only_the_columns_that_the_model_reads_and_no_borrower():
    content = frozen("hazard").to_json()
    stored = json.loads(content)["sources"]["study"]
    fields = {"firm", "period", "total_liabilities", "total_assets", "net_income", "segment", "ebit", "short_term_debt"}
    assert set(stored["columns"]) == fields
    assert list(stored["formulas"]) == ["cover"]
    assert b"SIM0" not in content


def test_boosting_needs_only_the_inputs_that_it_uses():
    fit = frozen("boosting").parts[-1].fitted
    assert set(fit.inputs) == {feature.input for feature in fit.features}
    assert "leverage" not in fit.inputs


def test_the_tables_of_grades_count_the_latest_periods_borrowers_and_exposure():
    pipeline, latest = analysis(verdict={"incumbent": "ours"}), borrowers(book()["period"].max())
    new = score(freezing.freeze(pipeline, "card"), latest).scored["grade"].astype(str)
    distribution = freezing.grade_distribution(pipeline, "card").set_index("grade")
    expected = latest.groupby(new)["exposure"].agg(["size", "sum"]).reindex(distribution.index, fill_value=0)
    np.testing.assert_allclose(distribution[["rows", "exposure"]], expected)
    assert distribution["share"].sum() == pytest.approx(1)

    changes = freezing.grade_changes(pipeline, "card").set_index(["old_grade", "new_grade"])
    expected = latest.groupby([latest["internal_rating"].fillna("(none)"), new])["exposure"].agg(["size", "sum"])
    np.testing.assert_allclose(changes.loc[expected.index], expected)
    assert changes["rows"].sum() == len(latest)
