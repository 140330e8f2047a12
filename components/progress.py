"""Shows long work at the top of the page."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import streamlit as st

from core.work import Advance

from .text import escape

_PATIENCE = 0.5
"""Seconds of work before anything is shown, and between updates, so that quick steps do not flicker."""


class Progress:
    """A `core.work.Watcher`. It keeps one place on the page, so that nothing below it is redrawn."""

    def __init__(self) -> None:
        self._place = st.empty()
        self._busy = False

    @contextmanager
    def __call__(self, label: str) -> Iterator[Advance]:
        shown_at = time.monotonic()

        def advance(share: float) -> None:
            nonlocal shown_at
            if time.monotonic() - shown_at > _PATIENCE:
                shown_at = time.monotonic()
                self._place.progress(share, escape(label))

        if self._busy:
            yield advance
            return
        self._busy = True
        try:
            with ExitStack() as stack:
                with self._place:
                    stack.enter_context(st.spinner(f"{escape(label)}…", show_time=True))
                yield advance
        finally:
            self._busy = False
        self._place.empty()
