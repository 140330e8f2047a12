"""Chooses the rows and the outcome that the discrimination charts are drawn for."""

import streamlit as st

from core.errors import NotApplicable
from core.evaluation.sample import Sample
from core.evaluation.views import HORIZONS, View
from core.report.terms.discrimination import SAMPLES, TERMS, VIEWS
from core.study.sentences import discrimination as sentences
from core.words import span

from . import controls, display, state


def view_form(sample: Sample) -> None:
    steps = state.results().discrimination
    view = steps.view()
    narrowed = view != View()
    with st.popover(
        "View: changed" if narrowed else "View: all matched rows", icon=":material/filter_alt:", key="view"
    ):
        _choices(sample, view)
    if narrowed:
        st.button(
            "Back to all rows", on_click=state.change, args=({"discrimination": dict.fromkeys(View.model_fields)},)
        )
        viewed = steps.viewed(view)
        if not isinstance(viewed, NotApplicable):
            display.note(f"In this view: {sentences.finding(viewed.result)}")


def _choices(sample: Sample, view: View) -> None:
    controls.switch("discrimination.sample", "Sample", SAMPLES, help=TERMS["sample"].help)
    if view.sample == "pairwise" and sample.pairs():
        controls.select("discrimination.pair", "Pair", {pair: " and ".join(pair) for pair in sample.pairs()})
    ranks = {key: VIEWS[key] for key in ("pooled", "within_period")}
    controls.switch(
        "discrimination.ranks", "Ranks", ranks, help="Within periods, a bad year for all firms earns nothing."
    )
    if sample.panel.has_severe_defaults:
        controls.switch("discrimination.defaults", "Defaults", {"all": "All", "severe": "Severe only"})
    horizons = {months: span(months) for months in HORIZONS}
    controls.select("discrimination.horizon_months", "Horizon", horizons, placeholder="The study's")
    label = sample.panel.calendar.label
    periods = [label(period) for period in range(sample.period.min(), sample.period.max() + 1)]
    controls.select("discrimination.period", "Period", periods, placeholder="All periods")
    if sample.panel.has("segment"):
        controls.select("discrimination.segment", "Segment", sample.panel.labels("segment").names, placeholder="All")
