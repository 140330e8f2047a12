"""What one visitor has: files, a study, what Undo can bring back, and a cache. No other visitor sees them."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import streamlit as st

from core.errors import InputError
from core.reading.upload import Upload
from core.study import intake
from core.study.cache import Cache
from core.study.lineup import with_own_rating_in_use
from core.study.pipeline import Files
from core.study.sample_study import sample_files, sample_study
from core.study.study import Study
from core.study.workspace import Workspace, undoable
from core.topics.analysis import Analysis

_OWN_DATA = "own-data"


@dataclass
class Visitor:
    workspace: Workspace
    cache: Cache = field(default_factory=Cache)
    past: tuple[Workspace, ...] = ()
    last_upload: intake.Intake | None = None
    """Until the next change."""
    refusal: InputError | None = None
    _results: Analysis | None = None

    def results(self) -> Analysis:
        files, study = self.workspace.files, self.workspace.study
        if files is None:
            raise InputError("There is no panel yet. Upload one on the Data page.")
        if self._results is None or self._results.given is not study or self._results.files is not files:
            self._results = Analysis(files, study, self.cache)
        return self._results

    def successor(self) -> "Visitor":
        """For a reloaded page or a second tab, which goes its own way from here."""
        return Visitor(self.workspace, self.cache.copy(), self.past)


class _Click(threading.local):
    """A click's callbacks and the run after them share a thread. All that they change is one step for Undo."""

    has_changed = False


_click = _Click()


@cache
def finished_sample() -> tuple[Files, Cache]:
    """The simulated files with their verdict worked out. It is all that visitors share, and none can add to it."""
    sample, steps = sample_files(), Cache()
    Analysis(sample, sample_study(), steps).verdict()
    return sample, steps


def _cache_for(workspace: Workspace) -> Cache:
    sample, steps = finished_sample()
    return steps.copy() if workspace.panel is sample.panel else Cache()


def visitor() -> Visitor:
    current: Visitor = st.session_state.visitor
    return current


def arrive(earlier: Callable[[], Visitor | None]) -> Visitor:
    """A reload starts a new session. Where its work is gone, the address recalls that it was not the sample."""
    if "visitor" not in st.session_state:
        if found := earlier():
            st.session_state.visitor = found.successor()
        else:
            lost = _OWN_DATA in st.query_params
            start = Workspace(None, Study()) if lost else Workspace(finished_sample()[0], sample_study())
            st.session_state.visitor = Visitor(start, _cache_for(start))
    return visitor()


@contextmanager
def run() -> Iterator[None]:
    visitor().cache.trim()
    visitor()._results = None
    own_data = workspace().files is None or workspace().has_own_panel
    if own_data and _OWN_DATA not in st.query_params:
        st.query_params[_OWN_DATA] = "1"
    elif not own_data and _OWN_DATA in st.query_params:
        del st.query_params[_OWN_DATA]
    try:
        yield
    finally:
        _click.has_changed = False


def workspace() -> Workspace:
    return visitor().workspace


def files() -> Files | None:
    return workspace().files


def results() -> Analysis:
    return visitor().results()


def study() -> Study:
    """The study, with its guesses filled in."""
    return results().study


def move_to(new: Workspace, cache: Cache | None = None) -> None:
    """Every change comes through here. `cache` holds what is known of a new panel already."""
    current = visitor()
    current.past = undoable(current.past if _click.has_changed else (*current.past, current.workspace), new)
    _click.has_changed = True
    _show(new, cache)


def undo() -> None:
    current = visitor()
    if current.past:
        earlier, current.past = current.past[-1], current.past[:-1]
        _show(earlier)


def instead(new: Workspace) -> None:
    """In place of the last change."""
    undo()
    move_to(new)


def _show(new: Workspace, cache: Cache | None = None) -> None:
    current = visitor()
    if new.panel is not current.workspace.panel:
        current.cache, current._results = cache or _cache_for(new), None
    current.workspace, current.last_upload = new, None


def change(changes: Mapping[str, Any]) -> None:
    """Edit the study. A change that it refuses is reported, and leaves it as it was."""
    before = workspace().study
    with suppress(InputError):
        before = results().mapped()
    with refusals():
        if (after := with_own_rating_in_use(before, before.edit(changes))).chosen() != before.chosen():
            move_to(replace(workspace(), study=after))


def fill_in(changes: Mapping[str, Any]) -> None:
    """A page's own default. It is no step for Undo, as the page would only take that step again."""
    _click.has_changed = True
    change(changes)


@contextmanager
def refusals() -> Iterator[None]:
    """Bad input in a callback is kept for the shell to show."""
    try:
        yield
    except InputError as refusal:
        visitor().refusal = refusal


def take_refusal() -> InputError | None:
    current = visitor()
    refusal, current.refusal = current.refusal, None
    return refusal


def take_in(uploads: Sequence[Upload]) -> None:
    """Whatever was dropped on the uploader."""
    current = visitor()
    with refusals():
        taken = intake.take_in(current.workspace, uploads, current.cache)
        if taken.workspace is not current.workspace:
            move_to(taken.workspace, current.cache.of_files(taken.workspace.uploads()))
            current.last_upload = taken
        if taken.refusals:
            raise InputError(" ".join(taken.refusals))


def use_companion(key: str, upload: Upload) -> None:
    """Add a series or a file of events, under this key of the study's `companions`."""
    hold(upload)
    change(workspace().study.with_file(key, upload.name))


def hold(upload: Upload) -> None:
    """Keep a file for the study to name."""
    move_to(workspace().holding(upload))


def start_afresh() -> None:
    """Keep the file, and go back to the guesses."""
    if (kept := files()) and kept.simulated:
        use_sample()
    else:
        move_to(Workspace(kept, intake.first_study(), workspace().spare, guessed=True))


def use_sample() -> None:
    move_to(Workspace(finished_sample()[0], sample_study()))
