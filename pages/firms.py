"""Which borrowers should we worry about?"""

from functools import partial

import streamlit as st

from components import display, state
from components.oversampling import warn_of_oversampling
from core.report.figures import firms as figures
from core.report.terms.firms import terms_for
from core.study.sentences import firms as sentences

TOP = 50
CHARTED = 7
OFFERED = 2_000
MEAN = ""

results, palette = state.results(), display.palette()
steps, panel = results.firms, results.panel()
periods = display.need(steps.periods(), "models")
models = [scores.name for scores in results.all_scores() if scores.scored]
leader = steps.leader()

display.cautions()
heading = st.container()
with st.container(horizontal=True, vertical_alignment="bottom"):
    by = st.selectbox(
        "Order by",
        [*models, MEAN],
        models.index(leader) if leader else len(models),
        lambda name: f"{name} (highest AUC)" if name == leader else name or "The mean rank of all models",
        key=f"firms by {leader}",
        persist_state="session",
        width=300,
        help="The model whose ranks order the list and measure the moves.",
    )
    period = periods[0]
    if len(periods) > 1:
        key = f"firms period {periods[0]}"
        period = st.selectbox("Period", periods, 0, panel.calendar.label, key=key, persist_state="session", width=130)
    watchlist = steps.watchlist(period, by or None)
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
    display.finding(sentences.finding(watchlist))
    if measure == "pd":
        warn_of_oversampling()

table = partial(display.table, terms=terms_for(watchlist.models, brief=True))


def riskiest() -> None:
    display.chart(figures.riskiest(watchlist, measure, palette), "watchlist")
    if stake := sentences.top(watchlist, TOP):
        display.sentence(stake)
    outcome = ["outcome"] if watchlist.table["outcome"].notna().any() else []
    table(watchlist.table, "watchlist", columns=["rank", *watchlist.facts, *watchlist.by_model(measure), *outcome])
    display.note(sentences.sources(watchlist, steps.pds()))


def moves() -> None:
    display.sentence(sentences.moves(watchlist))
    if len(moved := watchlist.moves(TOP)):
        display.chart(figures.moves(watchlist.moves(CHARTED)), "moves")
        table(moved, "moves", columns=[*watchlist.facts, "previous_percentile", "percentile", "move", "rank"])


def disagreements() -> None:
    display.sentence(sentences.disagreements(watchlist))
    if len(disputed := watchlist.disagreements(TOP)):
        display.chart(figures.disagreements(watchlist, disputed.head(10), palette), "disagreements")
        places = watchlist.by_model("percentile")
        table(disputed, "disagreements", columns=["firm", "most_worried", "least_worried", *places])
        display.note("Under each model is the share of firms that it finds safer than this one.")


def one_firm() -> None:
    offered = list(watchlist.table["firm"].head(OFFERED))
    name = st.selectbox(
        "Firm",
        offered,
        accept_new_options=True,
        key=f"firm in {panel.table.sha256}",
        persist_state="session",
        width=300,
        help="The riskiest come first. Type the id of any other firm in the panel.",
    )
    history = display.need(steps.history(name or offered[0]))
    latest = history.latest(watchlist.period)
    display.sentence(sentences.standing(history, latest, panel.has_periods))
    if history.table["period"].nunique() > 1:
        display.chart(figures.history(history, "pd" if measure == "pd" else "percentile", palette), "history")
    scoring = list(latest["model"])
    first = scoring.index(watchlist.by) if watchlist.by in scoring else 0
    model = st.selectbox("What drives its score under", scoring, first, width=300)
    drivers = steps.drivers(history, latest["period"].iloc[0], model)
    display.sentence(sentences.drivers(drivers, model))
    if len(drivers):
        left, right = st.columns(2)
        with left:
            display.chart(figures.drivers(drivers), "drivers")
        with right:
            table(drivers, "drivers")
    with st.expander("Every score of this firm"):
        table(history.table, "history")


display.tabs(
    "firms", {"Watchlist": riskiest, "Biggest moves": moves, "Disagreements": disagreements, "One firm": one_firm}
)
