"""The Calibration page, which tests the models' PDs against the default rates that followed."""

from contextlib import suppress

import streamlit as st

from components import calibration_form as form
from components import controls, display, render, state
from core.errors import NotApplicable
from core.study.steps import calibration as steps
from core.topics.calibration import sections

display.require(sections.TOPIC)
results = state.results()


def overview() -> None:
    chart, settings = st.columns([5, 1])
    with settings:
        form.pd_form()
    with chart:
        render.show(sections.overview)


def by_grade() -> None:
    with controls.row():
        model = form.one_model(steps.by_grade(results))
        if results.scores(model).grades is None:
            form.grades_form()
        form.light_limits()
    render.show(sections.by_grade, model)


def by_period() -> None:
    with controls.row():
        model = form.one_model(steps.by_period(results))
        form.light_limits()
        graded = st.toggle("Table by grade", key="graded periods", persist_state="session")
    render.show(sections.by_period, model, graded)


def by_horizon() -> None:
    render.show(sections.by_horizon, form.one_model(steps.by_horizon(results).by_grade))


# Without PDs to test there is no finding. The first tab says why.
with st.container(), suppress(NotApplicable):
    render.show(sections.finding)
display.tabs(
    "calibration",
    {
        "Predicted and observed": overview,
        "By grade": by_grade,
        "By period": by_period,
        "By horizon": by_horizon,
    },
)
