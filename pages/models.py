"""Which models are compared, how fitted ones are tested, and by which methods."""

import streamlit as st

from components import controls, display, state
from components.models.card import cards
from components.models.picker import cannot_run, picker
from components.models.presets import presets
from components.models.validation import validation_form
from core.errors import InputError
from core.report.terms.models import METHODS, TERMS
from core.study.sentences import models as sentences

results = state.results()
panel = results.panel()


def cautions() -> None:
    for caution in results.models.findings():
        (display.warning if caution.serious else display.note)(caution.message)


def choose() -> None:
    picker()
    cannot_run()
    st.pills(
        "Methods to compare them by",
        list(METHODS),
        selection_mode="multi",
        format_func=METHODS.__getitem__,
        help="Each has its page and its tables. With none, the models only score.",
        **controls.bind("methods", list(results.study.methods), lambda methods: controls.put("methods", methods)),
    )
    cautions()


def coverage() -> None:
    table = results.models.coverage()
    if table.empty:
        display.sentence("Each model that you choose gets a line here.")
        return
    display.sentence("Models are compared on the rows that all of them score, so one with many gaps costs the others.")
    counts = ["rows_scored", "share_scored", "defaults_scored", "rows_lost", "defaults_lost"]
    display.table(table, "coverage", TERMS, ["model", *counts, "in_sample"])
    cautions()


# The finding waits for every fit, so it is filled in last, and a tick shows at once.
headline = st.container()
parts = {"Choose": choose, "Cards": cards, "Coverage": coverage, "Validation": validation_form, "Papers": presets}
try:
    display.tabs("models", parts)
    finding = sentences.finding(results.models.coverage(), panel)
except InputError:
    with headline:
        display.finding("The study needs a correction, as the message below says.")
    raise
with headline:
    display.finding(finding)
