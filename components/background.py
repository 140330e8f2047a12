"""Prepares a visitor's other pages once the verdict is drawn, by computing their steps into the visitor's cache.

One thread serves all visitors, so this never takes more than one core. It starts no step while any page is running,
and it stops when the study changes or the work is erased.
"""

import threading
import weakref
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from core.errors import InputError, NotApplicable
from core.topics.analysis import Analysis
from core.topics.topic import Section
from core.work import Advance, Stopped, watched_by

from .state import Visitor

MIN_ROWS = 30_000
"""The pages of a smaller panel open quickly as they are."""
_LONGEST_PAUSE_SECONDS = 60

_executor = ThreadPoolExecutor(1, "background")
_pages_changed = threading.Condition()
_running_pages: set[threading.Thread] = set()


class _Preparation:
    """The preparation of one visitor's pages, for the files and the study that they had when it was requested."""

    def __init__(self, session_id: str, visitor: Visitor) -> None:
        self._session_id = session_id
        self._visitor = visitor
        self._workspace = weakref.ref(visitor.workspace)
        self._depth = 0

    def is_for(self, visitor: Visitor) -> bool:
        return self._visitor is visitor and self._workspace() is visitor.workspace

    def run(self) -> None:
        workspace = self._workspace()
        if workspace is None or workspace.files is None:
            return
        # It shares only the cache with the page, so it holds no lock that the page needs while it pauses.
        results = Analysis(workspace.files, workspace.study, self._visitor.cache)
        with suppress(Stopped), watched_by(self._stage):
            for section in _sections(results):
                self._give_way()
                with suppress(InputError, NotApplicable):
                    for _block in section(results):
                        self._give_way()

    @contextmanager
    def _stage(self, _label: str) -> Iterator[Advance]:
        self._give_way()
        self._depth += 1
        try:
            yield lambda _share: self._give_way()
        finally:
            self._depth -= 1

    def _give_way(self) -> None:
        """Wait for the running pages, and raise `Stopped` if the results are no longer wanted.

        It never waits in the middle of a step, because a page may be waiting for that very step.
        """
        if not self._depth:
            with _pages_changed:
                _pages_changed.wait_for(lambda: not _running_pages or not self._is_wanted(), _LONGEST_PAUSE_SECONDS)
        if not self._is_wanted():
            raise Stopped

    def _is_wanted(self) -> bool:
        return _preparations.get(self._session_id) is self and self.is_for(self._visitor)


_preparations: dict[str, _Preparation] = {}
"""The latest preparation of each session, whether it is waiting, running or finished."""


def _sections(results: Analysis) -> list[Section]:
    """What each page opens with, in the order of the menu, and then the sections of the other tabs."""
    openings: list[Section] = []
    others: list[Section] = []
    for topic in results.topics():
        if topic.finding is None:
            continue
        sections = [topic.finding, *topic.sections.values()]
        if topic.page:
            openings += sections[:2]
            others += sections[2:]
        else:
            others += sections
    return [*openings, *others]


def prepare_pages(session_id: str, visitor: Visitor) -> Future[None] | None:
    """Start to prepare the visitor's pages. Return None if the panel is small, or if this has been started already."""
    latest = _preparations.get(session_id)
    if latest and latest.is_for(visitor):
        return None
    if visitor.results().panel().rows < MIN_ROWS:
        return None
    _preparations[session_id] = _Preparation(session_id, visitor)
    # The queue holds only the session's id, so that erased work is not kept while it waits for its turn.
    return _executor.submit(_run_latest, session_id)


def _run_latest(session_id: str) -> None:
    preparation = _preparations.get(session_id)
    if preparation:
        preparation.run()


def stop(session_id: str) -> None:
    """Stop preparing a session's pages, and let go of its work."""
    with _pages_changed:
        _preparations.pop(session_id, None)
        _pages_changed.notify_all()


@contextmanager
def paused() -> Iterator[None]:
    """Wrap the run of a page. No step is started in the background until every such run has ended."""
    with _pages_changed:
        _running_pages.add(threading.current_thread())
    try:
        yield
    finally:
        with _pages_changed:
            _running_pages.discard(threading.current_thread())
            _pages_changed.notify_all()
