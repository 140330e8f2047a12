import tomllib
import warnings
from pathlib import Path

import pandas as pd
import pytest
import tomli_w
from typer.testing import CliRunner

import defaultlab
from core.cli import app
from support.studies import column_study, noisy_views

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=700)
STUDY = column_study(FRAME, "sharp", "blunt")


def run(folder, panel=FRAME, study=STUDY, *flags):
    (folder / "panel.csv").write_text(panel if isinstance(panel, str) else panel.to_csv(index=False))
    (folder / "study.toml").write_text(tomli_w.dumps(study))
    paths = [folder / "panel.csv", "--study", folder / "study.toml", "--out", folder / "out"]
    return CliRunner().invoke(app, ["run", *map(str, paths), *flags], catch_exceptions=False)


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_command_writes_the_tables_that_the_function_returns_and_prints_its_verdict(tmp_path):
    done = run(tmp_path)
    results = defaultlab.run(tmp_path / "panel.csv", tmp_path / "study.toml")
    assert done.exit_code == 0
    assert results.verdict in done.stdout
    assert {path.stem for path in (tmp_path / "out/tables").iterdir()} == set(results.tables)
    assert tomllib.loads((tmp_path / "out/study.toml").read_text()) == results.study
    for name in ("discrimination", "lending", "information_coefficients"):
        written = pd.read_csv(tmp_path / f"out/tables/{name}.csv")
        numbers = results.tables[name].select_dtypes("number")
        pd.testing.assert_frame_equal(written[numbers.columns], numbers, check_dtype=False, rtol=1e-12)


def test_the_same_inputs_give_the_same_bytes_and_a_smaller_run_leaves_nothing_of_the_first(tmp_path):
    run(tmp_path)
    first = files_in(tmp_path / "out")
    run(tmp_path)
    assert files_in(tmp_path / "out") == first
    assert {"report.html", "results.xlsx", "tables/lending.csv"} <= set(first)
    (tmp_path / "out/notes.txt").write_text("mine")
    run(tmp_path, FRAME, STUDY | {"methods": ["discrimination"]}, "--tables-only")
    left = set(files_in(tmp_path / "out"))
    assert left.isdisjoint({"report.html", "results.xlsx", "tables/lending.csv"})
    assert {"notes.txt", "tables/discrimination.csv"} <= left


@pytest.mark.parametrize(
    ("panel", "study", "said"),
    [
        ("", STUDY, "empty"),
        (FRAME.assign(default=0), STUDY, "default"),
        (FRAME.assign(at="see note"), STUDY | {"columns": STUDY["columns"] | {"total_assets": "at"}}, '"at"'),
        (pd.concat([FRAME, FRAME.head(1)]), STUDY, "duplicates"),
        (FRAME.rename(columns={"period": "periods"}), STUDY, '"periods"'),
        (FRAME, column_study(FRAME, "sharpp"), '"sharp"'),
        (FRAME, STUDY | {"files": {"market_equity": "absent.csv"}}, "absent.csv"),
        (FRAME, STUDY | {"format": 2}, "newer version"),
    ],
    ids=["empty", "no defaults", "text", "repeated", "no column", "no score", "no companion", "newer"],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(tmp_path, panel, study, said):
    done = run(tmp_path, panel, study)
    assert done.exit_code == 2
    assert said in done.stderr
    assert len(done.stderr.strip().splitlines()) == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["panel.csv", "study.toml"]


SCORES_ONLY = STUDY | {"methods": []}


def save_by_command(panel, study, out):
    done = CliRunner().invoke(app, ["run", panel, "--study", study, "--out", out], catch_exceptions=False)
    if done.exit_code == 2:
        raise defaultlab.InputError(done.stderr)
    assert done.exit_code == 0
    return done.stdout


def save_by_function(panel, study, out):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        defaultlab.run(panel, study).save(out)
    return "\n".join(str(warning.message) for warning in caught if warning.filename == __file__)


@pytest.mark.parametrize("save", [save_by_command, save_by_function])
@pytest.mark.parametrize(
    ("panel", "joined"),
    [("results.xlsx", "sizes.csv"), ("panel.xlsx", "tables/rows.csv")],
    ids=["panel", "joined file"],
)
def test_results_that_would_replace_a_data_file_are_refused(tmp_path, monkeypatch, save, panel, joined):
    monkeypatch.chdir(tmp_path)
    Path("tables").mkdir()
    FRAME.head(600).to_excel(panel, index=False)
    Path(joined).write_text("firm,staff\nF00000,10\nF00001,20\n")
    Path("study.toml").write_text(tomli_w.dumps(SCORES_ONLY | {"joins": [{"file": joined, "firm": "firm"}]}))
    before = files_in(tmp_path)
    with pytest.raises(defaultlab.InputError, match="The results would replace"):
        save(panel, "study.toml", ".")
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("save", [save_by_command, save_by_function])
def test_a_hand_written_study_and_an_edited_deck_are_kept_and_the_user_is_told(tmp_path, monkeypatch, save):
    monkeypatch.chdir(tmp_path)
    FRAME.head(600).to_csv("panel.csv", index=False)
    by_hand = f"# My notes\n{tomli_w.dumps(SCORES_ONLY)}"
    Path("study.toml").write_text(by_hand)
    assert '"study.toml" is now "study.kept-1.toml"' in save("panel.csv", "study.toml", ".")
    Path("committee.pptx").write_text("edited")
    said = save("panel.csv", "study.toml", ".")
    assert '"committee.pptx" is now "committee.kept-1.pptx"' in said
    assert {path.name: path.read_text() for path in tmp_path.glob("*kept*")} == {
        "study.kept-1.toml": by_hand,
        "committee.kept-1.pptx": "edited",
    }


def test_a_dataframe_and_a_dict_give_the_same_as_files(tmp_path):
    run(tmp_path, FRAME, STUDY, "--tables-only")
    table = defaultlab.run(FRAME, STUDY).tables["discrimination"]
    assert table["auc"].tolist() == pytest.approx(
        pd.read_csv(tmp_path / "out/tables/discrimination.csv")["auc"].tolist()
    )


def test_the_function_raises_the_one_public_error():
    with pytest.raises(defaultlab.InputError, match="no such file"):
        defaultlab.run("absent.csv")
    with pytest.raises(defaultlab.InputError, match="DataFrame"):
        defaultlab.run([1, 2])


def test_the_help_names_the_panels_formats_and_the_deck():
    printed = CliRunner().invoke(app, ["run", "--help"]).stdout
    assert "Parquet" in printed
    assert printed.count("deck") == 2


def test_the_public_names_are_few():
    names = [
        "AucComparison",
        "InputError",
        "Model",
        "Results",
        "__version__",
        "compare_aucs",
        "distance_to_default",
        "load_model",
        "run",
    ]
    assert defaultlab.__all__ == names
