"""The dashboard in Chromium, for one visitor with all methods on."""

import statistics
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
from playwright.sync_api import Locator

from tests.support.browser import PAGES, Visit, chromium, serve

from .panels import usual_study, with_methods
from .race import Line, duration

_CHART = '[data-testid="stPlotlyChart"]'
# A new cut-off moves only a line in the first chart, so the text of the tab's last chart is watched.
_LOSSES_AVOIDED_CHART = ".st-key-chart-own_book"

# Timed inside the page: from the click until the page's script has ended and all its charts are drawn.
_GO = """title => { window.arrival = new Promise(done => {
    const start = performance.now(), has = selector => document.querySelector(selector);
    [...document.querySelectorAll('[data-testid="stSidebarNavLink"]')].find(a => a.innerText.endsWith(title)).click();
    const poll = () => {
        has("h1")?.innerText === title && has('[data-test-script-state="notRunning"]') && !has(
            '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stPlotlyChart"]:not(:has(.main-svg))'
        ) ? done((performance.now() - start) / 1000) : setTimeout(poll, 10);
    };
    poll();
}); }"""

_WATCH = """part => { window.arrival = new Promise(done => addEventListener("keydown", () => {
    const start = performance.now(), text = () => document.querySelector(part)?.textContent, before = text();
    const poll = () => text() !== before ? done((performance.now() - start) / 1000) : setTimeout(poll, 5);
    poll();
}, {once: true, capture: true})); }"""


def lines() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser, serve() as (url, _):
        panel, study = usual_study(Path(scratch))
        visit = Visit(browser, url).open_study(panel, with_methods(study, Path(scratch)))
        tour([visit])
        seconds = pd.concat([tour([visit]) for _ in range(3)], axis=1).median(axis=1)
        lgd = visit.go("Lending").page.get_by_role("slider", name="Loss given default")
        chart = _redraw(visit, lgd, "ArrowRight", _CHART)
        finding = _redraw(visit, lgd, "ArrowRight", "h3")
        share = visit.tab("Cut-offs").page.get_by_role("slider", name="Share refused")
        cut_off = _redraw(visit, share, "ArrowRight", _LOSSES_AVOIDED_CHART)
        rate = visit.go("Portfolio").page.get_by_role("spinbutton", name="Default rate, in %")
        scenario = _redraw(visit, rate, "Enter", _CHART, typed=("2", "3", "4", "5", "6"))
    measured = f"{duration(seconds.max())} for the slowest, {seconds.idxmax()}"
    yield Line(f"{panel.name}, a page already seen", measured, "under 1 s", bool(seconds.max() < 1))
    measured = f"{duration(chart)} for the chart, and {duration(finding)} for the finding with its interval"
    yield Line(f"{panel.name}, the LGD slider", measured, "under 0.5 s", max(chart, finding) < 0.5)
    yield Line(f"{panel.name}, a change of the cut-off", duration(cut_off), "under 0.5 s", cut_off < 0.5)
    yield Line(f"{panel.name}, a change of the scenario", duration(scenario), "under 0.5 s", scenario < 0.5)


def tour(visits: list[Visit]) -> pd.Series:
    """For each page, the slowest visitor's seconds when all click at once."""
    pages = {}
    for title in [*PAGES[1:], PAGES[0]]:
        for visit in visits:
            visit.page.evaluate(_GO, title)
        pages[title] = max(visit.page.evaluate("window.arrival") for visit in visits)
        visits[-1].settle()
    return pd.Series(pages)


def _redraw(visit: Visit, control: Locator, key: str, part: str, typed: Sequence[str] = ("",) * 5) -> float:
    """The median seconds from pressing `key` on a control until the text in this part of the page has changed.

    There is one trial for each of `typed`, which is entered into the control first unless it is empty.
    """
    seconds = []
    for text in typed:
        if text:
            control.fill(text)
        visit.page.evaluate(_WATCH, part)
        control.press(key)
        seconds.append(visit.page.evaluate("window.arrival"))
        visit.settle()
    return statistics.median(seconds)
