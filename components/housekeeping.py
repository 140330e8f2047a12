"""What the server does apart from any visitor: it starts warm, and frees the memory of those who have left."""

import asyncio
import ctypes
import gc
import sys
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from types import ModuleType
from typing import Any

import pyarrow as pa
import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from core.report.figures.look import figure
from core.work import workers

from . import state

_SWEEP_SECONDS = 2

_last_seen: dict[str, float] = {}
_states: dict[str, Any] = {}
"""Both by session."""


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    with workers():
        state.finished_sample()
        # Plotly loads most of itself for its first figure.
        figure([{"type": "scatter"}]).to_json()
        # Frozen, the libraries are spared the collection that follows each run.
        gc.freeze()
        sweeper = asyncio.create_task(_sweep())
        yield
    sweeper.cancel()


def note_visit() -> None:
    if context := get_script_run_ctx():
        _last_seen[context.session_id] = time.monotonic()
        _states[context.session_id] = context.session_state


async def _sweep() -> None:
    """Close a session just before it expires. Streamlit would keep an expired one's data until another ends."""
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        server, now = runtime.get_instance(), time.monotonic()
        _last_seen.update(dict.fromkeys(filter(server.is_active_session, list(_last_seen)), now))
        patience = max(st.get_option("server.disconnectedSessionTTL") - 2 * _SWEEP_SECONDS, 0)
        if gone := [session for session, seen in _last_seen.copy().items() if now - seen > patience]:
            for session in gone:
                del _last_seen[session]
                server.close_session(session)
                _empty(_states.pop(session))
            if not _last_seen:
                # The last page that ran is kept as the main module, with all its variables.
                sys.modules["__main__"] = ModuleType("__main__")
            await asyncio.sleep(_SWEEP_SECONDS)
            _return_memory()


def _empty(session_state: Any) -> None:
    """Streamlit's main loop holds on to the last session that it served, and has no public way to empty one."""
    with suppress(AttributeError):
        session_state._state._new_widget_state.widget_metadata.clear()
        session_state._state.clear()


def _return_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    # Only glibc has this call, and only it needs to be asked.
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
