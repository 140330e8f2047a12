"""Undo and Save, at the top of every page."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from core.reading import limits
from core.study.saved_file import study_text, write_saved
from core.study.workspace import Workspace
from core.words import listing

from . import display, labels, state
from .text import escape

_TAKEN_BACK = "taken back"


def undo_button() -> None:
    past = state.visitor().past
    # A toast would cover the button.
    st.caption(escape(st.session_state.pop(_TAKEN_BACK, "")), width="content")
    st.button("Undo", key="undo", icon=":material/undo:", disabled=not past, on_click=_undo)


def _undo() -> None:
    """The change may have been made on another page, so it is named."""
    undone = state.workspace()
    state.undo()
    if undone is not state.workspace():
        st.session_state[_TAKEN_BACK] = _taken_back(undone, state.workspace())


def _taken_back(undone: Workspace, now: Workspace) -> str:
    if now.panel is not undone.panel:
        return "The upload is taken back." if now.panel is None else f'Back to "{now.panel.name}".'
    keys = list(_differences(undone.study.as_dict(), now.study.as_dict()))
    if not now.study.sets("columns") or not undone.study.sets("columns"):
        # The first change also writes the guesses into the study.
        keys = [key for key in keys if labels.page_of(key) != "data"] or ["columns"]
    if len(keys) == 1 and (control := labels.control_of(keys[0])):
        return f"“{control}” is as it was, on the {labels.page_of(keys[0]).title()} page."
    pages = dict.fromkeys(labels.page_of(key).title() for key in keys) or ["Data"]
    return f"The last change is taken back, on the {listing(pages)} page{'s' * (len(pages) > 1)}."


def _differences(one: Mapping[str, Any], other: Mapping[str, Any]) -> Iterator[str]:
    for key in {**one, **other}:
        mine, theirs = one.get(key, {}), other.get(key, {})
        if isinstance(mine, Mapping) and isinstance(theirs, Mapping):
            yield from (f"{key}.{inner}" for inner in _differences(mine, theirs))
        elif mine != theirs:
            yield key


def save_menu() -> None:
    visitor, files = state.visitor(), state.files()
    with st.popover("Save", icon=":material/save:", key="save", disabled=files is None):
        if files is None:
            return
        stem = PurePosixPath(files.name).stem
        fits = sum(len(upload.content) for upload in state.workspace().uploads()) <= limits.MOST_BYTES
        display.download(
            "Study and data",
            lambda: write_saved(visitor.results()),
            f"{stem}.defaultlab.zip",
            type="primary",
            width="stretch",
            disabled=not fits,
        )
        display.download("Study only", lambda: study_text(visitor.results()), f"{stem}.toml", width="stretch")
        display.note("To go on later, drop the file on the Data page.")
        if not fits:
            display.note("Together the files are over the limit of 2 GB, so keep them beside the study.")
