"""One visitor's private state: their files, their study, their Undo history and their cache of results."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import streamlit as st

from core.errors import InputError, Remedy
from core.reading.upload import Upload
from core.study import intake
from core.study.cache import Cache
from core.study.lineup import Unticked, with_own_rating_in_use
from core.study.pipeline import Files
from core.study.sample_study import sample_files, sample_study
from core.study.study import Study
from core.study.workspace import Workspace, undoable
from core.topics.analysis import Analysis


@dataclass(frozen=True, eq=False)
class Scoring:
    """What the Score page holds. It is no part of the workspace, so scoring never changes the study or Undo."""

    model: Upload | None = None
    borrowers: Upload | None = None
    study: Study = field(default_factory=Study)
    """The study that says how to read the borrowers' file, if that differs from the development file."""
    companions: Mapping[str, Upload] = field(default_factory=dict)
    answers: tuple[Remedy, ...] = ()
    """The answers to questions about this one file, such as which sheet to read."""

    def reading(self) -> Study:
        """The study with the answers applied."""
        study = self.study
        for answer in self.answers:
            study = study.edit(answer.changes)
        return study

    def uploads(self) -> set[Upload]:
        return {upload for upload in (self.model, self.borrowers, *self.companions.values()) if upload is not None}


@dataclass
class Visitor:
    """The work in one browser tab."""

    workspace: Workspace
    cache: Cache = field(default_factory=Cache)
    past: tuple[Workspace, ...] = ()
    """The workspaces that Undo can bring back, oldest first."""
    unticked: dict[str, Unticked] = field(default_factory=dict)
    """The unticked models that ticking again would restore, keyed by the name of the panel's file."""
    scoring: Scoring = field(default_factory=Scoring)
    last_upload: intake.Intake | None = None
    """What became of the files that were last uploaded. The next change clears it."""
    refusal: InputError | None = None
    """Why the last edit or upload was refused, until the page has shown it."""
    _results: Analysis | None = None

    @classmethod
    def on_sample(cls) -> "Visitor":
        sample = _sample_workspace()
        return cls(sample, _cache_for(sample))

    @classmethod
    def without_panel(cls) -> "Visitor":
        return cls(Workspace(None, Study()))

    @property
    def has_work(self) -> bool:
        """Whether the visitor has uploaded or changed anything."""
        return bool(self.past or self.uploads())

    def uploads(self) -> set[Upload]:
        """Every file that the visitor holds in memory, including those that only Undo needs."""
        in_studies = {upload for workspace in (*self.past, self.workspace) for upload in workspace.uploads()}
        return in_studies | self.scoring.uploads()

    def results(self) -> Analysis:
        files = self.workspace.files
        study = self.workspace.study
        if files is None:
            raise InputError("There is no panel yet. Upload one on the Data page.")
        if self._results is None or self._results.given is not study or self._results.files is not files:
            self._results = Analysis(files, study, self.cache)
        return self._results

    def copy(self) -> "Visitor":
        """Copy this work for a reloaded page or a second tab. Later changes to one copy do not affect the other."""
        return Visitor(self.workspace, self.cache.copy(), self.past, dict(self.unticked), self.scoring)

    def without_results(self) -> "Visitor":
        """The same files, study and Undo history, without what was computed from them."""
        return replace(self.copy(), cache=_cache_for(self.workspace))


class _Click(threading.local):
    """Whether the current click has changed anything yet, so that all its changes make one step of Undo.

    A click's callbacks and the run of the page that follows them share a thread.
    """

    has_changed = False


_click = _Click()


@cache
def finished_sample() -> tuple[Files, Cache]:
    """The simulated sample's files, and a cache that holds its verdict. This is all that visitors share."""
    sample = sample_files()
    steps = Cache()
    Analysis(sample, sample_study(), steps).verdict()
    return sample, steps


def _sample_workspace() -> Workspace:
    sample, _ = finished_sample()
    return Workspace(sample, sample_study())


def _cache_for(workspace: Workspace) -> Cache:
    """A new cache, which starts with the sample's results if the workspace is on the sample."""
    sample, steps = finished_sample()
    return steps.copy() if workspace.panel is sample.panel else Cache()


def visitor() -> Visitor:
    current: Visitor = st.session_state.visitor
    return current


@contextmanager
def run() -> Iterator[None]:
    """Wrap one run of a page: trim the cache before it, and close the click's step of Undo after it."""
    visitor().cache.trim()
    visitor()._results = None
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
    """Make `new` the workspace, as a step of Undo. `cache` holds what has been computed on a new panel already."""
    current = visitor()
    past = current.past
    if not _click.has_changed:
        past = (*past, current.workspace)
    current.past = undoable(past, new)
    _click.has_changed = True
    _show(new, cache)


def undo() -> None:
    current = visitor()
    if current.past:
        earlier = current.past[-1]
        current.past = current.past[:-1]
        _show(earlier)


def _show(new: Workspace, cache: Cache | None = None) -> None:
    current = visitor()
    if new.panel is not current.workspace.panel:
        current.cache = cache or _cache_for(new)
        current._results = None
    current.workspace = new
    current.last_upload = None


def change(changes: Mapping[str, Any]) -> None:
    """Merge `changes` into the study. If they are invalid, the study is unchanged and the shell shows why."""
    before = workspace().study
    with suppress(InputError):
        before = results().mapped()
    with refusals():
        after = with_own_rating_in_use(before, before.edit(changes))
        if after.chosen() != before.chosen():
            move_to(replace(workspace(), study=after))


def fill_in(changes: Mapping[str, Any]) -> None:
    """Write a page's default into the study. This is not a step of Undo, because the page would only repeat it."""
    _click.has_changed = True
    change(changes)


@contextmanager
def refusals() -> Iterator[None]:
    """Catch an `InputError` in a callback, and keep it for the shell to show."""
    try:
        yield
    except InputError as refusal:
        visitor().refusal = refusal


def take_refusal() -> InputError | None:
    current = visitor()
    refusal = current.refusal
    current.refusal = None
    return refusal


def take_in(uploads: Sequence[Upload]) -> None:
    """Add the files that were dropped on the uploader to the workspace."""
    current = visitor()
    with refusals():
        taken = intake.take_in(current.workspace, uploads, current.cache)
        if taken.workspace is not current.workspace:
            move_to(taken.workspace, current.cache.of_files(taken.workspace.uploads()))
            current.last_upload = taken
        if taken.refusals:
            raise InputError(" ".join(taken.refusals))


def use_companion(key: str, upload: Upload) -> None:
    """Add a series or a file of events to the study, under `key` in its `companions`."""
    hold(upload)
    change(workspace().study.with_file(key, upload.name))


def hold(upload: Upload) -> None:
    """Add an upload to the workspace's companion files, so that the study can then refer to it by name."""
    move_to(workspace().holding(upload))


def start_afresh() -> None:
    """Keep the panel, but discard the study and go back to the guessed mapping."""
    kept = files()
    if kept and kept.simulated:
        use_sample()
    else:
        move_to(intake.without_choices(workspace()))


def use_sample() -> None:
    move_to(_sample_workspace())
