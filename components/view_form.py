"""The View menu of the Discrimination page, which chooses the rows and the outcome that are analysed."""

import streamlit as st

from core.evaluation.views import MATCHED
from core.topics.discrimination import steps
from core.topics.discrimination.tables import AUC_BY_SAMPLE, SAMPLES, VIEWS

from . import controls, state


def view_form() -> None:
    sample = state.results().sample()
    view = steps.chosen_view(state.results())
    label = "View: all matched rows" if view == MATCHED else "View: changed"
    with st.popover(label, icon=":material/filter_alt:", key="view"):
        controls.switch("discrimination.sample", "Sample", SAMPLES, help=AUC_BY_SAMPLE.columns["sample"].help)
        if view.sample == "pairwise" and sample.pairs():
            pairs = [*sample.pairs(), *filter(None, [view.pair])]
            controls.select("discrimination.pair", "Pair", {pair: " and ".join(pair) for pair in pairs})
        ranks = {key: VIEWS[key] for key in ("pooled", "within_period")}
        controls.switch(
            "discrimination.ranks",
            "Ranks",
            ranks,
            help="Ranking within periods gives no credit for telling good years from bad.",
        )
        if sample.panel.has_severe_defaults or view.defaults == "severe":
            controls.switch("discrimination.defaults", "Defaults", {"all": "All", "severe": "Severe only"})
        controls.horizon("discrimination.horizon_months")
        periods = map(sample.panel.calendar.label, range(sample.period.min(), sample.period.max() + 1))
        controls.select("discrimination.period", "Period", periods, placeholder="All periods")
        if sample.panel.has("segment"):
            controls.select(
                "discrimination.segment", "Segment", sample.panel.labels("segment").names, placeholder="All"
            )
