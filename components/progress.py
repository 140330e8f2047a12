"""The spinner and the progress bar at the top of the page."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import streamlit as st

from core.work import Advance, watched_by

from .text import escape

_UPDATE_SECONDS = 0.5
"""Seconds between updates of the bar, and before the first, so that quick steps do not flicker."""


class Progress:
    """Shows a spinner while the page runs, and a progress bar for work that reports its progress.

    Each has a fixed place on the page, so that nothing below is redrawn.
    """

    def __init__(self) -> None:
        self._spinner = st.empty()
        self._bar = st.empty()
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
            if time.monotonic() - shown_at > _UPDATE_SECONDS:
                shown_at = time.monotonic()
                self._bar.progress(share, escape(label), width=300)

        self._depth += 1
        try:
            yield advance
        finally:
            self._depth -= 1
        if not self._depth:
            # This runs even if no bar was shown, as Streamlit notices a new click only when the page writes.
            self._bar.empty()
