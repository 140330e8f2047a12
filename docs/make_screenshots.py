"""Make the screenshots of the README and the tutorial: `python docs/make_screenshots.py`.

The script starts the dashboard and follows tutorial.md in Chromium, step by step. It stops with an error if a control
is missing, or if a passage or an AUC that the tutorial quotes is not on the page. It needs the development
dependencies.
"""

import io
import re
import sys
from pathlib import Path

from make_pictures import SAMPLE, save_picture
from pptx import Presentation

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.browser import Visit, chromium, serve

TUTORIAL = Path(__file__).with_name("tutorial.md")
WITHOUT_MENU = {"x": 255, "y": 40, "width": 1056, "height": 728}
"""The part of a 1366 by 768 window that holds the page itself."""
QUOTED = re.compile(r"(?<=^> ).+|\b0\.\d{3}\b", re.MULTILINE)
"""Matches a block quotation, or an AUC."""


def photograph(visit: Visit, name: str, with_menu: bool = False, scroll: int = 0) -> None:
    """Save the open page as `pictures/NAME.png`, scrolled down by `scroll` pixels."""
    visit.page.get_by_test_id("stMain").evaluate("(main, top) => main.scrollTo(0, top)", scroll)
    visit.page.mouse.move(0, 0)
    visit.settle(1000)
    save_picture(name, visit.page.screenshot(clip=None if with_menu else WITHOUT_MENU))


def finish_step(visit: Visit, number: int, picture: str, with_menu: bool = False, scroll: int = 0) -> None:
    """Take a step's picture, and check that the page shows everything that the step quotes."""
    photograph(visit, f"tutorial_{picture}", with_menu, scroll)
    step = TUTORIAL.read_text(encoding="utf-8").split(f"\n## {number}. ")[1].partition("\n## ")[0]
    shown = " ".join(visit.text().split())
    for quoted in QUOTED.findall(step):
        if quoted not in shown:
            sys.exit(f'Step {number} of the tutorial quotes "{quoted}", but the page says:\n{shown}')


def tour_the_sample(visit: Visit) -> None:
    """Take the README's pictures, on the study that the dashboard opens with."""
    photograph(visit.go("Discrimination"), "readme_roc")
    visit.go("Cohorts").choose("Cohorts by", "Internal rating").choose("Then sorted by", "Merton")
    visit.page.get_by_role("heading", level=1).click()
    photograph(visit, "readme_heatmap", scroll=95)
    photograph(visit.go("Hazard"), "readme_hazard")
    photograph(visit.go("Lending"), "readme_market")


def follow_the_tutorial(visit: Visit) -> None:
    """Do what each numbered step of the tutorial says."""
    visit.go("Data").upload(SAMPLE / "simulated_panel.csv").wait_for("Use it as our rating")
    finish_step(visit, 1, "upload", with_menu=True)

    visit.click("Money is in millions").click("Use it as our rating")
    finish_step(visit, 2, "mapping")

    visit.go("Models")
    for model in ("Taffler's z", "Zmijewski"):
        visit.page.get_by_test_id("stCheckbox").get_by_text(model, exact=True).click()
        visit.settle()
    finish_step(visit, 3, "models")

    visit.go("Verdict").wait_for("What is it worth?")
    finish_step(visit, 4, "verdict")

    visit.go("Build").click("Build a scorecard").wait_for("Out of sample")
    finish_step(visit, 5, "scorecard", scroll=110)

    visit.tab("Freeze").click("Freeze this model").wait_for("The model is frozen")
    visit.download("Model file")
    finish_step(visit, 6, "freeze", scroll=290)

    visit.page.get_by_role("link", name="Score borrowers with it").click()
    visit.wait_for("The file of borrowers").upload(SAMPLE / "simulated_next_year.csv")
    visit.wait_for("Drift since development").download("Scored file, with its findings")
    finish_step(visit, 7, "score", scroll=325)

    currency = visit.go("Report").page.get_by_role("textbox", name="Currency")
    currency.fill("EUR")
    currency.press("Enter")
    deck = Presentation(io.BytesIO(visit.settle().download("Deck")))
    finish_step(visit, 8, "report")
    print(f"The tutorial works as written, and its deck has {len(deck.slides)} slides.")


def main() -> None:
    with serve() as (url, _), chromium() as browser:
        follow_the_tutorial(Visit(browser, url))
        tour_the_sample(Visit(browser, url))


if __name__ == "__main__":
    main()
