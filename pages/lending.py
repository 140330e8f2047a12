"""What is the better model worth to a bank that competes for borrowers, and which cut-off pays?"""

from collections.abc import Callable
from contextlib import suppress

import streamlit as st

from components import display, render, state
from components.lending_form import lending_form
from core.errors import NotApplicable
from core.study.steps.lending import require_loans
from core.topics.lending import sections
from core.topics.portfolio import sections as portfolio
from core.topics.topic import Section

display.require(sections.TOPIC)
require_loans(state.results())
has_market = len(state.results().sample().names) > 1


def part(heading: str, section: Section) -> None:
    """A further section of a tab, under its own heading. If it cannot run, the rest of the tab is still drawn."""
    st.markdown(f"**{heading}**")
    with display.unless_not_applicable():
        render.show(section)


def market() -> None:
    render.show(sections.profit)
    part("Profit by period", sections.by_period)


def cut_offs() -> None:
    with display.unless_not_applicable():
        render.show(portfolio.cut_offs)
    part("Losses avoided at the present cut-off", sections.own_book)


def swap_sets() -> None:
    render.show(portfolio.swap_sets)
    render.show(portfolio.swapped_borrowers)


def borrowers_and_prices() -> None:
    render.show(sections.borrowers)
    part("Prices by grade", sections.prices)


def sensitivity() -> None:
    render.show(sections.sensitivity)
    part("Pricing regimes", sections.regimes)
    part("All pairs of models", sections.tournament)
    part("The gain from switching", sections.gain_from_switching)


tabs: dict[str, Callable[[], object]] = {
    sections.MARKET: market,
    sections.CUT_OFFS: cut_offs,
    "Swap sets": swap_sets,
    sections.BORROWERS: borrowers_and_prices,
    "Sensitivity": sensitivity,
}
if not has_market:
    tabs = {sections.CUT_OFFS: cut_offs, **tabs}

heading = st.container()
results, form = st.columns([10, 3])
with form:
    lending_form()
with results:
    open_tab = display.tabs("lending", tabs)
# The headline's interval takes longest, so it is filled in last, and the charts follow a slider at once.
with heading:
    is_about_the_market = open_tab != sections.CUT_OFFS
    render.show(sections.lead, is_about_the_market)
    if is_about_the_market:
        with suppress(NotApplicable):
            render.show(sections.edge)
            render.show(sections.basis)
