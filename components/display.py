"""Messages, tabs and downloads as every page shows them. All text given here is plain, and is escaped here."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from core.errors import InputError, NotApplicable, Remedy
from core.topics.topic import Topic

from . import labels, navigation, state
from .text import escape


def finding(sentence: str) -> None:
    """The sentence that a page opens with."""
    st.subheader(escape(sentence), anchor=False)


def sentence(text: str) -> None:
    st.markdown(escape(text))


def note(text: str) -> None:
    st.caption(escape(text))


def warning(text: str, remedies: Iterable[Remedy] = (), keys: tuple[str, ...] = ()) -> None:
    st.warning(escape(labels.with_controls(text, keys)))
    remedy_buttons(remedies, text)


def error(fault: InputError) -> None:
    st.error(escape(labels.with_controls(fault.message, fault.keys)))
    remedy_buttons(fault.remedies, f"error {fault}")


def remedy_buttons(remedies: Iterable[Remedy], about: str) -> None:
    if offered := list(remedies):
        with st.container(horizontal=True):
            for place, remedy in enumerate(offered):
                key = f"remedy {place} {about}"
                st.button(escape(remedy.label), key=key, on_click=state.change, args=(remedy.changes,))


@contextmanager
def unless_not_applicable() -> Iterator[None]:
    """Where a step gives up, say what is missing, link to the page where it is set, and go on below."""
    try:
        yield
    except NotApplicable as stop:
        st.info(escape(labels.with_controls(stop.message, stop.keys)))
        remedy_buttons(stop.remedies, stop.message)
        navigation.links_to_set(stop.keys)


def require(topic: Topic) -> None:
    """Give up if the topic's method is switched off."""
    results = state.results()
    results.panel()
    if not topic.is_on(results):
        switch_on = Remedy("Switch it on", {"methods": [*results.study.methods, topic.method]})
        raise NotApplicable("This method is switched off.", [switch_on], ("methods",))


def tabs(key: str, parts: Mapping[str, Callable[[], object]]) -> None:
    """Only the open tab is computed. The open one is remembered across visits to other pages."""
    remembered = f"open tab of {key}"
    if f"tabs {key}" not in st.session_state:
        # Fixed for the length of the visit, as tabs whose default changes are drawn anew.
        st.session_state[f"first tab of {key}"] = st.query_params.get(navigation.TAB, st.session_state.get(remembered))
    first = st.session_state.get(f"first tab of {key}")
    shown = st.tabs(list(parts), key=f"tabs {key}", default=first if first in parts else None, on_change="rerun")
    for tab, (label, show) in zip(shown, parts.items(), strict=True):
        if tab.open:
            st.session_state[remembered] = label
            with tab, unless_not_applicable():
                show()


def download(label: str, content: Callable[[], bytes | str], file_name: str, **more: Any) -> None:
    """`content` runs on the click, in another thread, so it cannot read the visitor's state. No page is rerun."""
    key = f"download {file_name}"
    st.download_button(label, content, file_name, key=key, on_click="ignore", icon=":material/download:", **more)
