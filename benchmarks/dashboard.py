"""The dashboard on a million rows, in Chromium: one visitor, then five at once."""

import os
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from tests.support.browser import PAGES, Visit, chromium, serve

from .panels import FIRMS_A_MILLION_ROWS, own_study, write_study

VISITORS = 5
_LINGER_SECONDS = 10

# Timed inside the page: from the click until the page's script has ended and all its charts are drawn. Also the
# longest stretch of that with no spinner.
_GO = """title => { window.arrival = new Promise(done => {
    const start = performance.now(), has = selector => document.querySelector(selector);
    [...document.querySelectorAll('[data-testid="stSidebarNavLink"]')].find(a => a.innerText.endsWith(title)).click();
    let shown = start, unshown = 0;
    const poll = () => {
        const now = performance.now();
        if (has('[data-testid="stSpinner"]')) shown = now;
        unshown = Math.max(unshown, now - shown);
        has("h1")?.innerText === title && has('[data-test-script-state="notRunning"]') && !has(
            '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stPlotlyChart"]:not(:has(.main-svg))'
        ) ? done([(now - start) / 1000, unshown / 1000]) : setTimeout(poll, 10);
    };
    poll();
}); }"""

_WATCH = """part => { window.arrival = new Promise(done => addEventListener("keydown", () => {
    const start = performance.now(), text = () => document.querySelector(part)?.textContent, before = text();
    const poll = () => text() !== before ? done((performance.now() - start) / 1000) : setTimeout(poll, 5);
    poll();
}, {once: true, capture: true})); }"""


def lines() -> Iterator[str]:
    os.environ["STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL"] = str(_LINGER_SECONDS)
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        panel, study = own_study() or write_study(Path(scratch), FIRMS_A_MILLION_ROWS)
        with serve() as (url, server):
            start = time.perf_counter()
            visits = [Visit(browser, url, settled=False)]
            yield f"The first visit shows its verdict {_until_verdict(visits[0], start):.1f} s after the start.\n"
            memory = {"before any upload": _gigabytes(server)}
            visits[0].open_study(panel, study)
            tours = {name: _tour(visits, server) for name in ("first time", "again")}
            chart, sentence = (_slide(visits[0], part) for part in ('[data-testid="stPlotlyChart"]', "h3"))
            yield f"The LGD slider moves the chart in {chart:.2f} s, and the finding in {sentence:.2f} s.\n"
            memory["with one visitor"] = _gigabytes(server)
            visits += [Visit(browser, url).open_study(panel, study) for _ in range(VISITORS - 1)]
            tours["five click at once, first time"] = _tour(visits[1:] + visits[:1], server)
            tours["five at once, again"] = _tour(visits, server)
            tours["five take turns, again"] = _tour(visits, server, together=False)
            memory["with five"] = _gigabytes(server)
            for visit in visits:
                visit.page.close()
            time.sleep(2 * _LINGER_SECONDS)
            memory["after they have left"] = _gigabytes(server)
    table = pd.DataFrame({name: tour["seconds"] for name, tour in tours.items()})
    table.loc["longest with no progress shown"] = [tour["unshown"].max() for tour in tours.values()]
    table.loc["most work by the server for one click"] = [tour["server"].max() for tour in tours.values()]
    yield f"| seconds | {' | '.join(table)} |\n|---|{'--:|' * len(tours)}"
    yield from (f"| {label} | {' | '.join(f'{cell:.2f}' for cell in row)} |" for label, row in table.iterrows())
    yield f"\nThe server holds {', '.join(f'{size:.2f} GB {when}' for when, size in memory.items())}."


def _until_verdict(visit: Visit, start: float) -> float:
    visit.page.get_by_role("heading", level=3).wait_for()
    return time.perf_counter() - start


def _tour(visits: list[Visit], server: int, together: bool = True) -> pd.DataFrame:
    """For each page: the slowest visitor's time, the longest with no spinner, and the server's processor time."""
    pages = {}
    for title in [*PAGES[1:], PAGES[0]]:
        waits, before = [], _processor_seconds(server)
        for group in [visits] if together else [[visit] for visit in visits]:
            for visit in group:
                visit.page.evaluate(_GO, title)
            waits += [visit.page.evaluate("window.arrival") for visit in group]
            group[-1].settle()
        pages[title] = [*np.max(waits, axis=0), (_processor_seconds(server) - before) / len(visits)]
    return pd.DataFrame.from_dict(pages, orient="index", columns=["seconds", "unshown", "server"])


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


def _processor_seconds(process: int) -> float:
    return sum(psutil.Process(process).cpu_times()[:2])
