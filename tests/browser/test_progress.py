import sys

import pytest
from playwright.sync_api import expect

from support.browser import Visit, serve

pytestmark = pytest.mark.browser

# Each step lasts until the test makes its file.
PAGE = """
import time
from pathlib import Path

import streamlit as st

from components.progress import Progress
from core.work import stage

st.title("Work")
folder = Path(__file__).parent
with Progress().shown():
    while not (folder / "first").exists():
        with stage("A short step"):
            time.sleep(0.02)
    with stage("Fitting *A*") as advance:
        while not (folder / "second").exists():
            time.sleep(0.02)
            advance(0.25)
    st.text("Done")
"""


def test_short_steps_show_a_spinner_and_a_long_one_a_bar_and_both_go_at_the_end(browser, tmp_path):
    script = tmp_path / "page.py"
    script.write_text(PAGE)
    with serve([sys.executable, "-m", "streamlit", "run", script, "--server.port"]) as (url, _):
        visit = Visit(browser, url, settled=False)
        visit.page.get_by_text("Working…").wait_for()
        (tmp_path / "first").touch()
        visit.page.get_by_text("Fitting *A*").wait_for()
        expect(visit.page.get_by_role("progressbar")).to_have_attribute("aria-valuenow", "25")
        (tmp_path / "second").touch()
        visit.page.get_by_text("Done").wait_for()
        assert visit.settle().text().split() == ["Work", "Done"]
