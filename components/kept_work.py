"""The work of every browser tab, which the server keeps in memory after the tab's page has closed."""

import math
import secrets
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

from core.errors import InputError
from core.reading.upload import Upload
from core.words import count

from .state import Visitor

_BYTES_PER_TAB = 500_000
"""An allowance for a tab's study and the steps of Undo, so that the number of tabs is bounded too."""


@dataclass(frozen=True)
class Retention:
    """How long the work of a closed page is kept, and how much memory all such work may take."""

    hours: float = 12
    gigabytes: float = 4

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "Retention":
        """The host's settings. Raise `InputError` if one is not a positive number."""
        return cls(
            hours=_positive_number(environment, "DEFAULTLAB_KEEP_HOURS", cls.hours),
            gigabytes=_positive_number(environment, "DEFAULTLAB_KEEP_GB", cls.gigabytes),
        )

    @property
    def seconds(self) -> float:
        return self.hours * 3600

    def in_words(self) -> str:
        """The time, such as "12 hours" or "90 minutes"."""
        if self.hours == int(self.hours):
            return count(int(self.hours), "hour")
        if self.seconds >= 60:
            return count(round(self.seconds / 60), "minute")
        return count(round(self.seconds), "second")


def _positive_number(environment: Mapping[str, str], name: str, default: float) -> float:
    text = environment.get(name, "").strip()
    if not text:
        return default
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(f'{name} is "{text}", but it must be a number above 0, such as {default} or 0.5.')
    return number


def _new_token() -> str:
    return secrets.token_hex(4)


@dataclass(eq=False)
class Tab:
    """The work in one browser tab. Times are seconds on the monotonic clock."""

    owner: str | None
    """The browser and the person, or None if the browser refuses cookies."""
    visitor: Visitor
    session_id: str | None
    """The Streamlit session that shows the work, or None once that session has ended."""
    last_connected: float = 0
    last_run: float = 0
    token: str = field(default_factory=_new_token)
    """The tab's name in its address. It opens nothing for another owner."""
    after_erasure: bool = False
    """Whether the tab began empty because its owner erased their data."""


class KeptWork:
    """All the tabs, by their owner and token. Any thread may call it."""

    def __init__(self, retention: Retention) -> None:
        self.retention = retention
        self._tabs: dict[tuple[str | None, str], Tab] = {}
        self._lock = threading.Lock()

    def add(self, tab: Tab) -> None:
        """Keep a tab, in place of any other that has its owner and token."""
        with self._lock:
            self._tabs[tab.owner, tab.token] = tab

    def resume(self, tab: Tab) -> None:
        """Keep a tab whose session has come back. If another page has taken its token meanwhile, it gets a new one."""
        with self._lock:
            if self._tabs.get((tab.owner, tab.token), tab) is not tab:
                tab.token = _new_token()
            self._tabs[tab.owner, tab.token] = tab

    def tabs_of(self, owner: str | None) -> list[Tab]:
        """The owner's tabs, latest first, with those that have an uploaded panel before all others."""
        if owner is None:
            return []
        with self._lock:
            tabs = [tab for tab in self._tabs.values() if tab.owner == owner]
        return sorted(tabs, key=lambda tab: (tab.visitor.workspace.has_own_panel, tab.last_run), reverse=True)

    def drop(self, tab: Tab) -> None:
        with self._lock:
            if self._tabs.get((tab.owner, tab.token)) is tab:
                del self._tabs[tab.owner, tab.token]

    def drop_expired(self, now: float) -> bool:
        """Drop the tabs that are past the limit of time or of memory, and return whether there were any.

        A tab that still has a session is never dropped, and its files do not count towards the limit.
        """
        with self._lock:
            live = [tab for tab in self._tabs.values() if tab.session_id is not None]
            idle = [tab for tab in self._tabs.values() if tab.session_id is None]
            reachable = [tab for tab in idle if tab.owner is not None]
            recent = [tab for tab in reachable if now - tab.last_connected <= self.retention.seconds]
            dropped = set(idle) - set(self._within_memory(recent, live))
            for tab in dropped:
                del self._tabs[tab.owner, tab.token]
        return bool(dropped)

    def _within_memory(self, idle: list[Tab], live: list[Tab]) -> list[Tab]:
        """The idle tabs that fit in the limit. The longest idle go first, after those that only showed the sample."""
        limit = self.retention.gigabytes * 1e9
        in_use = {upload for tab in live for upload in tab.visitor.uploads()}
        # A tab that could not fit even by itself must not push the others out.
        candidates = [tab for tab in idle if _bytes_of_tab(tab.visitor.uploads() - in_use) <= limit]
        candidates.sort(key=lambda tab: (tab.visitor.has_work, tab.last_connected), reverse=True)

        kept, counted, total = [], set(in_use), 0
        for tab in candidates:
            uploads = tab.visitor.uploads()
            total += _bytes_of_tab(uploads - counted)
            if total > limit:
                break
            counted |= uploads
            kept.append(tab)
        return kept


def _bytes_of_tab(uploads: set[Upload]) -> int:
    return _BYTES_PER_TAB + sum(len(upload.content) for upload in uploads)
