import pickle
import warnings

import pandas as pd
import pytest
import tomli_w
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import defaultlab
from core.cli import app
from support.frozen import LAST, MODELS, book, borrowers, study

STUDY = study(models=MODELS[:1], methods=["discrimination", "ratings"], freeze={"pd_floor": 0.001}).as_dict()


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder with a panel, a study, a new file, and the model that the command froze."""
    folder = tmp_path_factory.mktemp("frozen")
    book().to_csv(folder / "panel.csv", index=False)
    borrowers(LAST + 1).assign(firm=lambda frame: "=" + frame["firm"]).to_csv(folder / "new.csv", index=False)
    (folder / "study.toml").write_text(tomli_w.dumps(STUDY))
    paths = [folder / "panel.csv", "--study", folder / "study.toml", "--out", folder / "model"]
    assert "out-of-sample AUC" in command("freeze", *paths, "--model", "hazard").stdout
    return folder


def test_python_and_the_command_write_the_same_model_and_give_the_same_scores(folder, tmp_path):
    model = defaultlab.run(folder / "panel.csv", folder / "study.toml", tables=[]).freeze("hazard")
    model.save(tmp_path / "model")
    assert (tmp_path / "model/model.json").read_bytes() == (folder / "model/model.json").read_bytes()

    done = command("score", folder / "model", folder / "new.csv", "--out", tmp_path / "out")
    assert done.exit_code == 0
    with warnings.catch_warnings(action="ignore"):
        scored = pickle.loads(pickle.dumps(model)).score(folder / "new.csv")
    written = pd.read_csv(tmp_path / "out/tables/scored.csv")
    assert list(written) == list(scored)
    pd.testing.assert_series_equal(written["pd"], scored["pd"])
    assert {path.stem for path in (tmp_path / "out/tables").iterdir()} == {"scored", "input_stability", "checks"}
    first_row = CalamineWorkbook.from_path(tmp_path / "out/scored.xlsx").get_sheet_by_name("scored").to_python()[1]
    assert first_row[1] == scored["firm"][0]
    assert first_row[3] == pytest.approx(scored["pd"][0])


def test_findings_are_warnings_that_point_at_the_caller(folder):
    frame = borrowers(LAST + 1).assign(segment="Space").dropna(subset=["ebit", "net_income", "short_term_debt"])
    with pytest.warns(UserWarning) as caught:
        defaultlab.load_model(folder / "model/model.json").score(frame)
    assert "never seen" in str(caught[0].message)
    assert caught[0].filename == __file__


def test_bad_input_exits_with_2_and_writes_nothing(folder, tmp_path):
    borrowers(LAST).drop(columns="ebit").to_csv(tmp_path / "short.csv", index=False)
    out = ("--out", tmp_path / "out")
    refusals = {
        'needs "ebit"': ("score", folder / "model", tmp_path / "short.csv"),
        "Cannot read the model": ("score", tmp_path, folder / "new.csv"),
        "not valid JSON": ("score", folder / "new.csv", folder / "model/model.json"),
        "no model named": ("freeze", folder / "panel.csv", "--study", folder / "study.toml", "--model", "x"),
    }
    for message, arguments in refusals.items():
        done = command(*arguments, *out)
        assert done.exit_code == 2
        assert message in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("file", ["model", "model/model.json"])
def test_a_later_study_finds_the_model_beside_its_panel(folder, file):
    later = STUDY | {"models": [*STUDY["models"], {"name": "old", "kind": "frozen", "file": file}]}
    results = defaultlab.run(folder / "panel.csv", later)
    assert results.tables["discrimination"]["auc"].nunique() == 1
    assert results.study["models"][1]["file"] == file
