"""The dashboard as an analyst uses it, in Chromium."""

import io
import re
import subprocess
import sys
import tomllib
import zipfile
from urllib.parse import urlparse

import pandas as pd
import pytest
import tomli_w

from core.report.document import report
from core.simulator import simulate
from core.words import amount, fixed
from support.browser import PAGES, ROOT, Visit
from support.grades import loan_book
from support.studies import AWKWARD_NAMES, awkward_panel, column_study, noisy_views, results_of

pytestmark = pytest.mark.browser

FIELDS = {
    "Total assets": "total_assets",
    "Current assets": "current_assets",
    "Total liabilities": "total_liabilities",
    "Current liabilities": "current_liabilities",
    "Net income": "net_income",
    "Depreciation": "depreciation",
}


@pytest.fixture(scope="module")
def vendor_file(tmp_path_factory):
    """Nameless columns, and "failed" on every row of a firm that fails."""
    panel = simulate(firms=1200, seed=11).panel
    failed = panel.groupby("firm")["default"].transform("max").map({0: "alive", 1: "failed"})
    columns = {"company": panel["firm"], "year": panel["period"], "status": failed}
    columns |= {f"X{number}": panel[field] for number, field in enumerate(FIELDS.values(), 1)}
    path = tmp_path_factory.mktemp("upload") / "vendor.csv"
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def assert_sound(visit):
    assert visit.page.get_by_test_id("stException").count() == 0, visit.text()
    assert not re.search(r"\b(nan|NaN)\b", visit.text())


def hosts(visit):
    return {urlparse(address).hostname for address in visit.requests if address.startswith(("http", "ws"))}


def test_from_an_upload_to_the_same_numbers_as_the_command(browser, url, vendor_file, tmp_path):
    visit = Visit(browser, url)
    assert "Simulated" in visit.text()
    visit.open_study(vendor_file)
    for number, label in enumerate(FIELDS, 1):
        visit.choose(label, f"X{number}")
    visit.choose("Money is in", "Millions")
    for title in PAGES:
        visit.go(title)
        assert_sound(visit)
        assert "vendor.csv" in visit.text()
        assert visit.page.get_by_test_id("stMain").locator("h2, h3").count(), f"{title} has no finding"

    before = visit.go("Lending").text()
    for _ in range(2):
        visit.page.get_by_role("slider", name="Loss given default").press("ArrowRight")
        visit.settle()
    changed = visit.text()
    assert changed != before
    verdict, discrimination = visit.go("Verdict").text(), visit.go("Discrimination").text()
    assert visit.go("Lending").text() == changed

    study = visit.go("Report").saved_study()
    assert tomllib.loads(study.decode())["lending"]["loss_given_default"] == 0.42
    assert tomllib.loads(study.decode())["outcome"]["flag"] == "ever"
    (tmp_path / "study.toml").write_bytes(study)
    run = ["run", vendor_file, "--study", tmp_path / "study.toml", "--out", tmp_path / "out", "--tables-only"]
    subprocess.run([sys.executable, "-m", "defaultlab", *run], check=True, cwd=ROOT)
    tables = tmp_path / "out/tables"
    assert all(answer in verdict for answer in pd.read_csv(tables / "verdict.csv")["answer"])
    assert all(fixed(auc, 3) in discrimination for auc in pd.read_csv(tables / "discrimination.csv")["auc"])
    assert amount(abs(pd.read_csv(tables / "lending_gap.csv").loc[0, "profit_gap"])) in changed

    with zipfile.ZipFile(io.BytesIO(visit.download("Download the whole pack"))) as pack:
        assert {"report.html", "results.xlsx", "study.toml"} <= set(pack.namelist())
        for table in tables.iterdir():
            assert pack.read(f"tables/{table.name}") == table.read_bytes(), table.name
    assert hosts(visit) == {"localhost"}


def test_a_study_loaded_first_waits_for_its_panel_and_names_a_renamed_column(browser, url, vendor_file, tmp_path):
    columns = {"firm": "company", "period": "year", "default": "status", "total_assets": "Assets"}
    (tmp_path / "study.toml").write_text(tomli_w.dumps({"columns": columns, "outcome": {"flag": "ever"}}))
    visit = Visit(browser, url).go("Data").load_study(tmp_path / "study.toml")
    assert "Now upload its panel" in visit.text()
    assert 'has no column "Assets"' in visit.open_study(vendor_file).text()
    assert "Defaults within 12 months" in visit.choose("Total assets", "X1").text()


def test_the_printed_summary_keeps_to_one_page_with_many_warnings(browser, tmp_path):
    frame = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=700)
    failing = [{"name": f"Altman {number}", "kind": "altman_z"} for number in range(12)]
    results = results_of(frame, models=[*column_study(frame, "sharp", "blunt")["models"], *failing])
    assert len(results.verdict().warnings) >= 12
    (tmp_path / "report.html").write_bytes(report(results))
    page = Visit(browser, (tmp_path / "report.html").as_uri(), settled=False).page
    page.wait_for_load_state()
    page.emulate_media(media="print")
    summary = page.locator("#recommendation").bounding_box()
    assert summary["y"] + summary["height"] < (297 - 2 * 16) / 25.4 * 96


def test_a_cold_link_opens_its_page_in_the_shell_and_evidence_opens_its_tab(browser, url):
    visit = Visit(browser, f"{url}/lending")
    assert "Simulated sample data" in visit.text()
    visit.go("Verdict").page.get_by_role("link", name="Evidence").first.click()
    visit.page.get_by_role("tab", name="Tests", selected=True).wait_for()


def test_two_visitors_see_only_their_own_data_and_names_show_as_written(browser, url, vendor_file, tmp_path):
    frame = awkward_panel()
    frame.to_csv(tmp_path / "secret.csv", index=False)
    (tmp_path / "study.toml").write_bytes(tomli_w.dumps(column_study(frame, *AWKWARD_NAMES)).encode())
    first = Visit(browser, url).open_study(tmp_path / "secret.csv", tmp_path / "study.toml")
    second = Visit(browser, url)
    assert "Simulated sample data" in second.text()
    second.open_study(vendor_file)
    for title in PAGES:
        mine, theirs = first.go(title).text(), second.go(title).text()
        assert_sound(first)
        assert "secret.csv" in mine
        assert "vendor.csv" not in mine
        assert "SIM0" not in mine
        assert not any(secret in theirs for secret in ("secret.csv", "@F0", *AWKWARD_NAMES))
        assert not re.search(r"&(amp|lt|gt|#\d+);|\\[*<$]", mine), title
        assert first.page.get_by_test_id("stMain").locator("img, .katex, em").count() == 0
    assert all(name in first.go("Discrimination").text() for name in AWKWARD_NAMES)
    assert AWKWARD_NAMES[0] in first.go("Verdict").page.get_by_role("heading", level=2).inner_text()

    (tmp_path / "report.html").write_bytes(first.go("Report").download("Report"))
    opened = Visit(browser, (tmp_path / "report.html").as_uri(), settled=False)
    assert opened.page.locator(".chart").count() == opened.page.locator(".chart:has(.main-svg)").count() > 5
    assert all(name in opened.page.inner_text("body") for name in AWKWARD_NAMES)
    assert all(name in opened.page.locator("#discrimination .chart").first.text_content() for name in AWKWARD_NAMES[:4])
    assert hosts(first) == hosts(second) == {"localhost"}
    assert hosts(opened) == set()


def test_from_uploading_a_loan_book_to_its_under_priced_grade_takes_two_clicks(browser, url, tmp_path):
    visit = Visit(browser, f"{url}/data").upload(loan_book(tmp_path / "book.xlsx"))
    visit.page.get_by_text("a rating of 12 grades, from 1, the safest, to 12").wait_for()
    assert '"PD (%)", as per cent, from 0.03% to 20%' in visit.text()
    visit.click("Use it as our rating").go("Ratings")
    assert "Grade 8 of Internal Grade is under-priced: its PD is 1.8%" in visit.text()
    assert_sound(visit)
