"""The Ratings page, with the back-test of each grade's PD, the migration between grades, and their stability."""

from functools import partial

import streamlit as st

from components import calibration_form as form
from components import controls, display, render, state
from components.model_choice import pick_model
from core.evaluation.ratings import ALL
from core.study.steps import ratings as steps
from core.topics.ratings import sections

display.require(sections.TOPIC)
results = state.results()

heading = st.container()
with controls.row():
    model = pick_model("Model", "ratings model", steps.models(results), width=220)
    counts = steps.counts(results, model)
    period = ALL
    if len(counts.periods) > 1:
        years = [ALL, *counts.periods[::-1]]
        period = pick_model(
            "Year", "ratings year", years, written=lambda year: year.replace(ALL, "All years"), width=130
        )
    if not counts.are_own:
        form.grades_form()
    form.light_limits()
with heading:
    render.show(sections.finding, model, period)
render.show(sections.backtest, model, period)


def stability() -> None:
    with controls.row():
        if counts.has_outcomes:
            controls.number(
                ("ratings", "development_auc", model),
                "AUC at development",
                0.0,
                1.0,
                step=0.01,
                placeholder="Not given",
                width=190,
                help="The AUC that this model had when it was built. A Gini of 0.60 is an AUC of 0.80.",
            )
        form.stability_limits()
    render.show(sections.stability, model, period)


display.tabs("ratings", {"Migration": partial(render.show, sections.migration, model, period), "Stability": stability})
