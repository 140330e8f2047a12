"""Several uploads in a row never cost the analyst the study."""

import io
import tomllib
import zipfile

import pandas as pd
import pytest

from support.browser import Visit
from support.studies import noisy_views

pytestmark = pytest.mark.browser


def test_three_uploads_replace_nothing_unasked_and_undo_brings_the_study_back(browser, url, tmp_path):
    panel = noisy_views({"score": 0.5}, firms=100, years=4, level=-3)
    panel.to_csv(tmp_path / "panel.csv", index=False)
    defaults = pd.DataFrame({"firm": ["F00001", "F00002"], "default date": "2003-05-01"})
    defaults.to_csv(tmp_path / "defaults.csv", index=False)
    pd.DataFrame({"firm": panel["firm"].unique(), "rating": "BB"}).to_csv(tmp_path / "ratings.csv", index=False)

    visit = Visit(browser, url).open_study(tmp_path / "panel.csv").tab("Filters and formulas")
    visit.page.get_by_label("Name of a new column").fill("double")
    visit.page.get_by_role("textbox", name="Formula", exact=True).fill("score * 2")
    visit.settle(1000).click("Add the column")
    study = visit.saved_study()
    assert tomllib.loads(study.decode())["formulas"] == {"double": "score * 2"}

    for name in ("defaults.csv", "ratings.csv"):
        visit.upload(tmp_path / name).page.get_by_text(f'What is "{name}"?').wait_for()
        visit.settle()
    with zipfile.ZipFile(io.BytesIO(visit.click("Save").download("Study and data"))) as saved:
        assert saved.read("study.toml") == study
        assert saved.namelist()[1:] == ["data/panel.csv", "unplaced/defaults.csv", "unplaced/ratings.csv"]
    visit.page.keyboard.press("Escape")

    # The analyst gives the most destructive answer, twice.
    visit.click("Another panel").click("Another panel")
    assert "formulas" not in tomllib.loads(visit.saved_study().decode())
    visit.click("Undo").click("Undo").page.get_by_text('Back to "panel.csv"').wait_for()
    assert visit.saved_study() == study
