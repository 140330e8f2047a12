import numpy as np
import pandas as pd

from core.study.pipeline import Files
from core.study.steps.findings import data_findings
from core.study.study import Study
from core.topics.analysis import Analysis
from core.topics.data import sentences
from core.topics.data import steps as data_steps


def run(*models):
    random = np.random.default_rng(0)
    failed, noise = np.arange(600) < 30, random.normal(size=600)
    frame = pd.DataFrame({"failed": failed, "copy": failed * 1.0, "noise": noise})
    frame["sum"] = noise + np.roll(failed, 1)
    frame["gappy"] = frame["noise"].mask(frame.index % 10 == 0)
    study = {"columns": {"default": "failed"}, "validation": {"scheme": "in_sample"}, "models": list(models)}
    return Analysis(Files(frame), Study.parse(study))


def column(name):
    return {"name": f"by {name}", "kind": "column", "column": name, "higher_is": "riskier"}


def leaks(results):
    return [finding.column for finding in data_findings(results) if finding.check == "leak"]


def test_a_leaking_column_is_named_once_and_only_if_a_model_reads_it():
    assert leaks(run(column("copy"), column("noise"))) == ["copy"]
    assert leaks(run(column("noise"))) == []


def test_a_leak_that_only_the_fitted_score_shows_is_found():
    fitted = {"name": "fit", "kind": "hazard", "covariates": ["noise", "sum"], "winsorize": 0}
    assert leaks(run(fitted)) == ["fit"]


def test_the_account_ends_at_the_matched_sample():
    results = run(column("noise"), column("gappy"), {"kind": "altman_z"})
    last = data_steps.rows(results).iloc[-1]
    assert (last["rows"], last["defaults"]) == (results.sample().size, results.sample().defaults) == (540, 27)
    assert sentences.rows(data_steps.rows(results)) == (
        "The models are compared on 540 of the file's 600 rows (90%). "
        "The commonest reason to leave one out: no score from by gappy (60 rows)."
    )
