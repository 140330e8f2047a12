"""The dashboard on a million rows, in Chromium: one visitor, then five at once."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from tests.support.browser import PAGES, Visit, chromium, serve

from .panels import FIRMS_A_MILLION_ROWS, write_study

VISITORS = 5
_LINGER_SECONDS = 10

# Timed inside the page: from the click until the page's script has ended and all its charts are drawn.
_GO = """title => { window.arrival = new Promise(done => {
    const start = performance.now(), has = selector => document.querySelector(selector);
    [...document.querySelectorAll('[data-testid="stSidebarNavLink"]')].find(a => a.innerText.endsWith(title)).click();
    const poll = () => has("h1")?.innerText === title && has('[data-test-script-state="notRunning"]')
        && !has('[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stPlotlyChart"]:not(:has(.main-svg))')
        ? done((performance.now() - start) / 1000) : setTimeout(poll, 10);
    poll();
}); }"""

_WATCH = """part => { window.arrival = new Promise(done => addEventListener("keydown", () => {
    const start = performance.now(), text = () => document.querySelector(part)?.textContent, before = text();
    const poll = () => text() !== before ? done((performance.now() - start) / 1000) : setTimeout(poll, 5);
    poll();
}, {once: true, capture: true})); }"""


def lines() -> Iterator[str]:
    """Set PANEL and STUDY to time a study of your own. Otherwise the panel is simulated."""
    os.environ["STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL"] = str(_LINGER_SECONDS)
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        own = [Path(os.environ[name]) for name in ("PANEL", "STUDY") if name in os.environ]
        panel, study = own or write_study(Path(scratch), FIRMS_A_MILLION_ROWS)
        with serve() as (url, server):
            start = time.perf_counter()
            visits = [Visit(browser, url, settled=False)]
            yield f"The first visit shows its verdict {_until_verdict(visits[0], start):.1f} s after the start.\n"
            memory = {"before any upload": _gigabytes(server)}
            visits[0].open_study(panel, study)
            columns = [_tour(visits), _tour(visits)]
            chart, sentence = (_slide(visits[0], part) for part in ('[data-testid="stPlotlyChart"]', "h3"))
            yield f"The LGD slider moves the chart in {chart:.2f} s, and the finding in {sentence:.2f} s.\n"
            memory["with one visitor"] = _gigabytes(server)
            visits += [Visit(browser, url).open_study(panel, study) for _ in range(VISITORS - 1)]
            columns += [_tour(visits[1:] + visits[:1]), _tour(visits), _tour(visits, together=False)]
            memory["with five"] = _gigabytes(server)
            for visit in visits:
                visit.page.close()
            time.sleep(2 * _LINGER_SECONDS)
            memory["after they have left"] = _gigabytes(server)
    yield "| seconds | first time | again | five click at once, first time | again | five take turns, again |"
    yield "|---|--:|--:|--:|--:|--:|"
    yield from (f"| {page} | {' | '.join(f'{column[page]:.2f}' for column in columns)} |" for page in columns[0])
    yield f"\nThe server holds {', '.join(f'{size:.2f} GB {when}' for when, size in memory.items())}."


def _until_verdict(visit: Visit, start: float) -> float:
    visit.page.get_by_role("heading", level=3).wait_for()
    return time.perf_counter() - start


def _tour(visits: list[Visit], together: bool = True) -> dict[str, float]:
    """The slowest visitor's time for each page."""
    seconds = dict.fromkeys([*PAGES[1:], PAGES[0]], 0.0)
    for title in seconds:
        for group in [visits] if together else [[visit] for visit in visits]:
            for visit in group:
                visit.page.evaluate(_GO, title)
            seconds[title] = max(seconds[title], *(visit.page.evaluate("window.arrival") for visit in group))
            group[-1].settle()
    return seconds


def _slide(visit: Visit, part: str) -> float:
    """From the key press until the text in this part of the page has changed: the median of five."""
    page, seconds = visit.go("Lending").page, []
    for _ in range(5):
        page.evaluate(_WATCH, part)
        page.get_by_role("slider", name="Loss given default").press("ArrowRight")
        seconds.append(page.evaluate("window.arrival"))
        visit.settle()
    return statistics.median(seconds)


def _gigabytes(process: int) -> float:
    return psutil.Process(process).memory_info().rss / 1e9
