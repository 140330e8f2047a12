"""The preparation of a visitor's other pages after the verdict."""

import gc
import threading
import weakref
from dataclasses import replace

import pytest

from components import background
from components.state import Visitor
from core.study.cache import Cache
from core.topics.calibration import sections as calibration
from core.topics.discrimination import sections as discrimination

SESSION = "session"


@pytest.fixture
def visitor(monkeypatch):
    monkeypatch.setattr(background, "MIN_ROWS", 0)
    visitor = Visitor.on_sample()
    methods = {"methods": ["discrimination", "calibration"]}
    visitor.workspace = replace(visitor.workspace, study=visitor.workspace.study.edit(methods))
    visitor.results().verdict()
    yield visitor
    background.stop(SESSION)


@pytest.fixture
def computed(visitor, monkeypatch):
    """The steps that are computed, and not recalled, from now on."""
    steps = []
    compute = Cache._compute

    def recording(cache, key, step):
        steps.append(key[0])
        return compute(cache, key, step)

    monkeypatch.setattr(Cache, "_compute", recording)
    return steps


def test_a_prepared_page_has_nothing_left_to_compute(visitor, computed):
    background.prepare_pages(SESSION, visitor).result(timeout=120)
    assert computed
    computed.clear()
    for section in (discrimination.finding, discrimination.curves, calibration.finding, calibration.by_horizon):
        assert list(section(visitor.results()))
    assert computed == []
    assert background.prepare_pages(SESSION, visitor) is None


def test_no_step_starts_while_a_page_is_running(visitor, computed):
    with background.paused():
        preparing = background.prepare_pages(SESSION, visitor)
        with pytest.raises(TimeoutError):
            preparing.result(timeout=0.3)
        assert computed == []
    preparing.result(timeout=120)
    assert computed


def test_a_page_can_finish_the_step_that_the_background_is_in(visitor, monkeypatch):
    inside, page_is_running = threading.Event(), threading.Event()

    def outer(_name):
        inside.set()
        page_is_running.wait(timeout=60)
        return visitor.cache.call(str.upper, "inner"), threading.current_thread()

    monkeypatch.setattr(background, "_LONGEST_PAUSE_SECONDS", 600)
    monkeypatch.setattr(background, "_sections", lambda _: [lambda results: [results.cached(outer, "step")]])
    preparing = background.prepare_pages(SESSION, visitor)
    assert inside.wait(timeout=60)
    with background.paused():
        page_is_running.set()
        text, thread = visitor.cache.call(outer, "step")
    preparing.result(timeout=120)
    assert text == "INNER"
    assert thread is not threading.current_thread()


def test_a_change_of_the_study_stops_it(visitor, computed):
    before = visitor.workspace
    with background.paused():
        preparing = background.prepare_pages(SESSION, visitor)
        visitor.workspace = replace(before, study=before.study.edit({"methods": ["cohorts"]}))
    preparing.result(timeout=120)
    assert computed == []


def test_erased_work_is_let_go_even_while_a_page_is_running(visitor, computed):
    erased = visitor.copy()
    cache = weakref.ref(erased.cache)
    with background.paused():
        preparing = background.prepare_pages(SESSION, erased)
        background.stop(SESSION)
        preparing.result(timeout=30)
    del erased
    gc.collect()
    assert cache() is None
    assert computed == []


def test_a_small_panel_is_not_prepared():
    assert background.prepare_pages(SESSION, Visitor.on_sample()) is None
