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
    """Show the sentence that a page opens with, as a heading."""
    st.subheader(escape(sentence), anchor=False)


def sentence(text: str) -> None:
    st.markdown(escape(text))


def note(text: str) -> None:
    st.caption(escape(text))


def warning(text: str, remedies: Iterable[Remedy] = (), keys: tuple[str, ...] = ()) -> None:
    """Show a warning that names the controls for the study's `keys`, with a button for each remedy."""
    st.warning(escape(labels.with_controls(text, keys)))
    remedy_buttons(remedies, text)


def error(fault: InputError) -> None:
    st.error(escape(labels.with_controls(fault.message, fault.keys)))
    remedy_buttons(fault.remedies, f"error {fault}")


def remedy_buttons(remedies: Iterable[Remedy], about: str) -> None:
    """Show a button for each remedy. `about` is any text that tells these buttons from others on the page."""
    if offered := list(remedies):
        with st.container(horizontal=True):
            for place, remedy in enumerate(offered):
                key = f"remedy {place} {about}"
                st.button(escape(remedy.label), key=key, on_click=state.change, args=(remedy.changes,))


@contextmanager
def unless_not_applicable() -> Iterator[None]:
    """Catch `NotApplicable`, show what is missing with a link to where it is set, and let the page continue."""
    try:
        yield
    except NotApplicable as stop:
        st.info(escape(labels.with_controls(stop.message, stop.keys)))
        remedy_buttons(stop.remedies, stop.message)
        navigation.links_to_set(stop.keys)


def require(topic: Topic) -> None:
    """Raise `NotApplicable` if the topic's method is switched off, or `InputError` if there is no panel."""
    results = state.results()
    results.panel()
    if not topic.is_on(results):
        switch_on = Remedy("Switch it on", {"methods": [*results.study.methods, topic.method]})
        raise NotApplicable("This method is switched off.", [switch_on], ("methods",))


def tabs(key: str, parts: Mapping[str, Callable[[], object]]) -> str | None:
    """Show a tab for each label in `parts`, call the function of the open tab only, and return its label.

    The open tab is remembered under `key` across visits to other pages.
    """
    remembered = f"open tab of {key}"
    if f"tabs {key}" not in st.session_state:
        # The default is fixed for the whole visit, because Streamlit draws the tabs anew if it changes.
        st.session_state[f"first tab of {key}"] = st.query_params.get(navigation.TAB, st.session_state.get(remembered))
    first = st.session_state.get(f"first tab of {key}")
    shown = st.tabs(list(parts), key=f"tabs {key}", default=first if first in parts else None, on_change="rerun")
    for tab, (label, show) in zip(shown, parts.items(), strict=True):
        if tab.open:
            st.session_state[remembered] = label
            with tab, unless_not_applicable():
                show()
            return label
    return None


def folded(label: str, show: Callable[[], object], key: str | None = None) -> None:
    """Show a closed expander for a part that is seldom wanted, and call `show` only once it is opened."""
    expander = st.expander(label, key=f"folded {key or label}", on_change="rerun")
    if expander.open:
        with expander, unless_not_applicable():
            show()


def download(label: str, content: Callable[[], bytes | str], file_name: str, **more: Any) -> None:
    """Show a download button that does not rerun the page.

    `content` is called on the click, in another thread, so it cannot read the visitor's state.
    """
    key = f"download {file_name}"
    st.download_button(label, content, file_name, key=key, on_click="ignore", icon=":material/download:", **more)
