"""The Hazard page, with the information content of each score and the tables of the fitted hazard models."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from components import display, hazard_lab, information, render, state
from core.study.steps.findings import input_findings, open_findings
from core.topics import information as topic
from core.topics.cautions import of_leaks

results = state.results()
top = st.container()


def with_finding(show: Callable[[], None]) -> None:
    display.require(topic.TOPIC)
    with top:
        render.show(topic.finding)
    show()


def fitted_models() -> None:
    """These tables need no matched sample, so they show even if the models cannot be compared."""
    with top:
        render.render(of_leaks(open_findings(results, input_findings(results))))
        display.finding("The study's hazard models, fitted on all periods.")
    hazard_lab.show_tables(results)


display.tabs(
    "hazard",
    {
        "Information content": partial(with_finding, information.show),
        "Likelihood tests": partial(with_finding, partial(render.show, topic.tests)),
        "Fitted models": fitted_models,
    },
)
