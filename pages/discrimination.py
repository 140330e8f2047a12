"""Which model ranks firms best, and is the gap real?"""

from functools import partial

import streamlit as st

from components import controls, display, render
from components.view_form import view_form
from core.topics.discrimination import sections
from core.topics.discrimination.figures import CURVES
from core.topics.discrimination.tables import CLASSIFICATION
from core.topics.topic import Section

display.require(sections.TOPIC)


def curves() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        shape = st.segmented_control(
            "Curve",
            list(CURVES),
            default="ROC",
            required=True,
            key="curve",
            persist_state="session",
            label_visibility="collapsed",
        )
        banded = st.toggle(
            "95% bands",
            key="bands",
            persist_state="session",
            help="Where each point of a curve could lie with other firms. Bands may overlap although a gap is real.",
        )
        view_form()
    render.show(sections.curves, shape, banded)


def cut_off() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        help = CLASSIFICATION.columns["cut_off"].help
        controls.percent("discrimination.cut_off", "Refuse the riskiest", 1, 99, 1, width=420, help=help)
        view_form()
    render.show(sections.cut_off)


def in_view(section: Section) -> None:
    view_form()
    render.show(section)


with st.container():
    render.show(sections.finding)
display.tabs(
    "discrimination",
    {
        "Curves": curves,
        "Tests": partial(in_view, sections.tests),
        "Cut-off": cut_off,
        "By period": partial(in_view, sections.by_period),
        "By segment": partial(in_view, sections.by_segment),
        "By horizon": partial(in_view, sections.by_horizon),
        "Samples": partial(in_view, sections.samples),
    },
)
