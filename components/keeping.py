"""Undo, Save and Erase, which are at the top of every page, and the notice that work is gone."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from core.reading import limits
from core.study.saved_file import study_text, write_saved
from core.study.workspace import Workspace
from core.words import listing

from . import display, housekeeping, labels, state
from .text import escape

_UNDO_MESSAGE = "undo message"


def undo_button() -> None:
    # The message is a caption, because a toast would cover the button.
    st.caption(escape(st.session_state.pop(_UNDO_MESSAGE, "")), width="content")
    st.button("Undo", key="undo", icon=":material/undo:", disabled=not state.visitor().past, on_click=_undo)


def _undo() -> None:
    undone = state.workspace()
    state.undo()
    if undone is not state.workspace():
        st.session_state[_UNDO_MESSAGE] = _undo_message(undone, state.workspace())


def _undo_message(undone: Workspace, restored: Workspace) -> str:
    """A sentence that names what was undone, because the change may have been made on another page."""
    if restored.panel is not undone.panel:
        if restored.forgotten_panel is not None:
            return f'Back to the study of "{restored.forgotten_panel}".'
        if restored.panel is None:
            return "The upload is taken back."
        return f'Back to "{restored.panel.name}".'
    keys = list(_differing_keys(undone.study.as_dict(), restored.study.as_dict()))
    if not restored.study.sets("columns") or not undone.study.sets("columns"):
        # The first change also writes the guesses into the study.
        keys = [key for key in keys if labels.page_of(key) != "data"] or ["columns"]
    if len(keys) == 1 and labels.control_of(keys[0]):
        return f"“{labels.control_of(keys[0])}” is as it was, on the {labels.page_of(keys[0]).title()} page."
    pages = dict.fromkeys(labels.page_of(key).title() for key in keys) or ["Data"]
    noun = "pages" if len(pages) > 1 else "page"
    return f"The last change is taken back, on the {listing(pages)} {noun}."


def _differing_keys(first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[str]:
    """The dotted paths of the keys whose values differ between two nested mappings."""
    for key in {**first, **second}:
        first_value, second_value = first.get(key, {}), second.get(key, {})
        if isinstance(first_value, Mapping) and isinstance(second_value, Mapping):
            yield from (f"{key}.{inner}" for inner in _differing_keys(first_value, second_value))
        elif first_value != second_value:
            yield key


def save_menu() -> None:
    visitor, files = state.visitor(), state.files()
    with st.popover("Save", icon=":material/save:", key="save", disabled=files is None):
        if files is None:
            return
        stem = PurePosixPath(files.name).stem
        fits = sum(len(upload.content) for upload in state.workspace().uploads()) <= limits.MAX_BYTES
        display.download(
            "Study and data",
            lambda: write_saved(visitor.results(), visitor.workspace.unplaced()),
            f"{stem}.defaultlab.zip",
            type="primary",
            width="stretch",
            disabled=not fits,
        )
        display.download("Study only", lambda: study_text(visitor.results()), f"{stem}.toml", width="stretch")
        display.note("To go on later, drop the file on the Data page.")
        if not fits:
            display.note("Together the files are over the limit of 2 GB, so keep them beside the study.")


def erase_menu() -> None:
    """A button that erases the visitor's data from the server, after one confirmation."""
    has_work = any(tab.visitor.has_work for tab in housekeeping.own_tabs())
    # The key changes with the erasure, which closes the menu.
    with st.popover("Erase", icon=":material/delete:", key=f"erase {has_work}", disabled=not has_work):
        display.sentence(
            "The server keeps your files and your study in its memory while this page is open, and for "
            f"{housekeeping.kept_work.retention.in_words()} afterwards. Erasing removes them now, from every tab "
            "of this browser. Undo cannot bring them back, so save what you need first."
        )
        if st.button("Erase my data now", type="primary"):
            housekeeping.erase()


def missing_panel_notice() -> None:
    """Say why there is no panel, and offer the ways to go on."""
    if state.workspace().just_loaded:
        st.info("The study is loaded. Now upload its panel, on the Data page.")
    elif state.workspace().uploads():
        st.info("There is no panel yet. Upload one on the Data page.")
    elif housekeeping.current_tab().after_erasure:
        st.success("Your files, your study and their results are erased from the server.")
    else:
        st.warning(
            "Your file is no longer here, and nor is your study. The server keeps them for the browser and the "
            f"person who uploaded them, for {housekeeping.kept_work.retention.in_words()} after the page closes. "
            "They go sooner if the server restarts, if it runs short of memory, or if you erase them. "
            "To go on, drop the file that you saved, or your panel, on the Data page."
        )
    with st.container(horizontal=True):
        latest = housekeeping.own_tabs()[0].visitor.workspace
        if latest.files is not None and latest.has_own_panel:
            label = f'Go on with "{latest.files.name}", from another tab'
            st.button(escape(label), on_click=state.move_to, args=(latest,))
        st.button("Use the simulated sample instead", on_click=state.use_sample)
