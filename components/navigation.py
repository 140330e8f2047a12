"""The menu, which follows from the list of topics, and links between pages."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import get_args

import streamlit as st

from core.exhibits.blocks import Answer
from core.topics import TOPICS
from core.topics.topic import Group

from . import labels, state

TAB = "tab"
"""The query parameter that opens a page on one of its tabs."""
LAB_TAB = "Hazard-model lab"

_EVIDENCE = "evidence"
"""The query parameter that turns a topic back to the view that the verdict rests on."""
_FOLDER = Path(__file__).parents[1] / "pages"
_PAGES = {topic.page.name: topic.page for topic in TOPICS if topic.page}
_OPEN = "open page"
_RENAMED_TABS = {
    "What each score tells": "Information content",
    "Vuong and Clarke": "Likelihood tests",
    "Which fits best": "Likelihood tests",
    "Observed and expected": "Heatmap",
    "Which adds to which": "Incremental information",
    "Coverage": "Validation",
    "Deciles": "Cut-off",
    "Filters and ratios": "Filters and formulas",
    "Regimes": "Sensitivity",
    "Mean scores": "Agreement",
}
"""Addresses that were saved with an earlier release still open the tab that holds the same thing."""
_FOLDED_TABS = {
    ("lending", "Own book"): "Cut-offs",
    ("lending", "Profit"): "Two-bank market",
    ("lending", "By period"): "Two-bank market",
    ("lending", "Borrowers"): "Borrowers and prices",
    ("lending", "Prices"): "Borrowers and prices",
    ("lending", "All pairs"): "Sensitivity",
}
"""For a page and a tab of an earlier release, the tab that now shows it as one of its parts."""
_TABS_NOW_VIEWS = {
    ("discrimination", "By period"): "Breakdowns",
    ("discrimination", "By segment"): "Breakdowns",
    ("discrimination", "By horizon"): "Breakdowns",
    ("hazard", "In pairs"): "Information content",
    ("hazard", "With controls"): "Information content",
}
"""For a page and a tab of an earlier release, the tab that now offers it as one of its `views`."""


def _page(name: str) -> st.Page:
    first = name == next(iter(_PAGES))
    return st.Page(_FOLDER / f"{name}.py", title=name.title(), icon=f":material/{_PAGES[name].icon}:", default=first)


def current_page() -> st.Page:
    """Draw the menu, and return the page that the visitor is on."""
    menu = {group: [_page(name) for name, page in _PAGES.items() if page.group == group] for group in get_args(Group)}
    page = st.navigation(menu, expanded=True)
    st.session_state[_OPEN] = page.title.lower()
    _update_old_address(page.title.lower())
    if page.title == "Hazard" and st.query_params.get(TAB) == "Model lab":
        st.switch_page(_page("build"), query_params={TAB: LAB_TAB})
    if page.title == "Calibration" and st.query_params.get(TAB) in ("Stability", "Migration"):
        st.switch_page(_page("ratings"), query_params={TAB: st.query_params[TAB]})
    return page


def _update_old_address(page: str) -> None:
    """If the address names a tab of an earlier release, point it at the tab and the view that replaced it."""
    tab = st.query_params.get(TAB, "")
    if tab in _RENAMED_TABS:
        st.query_params[TAB] = _RENAMED_TABS[tab]
    elif (page, tab) in _FOLDED_TABS:
        st.query_params[TAB] = _FOLDED_TABS[page, tab]
    elif (page, tab) in _TABS_NOW_VIEWS:
        st.query_params[TAB] = _TABS_NOW_VIEWS[page, tab]
        st.session_state[f"view of {page}"] = tab


def views(page: str, parts: Mapping[str, Callable[[], object]]) -> None:
    """Draw a row of buttons that switches between the views of one tab, and then draw the chosen view."""
    key = f"view of {page}"
    st.session_state.setdefault(key, next(iter(parts)))
    st.segmented_control(
        "What to show", list(parts), required=True, key=key, persist_state="session", label_visibility="collapsed"
    )
    parts[st.session_state[key]]()


def link(name: str, label: str | None = None, tab: str | None = None) -> None:
    """Link to a page, or to one of its tabs."""
    st.page_link(_page(name), label=label or f"Go to {name.title()}", query_params={TAB: tab} if tab else None)


def switch_to(name: str, tab: str) -> None:
    """Leave this page for one tab of another."""
    st.switch_page(_page(name), query_params={TAB: tab})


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
