"""Which work a new session is given, and what is freed when one ends. Freeing takes private parts of Streamlit."""

import base64
import gc
import inspect
import time
import weakref
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import streamlit as st
from streamlit.runtime import Runtime
from streamlit.testing.v1 import AppTest

from components import browser, housekeeping, state
from components.kept_work import KeptWork, Retention
from core.reading.upload import Upload
from core.study.pipeline import Files
from core.study.study import Study
from core.study.workspace import Workspace


def page():
    import numpy as np
    import streamlit as st

    from components import housekeeping, state

    housekeeping.note_visit()
    st.session_state["result"] = state.visitor().cache.call(np.zeros, 3)
    if st.button("Erase", on_click=len, args=[st.session_state["result"]]):
        housekeeping.erase()


@pytest.fixture(autouse=True)
def client(monkeypatch):
    """What the browser sends, to a server that has no visitors yet and on which no session is connected."""
    client = SimpleNamespace(context=SimpleNamespace(cookies={"defaultlab_browser": "a" * 64}, headers={}), user={})
    server = Mock(**{"is_active_session.return_value": False})
    monkeypatch.setattr(browser, "st", client)
    monkeypatch.setattr(housekeeping, "runtime", SimpleNamespace(get_instance=lambda: server))
    monkeypatch.setattr(housekeeping, "_sessions", {})
    monkeypatch.setattr(housekeeping, "kept_work", KeptWork(Retention()))
    return client


def visit(panel=None, address=None):
    app = AppTest.from_function(page, default_timeout=60)
    app.query_params.update(address or {})
    if panel:
        app.session_state["visitor"] = state.Visitor(Workspace(Files(Upload(panel, b"firm,year")), Study()))
    assert not app.run().exception
    return app


def shown(app):
    files = app.session_state["visitor"].workspace.files
    if files is None:
        return "nothing"
    return "the sample" if files.simulated else files.name


def sweep(seconds_later):
    now = time.monotonic() + seconds_later
    housekeeping._end_disconnected_sessions(now)
    housekeeping.kept_work.drop_expired(now)
    gc.collect()


def test_results_go_after_two_minutes_and_the_files_after_twelve_hours():
    app = visit("book.csv")
    result = weakref.ref(app.session_state["result"])
    panel = weakref.ref(app.session_state["visitor"].workspace.panel)
    sweep(10)
    assert result() is not None
    sweep(121)
    assert result() is None
    sweep(11 * 3600)
    assert panel() is not None
    sweep(13 * 3600)
    assert panel() is None


def test_erasing_frees_the_files_of_closed_tabs_too():
    closed = weakref.ref(visit("old.csv").session_state["visitor"].workspace.panel)
    sweep(121)
    app = visit("book.csv")
    panel = weakref.ref(app.session_state["visitor"].workspace.panel)
    assert shown(app.button[0].click().run()) == "nothing"
    gc.collect()
    assert (closed(), panel()) == (None, None)


def test_an_address_finds_its_own_tab_and_a_bare_one_the_latest():
    address = dict(visit("first.csv").query_params)
    visit("second.csv")
    assert shown(visit()) == "second.csv"
    assert shown(visit(address=address)) == "first.csv"
    assert shown(visit(address=address | {"work": "dropped"})) == "nothing"


def test_a_bare_address_does_not_put_the_sample_in_place_of_a_lost_panel(client):
    assert shown(visit()) == "the sample"
    client.context.cookies[browser._own_panel_cookie(browser.owner())] = "1"
    assert shown(visit()) == "nothing"


def by_login(client, name):
    client.user = {"sub": name, "iat": time.monotonic()}


def by_header(client, name):
    client.context.headers["x-forwarded-user"] = name


def by_password(client, name):
    client.context.headers["authorization"] = "Basic " + base64.b64encode(f"{name}:{time.time()}".encode()).decode()


@pytest.mark.parametrize("sign_in", [by_login, by_header, by_password])
def test_work_belongs_to_the_person_as_well_as_the_browser(client, sign_in):
    sign_in(client, "analyst")
    app = visit("book.csv")
    address = dict(app.query_params)

    sign_in(client, "validator")
    assert shown(app.run()) == "nothing"
    assert shown(visit(address=address)) == "nothing"

    sign_in(client, "analyst")
    assert shown(visit(address=address)) == "book.csv"
    client.context.cookies["defaultlab_browser"] = "b" * 64
    assert shown(visit(address=address)) == "nothing"


def test_the_server_still_tells_and_closes_sessions_by_their_id():
    for method in (Runtime.is_active_session, Runtime.close_session):
        assert list(inspect.signature(method).parameters) == ["self", "session_id"]
    assert st.get_option("server.disconnectedSessionTTL") == 120
