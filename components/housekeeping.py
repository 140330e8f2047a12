"""The life of a visitor's work on the server.

A new Streamlit session is given the work of its browser tab. Two minutes after a page has closed or lost its
connection, the session ends and its computed results are freed. The files and the study stay in `kept_work`.
"""

import asyncio
import ctypes
import gc
import os
import sys
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import pyarrow as pa
import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from core.errors import InputError
from core.exhibits.look import figure
from core.work import workers

from . import background, browser, state
from .kept_work import KeptWork, Retention, Tab

_SWEEP_SECONDS = 2
_TOKEN = "work"
"""The query parameter that names the tab, so that a reload or Back finds that tab's work and not another's."""
_OWN_DATA = "own-data"
"""The query parameter that says that the page was not about the sample. It outlasts a restart of the server."""
_TAB = "browser tab"
_JUST_ERASED = "just erased"


@dataclass
class _Session:
    state: Any
    tab: Tab


try:
    kept_work = KeptWork(Retention.from_environment(os.environ))
except InputError as bad_setting:
    sys.exit(bad_setting.message)

_sessions: dict[str, _Session] = {}
_memory_was_freed = threading.Event()


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    """Warm the server up before its first visitor, and sweep for as long as it runs."""
    with workers():
        state.finished_sample()
        # Plotly loads most of itself for its first figure.
        figure([{"type": "scatter"}]).to_json()
        # The collection that follows each run skips frozen objects, and so the libraries.
        gc.freeze()
        sweeper = asyncio.create_task(_sweep())
        yield
    sweeper.cancel()
    for session_id in _sessions.copy():
        background.stop(session_id)


def note_visit() -> None:
    """Give this session its work if it has none yet, and name the work in the address. Call it first in each run."""
    context = get_script_run_ctx()
    assert context is not None
    owner = browser.owner()
    if _TAB in st.session_state and owner not in (None, current_tab().owner):
        # Another person has signed in at the proxy, and Streamlit has resumed the first person's session for them.
        current_tab().session_id = None
        _free_session_data(context.session_id, context.session_state)

    if _TAB in st.session_state:
        tab = current_tab()
        kept_work.resume(tab)
    else:
        tab = _tab_for_new_session(owner, context.session_id)
        kept_work.add(tab)
        st.session_state[_TAB] = tab
        st.session_state.visitor = tab.visitor
    tab.last_run = tab.last_connected = time.monotonic()
    _sessions[context.session_id] = _Session(context.session_state, tab)
    _write_address(tab)


def prepare_other_pages() -> None:
    context = get_script_run_ctx()
    assert context is not None
    with suppress(InputError):  # The page itself reports a panel that cannot be built.
        background.prepare_pages(context.session_id, state.visitor())


def current_tab() -> Tab:
    tab: Tab = st.session_state[_TAB]
    return tab


def own_tabs() -> list[Tab]:
    """Every tab of this browser and person, open or closed, in the order of `KeptWork.tabs_of`."""
    return kept_work.tabs_of(current_tab().owner) or [current_tab()]


def _tab_for_new_session(owner: str | None, session_id: str) -> Tab:
    """The work that the address names, or else a copy of the owner's latest. The sample never replaces lost work."""
    if "visitor" in st.session_state:
        return Tab(owner, state.visitor(), session_id)
    if st.session_state.pop(_JUST_ERASED, False):
        return Tab(owner, state.Visitor.without_panel(), session_id, after_erasure=True)

    token = st.query_params.get(_TOKEN)
    earlier_tabs = kept_work.tabs_of(owner)
    for earlier in earlier_tabs:
        if earlier.token == token:
            tab = Tab(owner, earlier.visitor.copy(), session_id)
            if not _is_connected(earlier.session_id):
                tab.token = earlier.token
            return tab

    was_own_data = _OWN_DATA in st.query_params
    if was_own_data and token is not None:
        return Tab(owner, state.Visitor.without_panel(), session_id)

    visitor = earlier_tabs[0].visitor.copy() if earlier_tabs else state.Visitor.on_sample()
    if _is_on_sample(visitor) and (was_own_data or browser.had_own_panel(owner)):
        visitor = state.Visitor.without_panel()
    return Tab(owner, visitor, session_id)


def _is_on_sample(visitor: state.Visitor) -> bool:
    files = visitor.workspace.files
    return files is not None and files.simulated


def _write_address(tab: Tab) -> None:
    """Streamlit clears the query parameters at each change of page, so each run puts them back."""
    wanted = st.query_params.to_dict() | {_TOKEN: tab.token, _OWN_DATA: "1"}
    if _is_on_sample(tab.visitor):
        del wanted[_OWN_DATA]
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)


def erase() -> None:
    """Erase the files, studies and results of this browser and person, in all their tabs, and run the page again."""
    this_tab = current_tab()
    for tab in own_tabs():
        kept_work.drop(tab)
    for session_id, session in _sessions.copy().items():
        same_owner = this_tab.owner is not None and session.tab.owner == this_tab.owner
        if same_owner or session.tab is this_tab:
            _sessions.pop(session_id, None)
            _free_session_data(session_id, session.state)
    st.session_state[_JUST_ERASED] = True
    st.rerun()


def _is_connected(session_id: str | None) -> bool:
    return session_id is not None and runtime.get_instance().is_active_session(session_id)


async def _sweep() -> None:
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        # This comes first, so that a run which the last sweep stopped has had time to end.
        if _memory_was_freed.is_set():
            _memory_was_freed.clear()
            _return_freed_memory()
        now = time.monotonic()
        _end_disconnected_sessions(now)
        if kept_work.drop_expired(now):
            _memory_was_freed.set()


def _end_disconnected_sessions(now: float) -> None:
    """End each session just before it expires, because Streamlit keeps an expired one's data until another ends."""
    before_expiry = st.get_option("server.disconnectedSessionTTL") - 2 * _SWEEP_SECONDS
    grace_seconds = min(before_expiry, kept_work.retention.seconds)
    for session_id, session in _sessions.copy().items():
        tab = session.tab
        if _is_connected(session_id):
            tab.last_connected = now
        elif now - tab.last_connected > grace_seconds:
            _sessions.pop(session_id, None)
            runtime.get_instance().close_session(session_id)
            _free_session_data(session_id, session.state)
            tab.visitor = tab.visitor.without_results()
            tab.session_id = None


def _free_session_data(session_id: str, session_state: Any) -> None:
    """Let go of all that Streamlit holds for a session: its state, its widgets' callbacks, uploads and downloads."""
    background.stop(session_id)
    server = runtime.get_instance()
    server.uploaded_file_mgr.remove_session_files(session_id)
    server.media_file_mgr.clear_session_refs(session_id)
    server.media_file_mgr.remove_orphaned_files()
    # Streamlit's main loop holds on to the last session that it served, and has no public way to empty one.
    with suppress(AttributeError):
        session_state._state._new_widget_state.widget_metadata.clear()
        session_state._state.clear()
    _memory_was_freed.set()


def _return_freed_memory() -> None:
    """Hand freed memory back to the system. Only glibc has `malloc_trim`, and elsewhere that step is skipped."""
    if not _sessions:
        # Streamlit keeps the last page that ran as the main module, with all its variables.
        sys.modules["__main__"] = ModuleType("__main__")
    # A file that was built for a download is deleted only by the second call after its session has ended.
    runtime.get_instance().media_file_mgr.remove_orphaned_files()
    gc.collect()
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
