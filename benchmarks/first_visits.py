"""The first visit to each page on a million rows with all methods, in Chromium, ten seconds after the verdict."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tests.support.browser import Visit, chromium, serve

from .dashboard import tour
from .panels import FIRMS_A_MILLION_ROWS, write_study
from .race import Line, duration

_READING_SECONDS = 10
_MOST_SECONDS = 1.5


def lines() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser, serve() as (url, _):
        visit = Visit(browser, url).open_study(*write_study(Path(scratch), FIRMS_A_MILLION_ROWS))
        visit.go("Verdict")
        time.sleep(_READING_SECONDS)
        seconds = tour([visit])
    job = f"1M rows, a page's first visit, {_READING_SECONDS} s after the verdict"
    measured = f"{duration(seconds.max())} for the slowest, {seconds.idxmax()}"
    yield Line(job, measured, f"at most {_MOST_SECONDS} s", bool(seconds.max() <= _MOST_SECONDS))
