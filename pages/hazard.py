"""How much does each model's score tell about default, and what does a hazard model of our own make of the data?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from components import display, hazard_lab, information, state
from core.study.results import Results
from core.study.sentences import information as sentences
from core.study.sentences.verdict import leak_caution

results, top = state.results(), st.container()


def with_finding(show: Callable[[Results], None]) -> None:
    with top:
        display.need_sample("information")
        display.finding(sentences.finding(display.need(results.information.contest())))
    show(results)


def lab() -> None:
    """It needs no matched sample, so it can build a study's first model, and an edit there rescores nothing."""
    with top:
        if leak := leak_caution(results.data.input_findings()):
            display.warning(leak)
        display.finding(sentences.LAB)
    hazard_lab.show(results)


display.tabs(
    "hazard",
    {
        "Information content": partial(with_finding, information.overview),
        "In pairs": partial(with_finding, information.pairs),
        "With controls": partial(with_finding, information.controlled),
        "Vuong and Clarke": partial(with_finding, information.tests),
        "Model lab": lab,
    },
)
