"""The menu, which follows from the list of topics, and links between pages."""

from collections.abc import Iterable
from pathlib import Path
from typing import get_args

import streamlit as st

from core.exhibits.blocks import Answer
from core.topics import TOPICS
from core.topics.topic import Group

from . import labels, state

TAB = "tab"
"""The query parameter that opens a page on one of its tabs."""

_EVIDENCE = "evidence"
"""The query parameter that turns a topic back to the view that the verdict rests on."""
_FOLDER = Path(__file__).parents[1] / "pages"
_PAGES = {topic.page.name: topic.page for topic in TOPICS if topic.page}
_OPEN = "open page"
_RENAMED_TABS = {
    "Information content": "What each score tells",
    "Vuong and Clarke": "Which fits best",
    "Deciles": "Cut-off",
    "Filters and ratios": "Filters and formulas",
    "Regimes": "Sensitivity",
    "Mean scores": "Agreement",
}
"""Addresses that were saved with an earlier release still open the tab that holds the same thing."""


def _page(name: str) -> st.Page:
    first = name == next(iter(_PAGES))
    return st.Page(_FOLDER / f"{name}.py", title=name.title(), icon=f":material/{_PAGES[name].icon}:", default=first)


def current_page() -> st.Page:
    """Draw the menu, and return the page that the visitor is on."""
    menu = {group: [_page(name) for name, page in _PAGES.items() if page.group == group] for group in get_args(Group)}
    page = st.navigation(menu, expanded=True)
    st.session_state[_OPEN] = page.title.lower()
    if st.query_params.get(TAB) in _RENAMED_TABS:
        st.query_params[TAB] = _RENAMED_TABS[st.query_params[TAB]]
    if page.title == "Calibration" and st.query_params.get(TAB) in ("Stability", "Migration"):
        st.switch_page(_page("ratings"), query_params={TAB: st.query_params[TAB]})
    return page


def link(name: str, label: str | None = None) -> None:
    st.page_link(_page(name), label=label or f"Go to {name.title()}")


def links_to_set(keys: Iterable[str]) -> None:
    """Link to the other pages on which these keys of the study are set."""
    for name in dict.fromkeys(map(labels.page_of, keys)):
        if name != st.session_state[_OPEN]:
            link(name)


def evidence_link(answer: Answer) -> None:
    """Link from one of the verdict's answers to the tab that supports it."""
    st.page_link(
        _page(labels.page_of(answer.topic)),
        label="Evidence",
        query_params={TAB: answer.section, _EVIDENCE: answer.topic},
    )


def follow_evidence_link() -> None:
    """If an Evidence link led here, put back the pair, the sample and the pricing that the verdict rests on."""
    name = st.query_params.pop(_EVIDENCE, None)
    for topic in TOPICS:
        if topic.name != name:
            continue
        changes = topic.verdict_view(state.results())
        if changes:
            state.change(changes)
            st.toast("This page is back on the view that the verdict rests on.")
