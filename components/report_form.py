"""The controls for the title page of the report and the deck, and for the parts that they include."""

import datetime
from typing import Any

import streamlit as st

from core.topics.analysis import Analysis
from core.topics.paper.parts import PARTS

from . import controls, state


def title_form() -> None:
    settings = state.study().report
    with controls.row():
        _text("title", "Title", max_chars=150, width="stretch")
        _text("author", "Author", max_chars=150, width=220)
        bound = controls.bind("report.date", settings.date, lambda date: controls.put("report.date", date))
        st.date_input("Date", min_value=datetime.date.min, max_value=datetime.date.max, width=140, **bound)
        help_text = "This only labels the amounts of money. It does not convert them."
        _text("currency", "Currency", max_chars=12, width=110, placeholder="Such as EUR", help=help_text)


def contents_form(analysis: Analysis) -> None:
    optional_parts = {part.name: part.heading for part in PARTS if not part.required}
    chapters = {topic.name: topic.title for topic in analysis.appendix_topics()}
    _parts_to_include("The committee's paper and the deck", optional_parts)
    _parts_to_include("The validator's appendix", chapters)


def _text(key: str, label: str, **more: Any) -> None:
    """A field for one key of the study's `report` table. An empty field removes the key."""
    path = f"report.{key}"
    bound = controls.bind(path, controls.current(path) or "", lambda text: controls.put(path, text.strip() or None))
    st.text_input(label, **bound, **more)


def _parts_to_include(label: str, titles: dict[str, str]) -> None:
    """A pill for each part, given as a title by name. The study lists the parts that are left out."""
    left_out = state.study().report.leave_out

    def keep(kept: list[str]) -> None:
        others = [name for name in left_out if name not in titles]
        controls.put("report.leave_out", [*others, *(name for name in titles if name not in kept)])

    bound = controls.bind(f"contents of {label}", [name for name in titles if name not in left_out], keep)
    st.pills(label, list(titles), selection_mode="multi", format_func=titles.__getitem__, **bound)
