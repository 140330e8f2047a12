"""The Discrimination page, which shows which model ranks firms best and whether its lead is significant."""

from functools import partial

import streamlit as st

from components import controls, display, navigation, render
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
            help="The confidence interval at each point of a curve. Bands may overlap although a gap is significant.",
        )
        view_form()
    render.show(sections.curves, shape, banded)


def cut_off() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        help = CLASSIFICATION.columns["cut_off"].help
        controls.percent("discrimination.cut_off", "Refuse the riskiest", 1, 99, 1, width=420, help=help)
        view_form()
    render.show(sections.cut_off)


def with_view_form(section: Section) -> None:
    view_form()
    render.show(section)


def breakdowns() -> None:
    views = {
        "By period": partial(with_view_form, sections.by_period),
        "By segment": partial(with_view_form, sections.by_segment),
        "By horizon": partial(with_view_form, sections.by_horizon),
    }
    navigation.views("discrimination", views)


with st.container():
    render.show(sections.finding)
display.tabs(
    "discrimination",
    {
        "Curves": curves,
        "Tests": partial(with_view_form, sections.tests),
        "Cut-off": cut_off,
        "Breakdowns": breakdowns,
        "Samples": partial(with_view_form, sections.samples),
    },
)
