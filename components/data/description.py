"""The Description tab of the Data page, with descriptive statistics, correlations and exits."""

from functools import partial

import streamlit as st

from components import display, render
from core.topics import description


def show() -> None:
    with display.unless_not_applicable():
        render.show(description.variables)
    display.folded("Correlations", _correlations)
    display.folded("Exits", partial(render.show, description.exits))


def _correlations() -> None:
    explanation = description.CORRELATIONS.columns["pearson"].help
    pearson = st.toggle("Pearson instead of Spearman", key="pearson", persist_state="session", help=explanation)
    render.show(description.correlations, "pearson" if pearson else "spearman")
