"""What is the better model worth on a lender's own book, and to a bank that competes for borrowers?"""

from contextlib import suppress
from functools import partial

import streamlit as st

from components import display, render, state
from components.lending_form import lending_form
from core.errors import NotApplicable
from core.topics.lending import sections

display.require(sections.TOPIC)
state.results().sample()


def sensitivity() -> None:
    render.show(sections.sensitivity)
    render.show(sections.regimes)


with st.container():
    render.show(sections.lead)
edge = st.container()
results, form = st.columns([10, 3])
with form:
    lending_form()
with results:
    with st.container(), suppress(NotApplicable):
        render.show(sections.basis)
    parts = {
        "Own book": sections.own_book,
        "Profit": sections.profit,
        "By period": sections.by_period,
        "Borrowers": sections.borrowers,
        "Prices": sections.prices,
        "All pairs": sections.tournament,
    }
    if not state.study().lending.cut_off:
        parts = {"Profit": sections.profit, **parts}
    shown = {title: partial(render.show, section) for title, section in parts.items()}
    display.tabs("lending", {**shown, "Sensitivity": sensitivity})
# Resampling takes longest, so it comes last, and the charts follow a slider at once.
with edge, suppress(NotApplicable):
    render.show(sections.edge)
