import numpy as np
import pandas as pd

from core.study.cache import Cache
from core.study.pipeline import Files
from core.study.steps.findings import model_findings
from core.study.study import Study
from core.topics.analysis import Analysis
from core.topics.models import steps as models_steps
from support.studies import tables_of

FRAME = pd.DataFrame(
    {
        "id": list("ABCDEFGH"),
        "failed": [1, 1, 0, 0, 0, 0, 0, None],
        "wide": [8, 7, 6, 5, 4, 3, None, 1],
        "thin": [1, None, None, None, None, 2, 3, 4],
    }
)
MODELS = [{"name": name, "kind": "column", "column": name, "higher_is": "riskier"} for name in ("wide", "thin")]
STUDY = Study.parse({"columns": {"firm": "id", "default": "failed"}, "models": [*MODELS, {"kind": "zmijewski"}]})


def test_coverage_says_what_each_model_costs_the_matched_sample():
    results = Analysis(Files(FRAME), STUDY)
    table = models_steps.coverage(results)
    assert table[["rows_scored", "rows_lost", "defaults_lost"]].to_numpy().tolist() == [[7, 1, 0], [4, 4, 1], [0, 0, 0]]
    assert table["matched_rows"][0] == results.sample().size == 2


def test_a_failed_model_and_a_halved_sample_are_serious_findings():
    findings = {finding.column: finding for finding in model_findings(Analysis(Files(FRAME), STUDY))}
    assert "It lacks net income" in findings["zmijewski"].message
    assert "by 67%, from 6 rows to 2, and its defaults from 2 to 1" in findings["thin"].message
    assert [findings[name].serious for name in ("zmijewski", "thin", "wide")] == [True, True, False]


def test_gaps_that_two_models_share_are_reported_although_neither_alone_costs_a_row():
    study = STUDY.edit({"models": [*MODELS, {**MODELS[1], "name": "twin"}]})
    messages = [finding.message for finding in model_findings(Analysis(Files(FRAME), study)) if finding.serious]
    assert len(messages) == 1
    assert "thin and twin shrink the matched sample by 67%, from 6 rows to 2" in messages[0]


def test_a_shared_loss_names_every_model_whose_gaps_it_counts():
    row = np.arange(100.0)
    gaps = {"full": 0, "slight": 5, "thin": 30, "twin": 30}
    frame = pd.DataFrame({name: np.where(row < gap, np.nan, row) for name, gap in gaps.items()})
    frame["slight"] = frame["slight"].to_numpy()[::-1]
    study = Study.parse({"columns": {}, "models": [MODELS[0] | {"name": name, "column": name} for name in gaps]})
    (finding,) = model_findings(Analysis(Files(frame), study))
    assert "thin, twin and slight shrink the matched sample by 35%, from 100 rows to 65" in finding.message


def test_a_model_named_after_its_column_does_not_hide_that_column_or_one_with_a_longer_name():
    frame, per_cent = pd.DataFrame({"pd": [50], "pd.old": [20]}), {**MODELS[0], "scale": "percent"}
    models = [
        per_cent | {"name": name, "column": column}
        for name, column in zip(["pd", "b", "c"], ["pd", *frame], strict=True)
    ]
    results = Analysis(Files(frame), Study.parse({"columns": {}, "models": models}))
    assert [scores.probability[0] for scores in results.all_scores()] == [0.5, 0.5, 0.2]


def test_the_scores_table_has_every_row_and_blanks_for_what_is_unknown():
    scores = tables_of(Analysis(Files(FRAME), STUDY), "models")["scores"]
    assert list(scores.columns) == ["firm", "period", "outcome", "wide", "thin", "zmijewski", "row"]
    assert scores["firm"].tolist() == list("ABCDEFGH")
    assert scores["outcome"].isna().tolist() == [False] * 7 + [True]
    np.testing.assert_array_equal(scores["thin"], FRAME["thin"])


def test_adding_a_model_or_changing_the_validation_rescores_no_other():
    files, cache = Files(FRAME), Cache()
    first = Analysis(files, STUDY, cache).scores("wide")
    later = STUDY.edit({"models": [*STUDY.models, {"kind": "altman_z"}], "validation": {"scheme": "in_sample"}})
    assert Analysis(files, later, cache).scores("wide") is first
