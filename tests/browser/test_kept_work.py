"""Work outlasts a reload, a cut connection, a wrong upload and the server, and no other browser sees it."""

import io
import time
import tomllib
from contextlib import closing

import pytest
import tomli_w
from pptx import Presentation

from support.browser import Network, Visit, serve
from support.studies import column_study, noisy_views

pytestmark = pytest.mark.browser

DATA_PAGE = "data?tab=Checks"
"""The Mapping tab has some fifty select boxes, which take a browser seconds to draw."""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    frame = noisy_views({"sharp": 0.3, "blunt": 1.5}, firms=300)
    frame.to_csv(folder / "book.csv", index=False)
    (folder / "study.toml").write_text(tomli_w.dumps(column_study(frame, "sharp", "blunt")))
    (folder / "wrong.csv").write_text("company,fyear,failed\nX,2010,0\nX,2011,1\nY,2010,0\n")
    return folder


@pytest.fixture(scope="module")
def hasty_url():
    """A server that ends a session one second after its connection, and not two minutes after."""
    with serve(settings={"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}) as (address, _):
        yield address


def open_book(browser, url, folder):
    visit = Visit(browser, f"{url}/{DATA_PAGE}").upload([folder / "study.toml", folder / "book.csv"])
    return visit.wait_for("rows of 300 firms")


def cut_until_the_session_ends(visit, network, then_to):
    network.cut()
    visit.page.locator("[data-test-connection-state]:not([data-test-connection-state=CONNECTED])").wait_for()
    time.sleep(3)
    network.restore(then_to)
    visit.page.locator("[data-test-connection-state=CONNECTED]").wait_for()
    visit.settle(800)


@pytest.fixture(scope="module")
def analyst(browser, url, folder):
    """A visitor with a choice that is in no file, and the page that shows it."""
    visit = open_book(browser, url, folder)
    before = visit.go("Lending").text()
    visit.page.get_by_role("slider", name="Loss given default").press("ArrowRight")
    shown = visit.settle(800).text()
    assert shown != before
    assert "book.csv" in shown
    return visit, shown


def test_a_reload_keeps_the_work(analyst):
    visit, shown = analyst
    assert visit.go("Lending").reload().text() == shown
    assert visit.page.get_by_role("button", name="Undo").is_enabled()


def test_another_browser_given_the_address_sees_none_of_it(browser, analyst):
    visit, _ = analyst
    other = Visit(browser, visit.page.url)
    assert "Your file is no longer here" in other.text()
    assert not any(word in other.text() for word in ("book.csv", "sharp", "Simulated sample data"))
    assert other.page.get_by_role("button", name="Undo").is_disabled()
    assert "Simulated sample data" in other.click("Use the simulated sample").text()
    assert "defaultlab" not in visit.page.evaluate("document.cookie")


def test_undo_restores_a_replaced_panel(analyst, folder):
    visit, shown = analyst
    visit.go("Data").upload(folder / "wrong.csv").click("Another panel")
    assert visit.click("Undo").click("Undo").go("Lending").text() == shown


def test_a_saved_file_gives_the_same_numbers_on_another_server(browser, analyst, folder, hasty_url):
    visit, shown = analyst
    (folder / "saved.zip").write_bytes(visit.click("Save").download("Study and data"))
    visit.page.keyboard.press("Escape")
    assert Visit(browser, f"{hasty_url}/{DATA_PAGE}").load_study(folder / "saved.zip").go("Lending").text() == shown


def test_a_download_carries_a_field_that_was_typed_just_before_it(analyst):
    visit, _ = analyst
    title = visit.go("Report").page.get_by_role("textbox", name="Title")

    title.fill("Typed for the deck")
    cover = Presentation(io.BytesIO(visit.download("Deck"))).slides[0]
    assert cover.shapes.title.text == "Typed for the deck"

    visit.settle().page.get_by_role("textbox", name="Author").fill("Typed for the report")
    assert b"Typed for the report" in visit.download("Report")

    visit.settle()
    title.fill("Typed for the study")
    visit.page.get_by_role("button", name="Save").first.click()
    assert tomllib.loads(visit.download("Study only").decode())["report"]["title"] == "Typed for the study"
    visit.page.keyboard.press("Escape")


def test_work_outlasts_a_cut_connection_and_its_loss_in_a_restart_is_said(browser, hasty_url, url, folder):
    with closing(Network(hasty_url)) as network:
        visit = open_book(browser, network.url, folder)
        verdict = visit.go("Verdict").text()
        visit.go("Report").page.get_by_role("textbox", name="Author").fill("Before the cut")
        visit.page.keyboard.press("Enter")
        visit.settle()

        cut_until_the_session_ends(visit, network, then_to=hasty_url)
        visit.page.get_by_role("textbox", name="Title").fill("After the cut")
        report = tomllib.loads(visit.saved_study().decode())["report"]
        assert (report["author"], report["title"]) == ("Before the cut", "After the cut")
        assert visit.go("Verdict").text() == verdict

        # A server that has never seen this browser is what a restart leaves.
        cut_until_the_session_ends(visit, network, then_to=url)
        text = visit.wait_for("Your file is no longer here").go("Lending").text()
        assert "Your file is no longer here" in text
        assert "Simulated sample data" not in text


def test_back_shows_this_tabs_work_and_erasing_empties_every_tab(browser, url, folder):
    first = open_book(browser, url, folder)
    first.page.goto("about:blank")
    second = first.second_tab(f"{url}/{DATA_PAGE}")
    assert "book.csv" in second.text()
    second.click("Start again").click("Back to the sample").wait_for("Simulated sample data").page.close()

    first.page.go_back()
    assert "book.csv" in first.wait_for("Drop a panel here").text()

    third = first.second_tab(f"{url}/models")
    assert "book.csv" in third.text()
    first.click("Erase").click("Erase my data now").wait_for("erased from the server")
    assert first.page.get_by_role("button", name="Undo").is_disabled()
    assert "book.csv" not in third.wait_for("Your file is no longer here").text()
    assert "book.csv" not in first.reload().text()
