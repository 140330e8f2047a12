"""What the server does apart from any visitor: it starts warm, and frees the memory of those who have left."""

import asyncio
import ctypes
import gc
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import pyarrow as pa
import streamlit as st
from streamlit import runtime

from core.report.figures.look import figure
from core.work import workers

from . import state

_SWEEP_SECONDS = 5


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    # Plotly loads most of itself for its first figure. Frozen, the libraries are spared the collection after each run.
    figure([{"type": "scatter"}]).to_json()
    gc.freeze()
    sweeper = asyncio.create_task(_sweep())
    with workers():
        yield
    sweeper.cancel()


async def _sweep() -> None:
    """Streamlit drops an expired session only when another one ends, so the last visitor's data would stay."""
    last_seen: dict[str, float] = {}
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        now, present = time.monotonic(), runtime.get_instance().is_active_session
        earlier, visitors = last_seen, dict(state.VISITORS)
        last_seen = {session: now if present(session) else earlier.get(session, now) for session in visitors}
        for session, seen in last_seen.items():
            if now - seen > st.get_option("server.disconnectedSessionTTL"):
                state.VISITORS.pop(session).forget()
        del visitors
        if earlier.keys() - state.VISITORS.keys():
            _return_memory()


def _return_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    # Only glibc has this call, and only it needs to be asked.
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
