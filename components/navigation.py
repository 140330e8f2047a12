"""The pages, and links between them."""

from pathlib import Path

import streamlit as st

TAB = "tab"
"""The query parameter that opens a page on one of its tabs."""

_FOLDER = Path(__file__).parents[1] / "pages"
_FIRST = "verdict"
_GROUPS = {
    "Set up": {"data": "table", "models": "tune"},
    "Results": {
        "verdict": "gavel",
        "discrimination": "show_chart",
        "cohorts": "grid_on",
        "hazard": "functions",
        "calibration": "straighten",
        "lending": "account_balance",
        "firms": "apartment",
    },
    "Share": {"report": "description"},
}


def _page(name: str) -> st.Page:
    icon = next(pages[name] for pages in _GROUPS.values() if name in pages)
    return st.Page(_FOLDER / f"{name}.py", title=name.title(), icon=f":material/{icon}:", default=name == _FIRST)


def current_page() -> st.Page:
    """Draw the menu, and give the page that the visitor is on."""
    return st.navigation({group: list(map(_page, pages)) for group, pages in _GROUPS.items()}, expanded=True)


def link(name: str, label: str | None = None, tab: str | None = None) -> None:
    st.page_link(_page(name), label=label or f"Go to {name.title()}", query_params={TAB: tab} if tab else None)
