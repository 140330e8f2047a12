"""The manual's links lead somewhere, its examples run, and its list of tables is current."""

import re
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

from core.study.study import Study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_studies_open(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    for study in blocks(page, "toml"):
        assert Study.from_toml(study.encode()).format == 1


def test_the_readme_lists_every_page():
    listed = re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text(encoding="utf-8").partition("## Manual")[2])
    assert set(listed) == {page.name for page in PAGES[1:]}


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`(\w+/[\w./]*)`", (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8"))
    assert "core/topics/" in named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_architecture_places_each_function_and_type_in_its_file():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    placed = re.findall(r"`(\w+)`\s+(?:in|\|)\s+`([\w/]+\.py)`", text)
    assert {("read_table", "core/reading/read.py"), ("Panel", "core/panel/panel.py")} <= set(placed)
    for name, path in placed:
        source = (ROOT / path).read_text(encoding="utf-8")
        assert re.search(rf"^(def |class )?{name}\b", source, re.MULTILINE), f"{path} does not define {name}"


EXAMPLES = {
    "README.md": "What is it worth?",
    "docs/python.md": "z_delong",
    "docs/architecture.md": "reason_1",
    "docs/freezing.md": "SIM0",
}
"""The pages whose Python is run, each with something that it must print."""


@pytest.mark.parametrize(("page", "printed"), EXAMPLES.items())
def test_the_python_examples_run(page, printed, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    with pd.option_context("display.max_columns", None):
        exec("\n".join(blocks(ROOT / page, "python")), {})
    assert printed in capsys.readouterr().out


def test_the_list_of_tables_is_current():
    reference = runpy.run_path(str(ROOT / "docs" / "list_tables.py"))["reference"]()
    assert "**`auc_tests`**" in reference
    assert (ROOT / "docs" / "tables.md").read_text(encoding="utf-8") == reference, "Run python docs/list_tables.py"
