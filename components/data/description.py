"""The Description tab of the Data page, with descriptive statistics, correlations and exits."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from components import navigation, render
from core.topics import description


def show() -> None:
    views: dict[str, Callable[[], None]] = {
        "Defaulters and survivors": partial(render.show, description.variables),
        "Correlations": _correlations,
        "Exits": partial(render.show, description.exits),
    }
    navigation.views("data", views)


def _correlations() -> None:
    explanation = description.CORRELATIONS.columns["pearson"].help
    pearson = st.toggle("Pearson instead of Spearman", key="pearson", persist_state="session", help=explanation)
    render.show(description.correlations, "pearson" if pearson else "spearman")
