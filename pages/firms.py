"""The Firms page, with the watchlist of the riskiest borrowers and the history of any one firm."""

from functools import partial

import streamlit as st

from components import controls, display, render, state
from components.model_choice import pick_model
from core.topics import frozen
from core.topics.firms import sections, steps

MAX_FIRMS_OFFERED = 2_000
MEAN_RANK = ""

results = state.results()
panel = results.panel()
periods = steps.periods(results)
ordering_model = steps.ordering_model(results)


def ordering_label(name: str) -> str:
    if name == MEAN_RANK:
        return "The mean rank of all models"
    if name == ordering_model:
        return f"{name} (as in the deck)"
    return name


heading = st.container()
with controls.row():
    period = periods[0]
    if len(periods) > 1:
        key = f"firms period {periods[0]}"
        period = st.selectbox("Period", periods, 0, panel.calendar.label, key=key, persist_state="session", width=130)
    default_watchlist = steps.watchlist(results, period, ordering_model)
    by = pick_model(
        "Order by",
        "firms by",
        list(dict.fromkeys([default_watchlist.by or MEAN_RANK, *default_watchlist.models, MEAN_RANK])),
        "The model whose ranks order the list and measure the moves.",
        ordering_label,
        width=300,
    )
    watchlist = (
        default_watchlist if by == (default_watchlist.by or MEAN_RANK) else steps.watchlist(results, period, by or None)
    )
    measures = {"pd": "PD", "rank": "Rank"} if watchlist.has_pds else {"rank": "Rank"}
    measure = st.segmented_control(
        "Show",
        list(measures),
        default=next(iter(measures)),
        required=True,
        format_func=measures.__getitem__,
        key=f"firms measure {watchlist.has_pds}",
        persist_state="session",
        help="Each model's probability of default, or the firm's place among the others.",
    )
with heading:
    render.show(sections.finding, watchlist, measure)


def one_firm() -> None:
    offered = list(watchlist.table["firm"].head(MAX_FIRMS_OFFERED))
    name = st.selectbox(
        "Firm",
        offered,
        accept_new_options=True,
        key=f"firm in {panel.table.sha256}",
        persist_state="session",
        width=300,
        help="The riskiest firms come first. Type the id of any other firm in the panel.",
    )
    firm = steps.record(results, name or offered[0])
    render.show(sections.standing, firm, watchlist.period, measure)
    render.show(sections.curve, firm, watchlist.period)
    scoring = list(firm.latest(watchlist.period)["model"])
    first = scoring.index(steps.explaining_model(results, firm, watchlist.period, watchlist.by))
    model = st.selectbox("What drives its score under", scoring, first, width=300)
    render.show(sections.drivers, firm, watchlist.period, model)
    render.show(frozen.move, firm, watchlist.period, model)


display.tabs(
    "firms",
    {
        "Watchlist": partial(render.show, sections.riskiest, watchlist, measure),
        "Biggest moves": partial(render.show, sections.moves, watchlist),
        "Disagreements": partial(render.show, sections.disagreements, watchlist),
        "One firm": one_firm,
    },
)
