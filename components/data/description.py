"""The Description tab of the Data page, with descriptive statistics, correlations and exits."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from components import navigation, render
from core.topics.description import sections, tables


def show() -> None:
    views: dict[str, Callable[[], None]] = {
        "Defaulters and survivors": partial(render.show, sections.variables),
        "Correlations": _correlations,
        "Exits": partial(render.show, sections.exits),
    }
    navigation.views("data", views)


def _correlations() -> None:
    explanation = tables.CORRELATIONS.columns["pearson"].help
    pearson = st.toggle("Pearson instead of Spearman", key="pearson", persist_state="session", help=explanation)
    render.show(sections.correlations, "pearson" if pearson else "spearman")
