"""Freeing a visitor's data takes parts of Streamlit that are not public. These fail where a new version moves them."""

import gc
import inspect
import weakref
from unittest.mock import Mock

import streamlit as st
from streamlit.runtime import Runtime
from streamlit.testing.v1 import AppTest

from components import housekeeping


def page():
    import numpy as np
    import streamlit as st

    from components import housekeeping

    housekeeping.note_visit()
    st.session_state["panel"] = np.zeros(3)
    st.button("Run", on_click=print, args=[st.session_state["panel"]])


def test_emptying_a_session_frees_what_its_state_and_its_widgets_held(monkeypatch):
    monkeypatch.setattr(housekeeping, "_sessions", {})
    app = AppTest.from_function(page, default_timeout=60).run()
    (session,) = housekeeping._sessions.values()
    panel = weakref.ref(app.session_state["panel"])
    assert session.state._state._new_widget_state.widget_metadata

    monkeypatch.setattr(housekeeping.runtime, "get_instance", Mock())
    housekeeping._free_session_data("any", session.state)
    gc.collect()

    assert panel() is None


def test_the_server_still_tells_and_closes_sessions_by_their_id():
    for method in (Runtime.is_active_session, Runtime.close_session):
        assert list(inspect.signature(method).parameters) == ["self", "session_id"]
    assert st.get_option("server.disconnectedSessionTTL") > 0
