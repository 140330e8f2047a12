import io
import zipfile

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from core.exhibits.blocks import Excerpt
from core.exhibits.formats import Format, percent
from core.models.presets import PRESETS
from core.report.journal import as_latex
from core.report.pack import file_stem, paper_zip
from core.study.sample_study import sample_files, sample_study
from core.topics.analysis import Analysis
from core.topics.replication import NUMBERED, as_in_paper
from support.studies import noisy_views, results_of


def table_of(names, **more):
    frame = pd.DataFrame({"name": names, "rate": -0.125, "hidden": "secret"})
    return Excerpt("rates", frame, {"name": Format("Firm #"), "rate": Format("Rate", percent(1))}, **more)


def zip_of(results, preset):
    selection = preset.select(results.panel(), preset.suggested(results.panel()))
    return zipfile.ZipFile(io.BytesIO(paper_zip(results, preset, selection))), selection


@pytest.fixture(scope="module")
def sample():
    return Analysis(sample_files(), sample_study())


def test_a_table_in_latex_has_the_shown_columns_and_escapes_users_text():
    lines = as_latex(table_of(["R&D_50%", "[x]\n\n\\input{y}"], top=1)).splitlines()
    assert lines[0] == r"\begin{tabular}{lr}"
    assert [line for line in lines if line.endswith(r"\\")] == [
        r"Firm \# & Rate \\",
        r"R\&D\_50\% & $-$12.5\% \\",
        r"{[}x{]}  \textbackslash{}input\{y\} & $-$12.5\% \\",
    ]


def test_a_table_longer_than_a_page_breaks_across_pages():
    latex = as_latex(table_of([f"firm {number}" for number in range(600)]))
    assert r"\begin{longtable}" in latex
    assert "firm 599 &" in latex


def test_every_preset_has_numbered_files_with_distinct_names():
    for preset in PRESETS:
        stems = [file_stem(f"{numbered.number} {numbered.title}") for numbered in NUMBERED[preset.label]]
        assert len(set(stems)) == len(stems) > 5


def test_a_papers_zip_holds_its_own_models_under_its_own_numbers(sample):
    archive, selection = zip_of(sample, PRESETS[0])
    numbers = {"_".join(name.split("_")[:2]) for name in archive.namelist() if name.endswith((".tex", ".html"))}
    assert numbers == {"figure_1", *(f"table_{number}" for number in range(1, 8))}

    banks = pd.read_csv(archive.open("table_6_economic_value.csv"))["bank"]
    assert set(banks) == {"Taffler's z", "Merton (naive)"}

    areas = pd.read_csv(archive.open("table_4_areas_and_accuracy_ratios.csv"))
    assert set(areas["model"]) == {spec.name for spec in selection.models}
    matched = as_in_paper(sample, PRESETS[0], selection).sample()
    for model, auc in zip(areas["model"], areas["auc"], strict=True):
        risk = as_in_paper(sample, PRESETS[0], selection).scores(model).risk[matched.rows]
        assert auc == pytest.approx(roc_auc_score(matched.panel.outcome[matched.rows], risk))
        assert f"{auc:.3f}" in archive.read("table_4_areas_and_accuracy_ratios.tex").decode()


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.label)
def test_the_readme_accounts_for_every_number_that_a_bare_panel_cannot_give(preset):
    archive, _ = zip_of(results_of(noisy_views({"a": 1}, firms=60), "a"), preset)
    readme = archive.read("README.txt").decode()
    for numbered in NUMBERED[preset.label]:
        stem = file_stem(f"{numbered.number} {numbered.title}")
        has_files = any(name.startswith(stem) for name in archive.namelist())
        assert has_files != (f"{numbered.number}: {numbered.title}\n    Left out. " in readme)
