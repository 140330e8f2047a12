"""Shows long work at the top of the page."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import streamlit as st

from core.work import Advance, watched_by

from .text import escape

_PATIENCE = 0.5
"""Seconds between updates of the bar, and before the first, so that quick steps do not flicker."""


class Progress:
    """A spinner for the whole page, as short steps also add up to a wait, and a bar for work that counts its parts.

    Each keeps one place on the page, so that nothing below is redrawn.
    """

    def __init__(self) -> None:
        self._spinner, self._bar = st.empty(), st.empty()
        self._depth = 0

    @contextmanager
    def shown(self) -> Iterator[None]:
        with ExitStack() as stack:
            with self._spinner:
                stack.enter_context(st.spinner("Working…", show_time=True))
            stack.enter_context(watched_by(self._stage))
            yield

    @contextmanager
    def _stage(self, label: str) -> Iterator[Advance]:
        shown_at = time.monotonic()

        def advance(share: float) -> None:
            nonlocal shown_at
            if time.monotonic() - shown_at > _PATIENCE:
                shown_at = time.monotonic()
                self._bar.progress(share, escape(label), width=300)

        self._depth += 1
        try:
            yield advance
        finally:
            self._depth -= 1
        if not self._depth:
            # Also where no bar was shown: Streamlit heeds a new click only when the page writes something.
            self._bar.empty()
