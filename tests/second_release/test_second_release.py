"""What was written against the second release keeps working. Later versions may add to it, but remove nothing."""

import json
import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from core.reading.upload import Upload
from core.study.saved_file import read_saved
from core.topics import TOPICS
from support.studies import holds

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PAGES = "verdict data models discrimination cohorts hazard calibration ratings lending firms report"


def test_its_program_its_study_and_its_saved_zip_run_unchanged(tmp_path):
    program = [sys.executable, HERE / "program.py", tmp_path]
    now = json.loads(subprocess.check_output(program, env=os.environ | {"PYTHONPATH": str(ROOT)}))
    then = json.loads((HERE / "printed.json").read_text(encoding="utf-8"))
    for name, columns in then["columns"].items():
        assert now["columns"][name].split()[: len(columns.split())] == columns.split(), name
    assert set(now["figures"]) >= set(then["figures"])
    assert set(now["pack"]) >= set(then["pack"])
    assert holds(now["study"], then["study"])
    assert now["answers"] == then["answers"]
    for name, numbers in then["numbers"].items():
        assert now["numbers"][name] == pytest.approx(numbers, rel=1e-6), name


def test_its_saved_zip_opens_whole_in_the_dashboard():
    path = HERE / "loan_book.defaultlab.zip"
    saved = read_saved(Upload(path.name, path.read_bytes()))
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert holds(tomllib.loads(saved.study.to_toml()), tomllib.loads(members.pop("study.toml").decode()))
    assert saved.panel.name == "loan_book.csv"
    assert {f"data/{file.name}": file.content for file in (saved.panel, *saved.companions)} == members


def test_its_pages_keep_their_addresses():
    assert {topic.page.name for topic in TOPICS if topic.page} >= set(PAGES.split())
