"""How much does each model's score tell about default, and what does a hazard model of our own make of the data?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from components import display, hazard_lab, information, render, state
from core.study.steps.findings import input_findings, open_findings
from core.topics.cautions import of_leaks
from core.topics.information import sections

results = state.results()
top = st.container()


def with_finding(show: Callable[[], None]) -> None:
    display.require(sections.TOPIC)
    with top:
        render.show(sections.finding)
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
        "Likelihood tests": partial(with_finding, partial(render.show, sections.tests)),
        "Fitted models": fitted_models,
    },
)
