"""The Models page, where the analyst chooses the models, their validation and the methods of comparison."""

import streamlit as st

from components import controls, display, labels, render, state
from components.models.card import cards
from components.models.picker import cannot_run, picker
from components.models.presets import presets
from components.models.validation import validation_form
from core.errors import InputError
from core.study.steps.findings import model_findings, open_findings
from core.topics import TOPICS
from core.topics.models import sections

METHODS = {topic.method: topic.method_label for topic in TOPICS if topic.method_label}

results = state.results()
results.panel()


def cautions() -> None:
    for caution in open_findings(results, model_findings(results)):
        if caution.check == "matched_sample":
            continue  # It is already shown under the page's heading.
        if caution.serious:
            display.warning(caution.message, keys=caution.keys)
        else:
            display.note(labels.with_controls(caution.message, caution.keys))


def validation() -> None:
    validation_form()
    st.markdown("**Coverage: the rows that each model scores**")
    render.show(sections.coverage)
    cautions()


def choose() -> None:
    picker()
    cannot_run()
    st.pills(
        "Methods to compare them by",
        list(METHODS),
        selection_mode="multi",
        format_func=METHODS.__getitem__,
        help="Each method adds its results and tables. With no method, the models are scored but not compared.",
        **controls.bind("methods", list(results.study.methods), lambda methods: controls.put("methods", methods)),
    )
    cautions()


# The finding waits for every fit, so it is filled in last, and a tick shows at once.
headline = st.container()
parts = {"Choose": choose, "Cards": cards, "Validation": validation, "Papers": presets}
try:
    display.tabs("models", parts)
    with headline:
        render.show(sections.finding)
        render.show(sections.shrinkage)
except InputError:
    with headline:
        display.finding("The study needs a correction, as the message below says.")
    raise
