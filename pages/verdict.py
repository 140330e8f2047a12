"""The Verdict page, which says which model to use, how sure that is and what it is worth."""

import streamlit as st

from components import freezing, navigation, render, state
from components.text import escape
from components.verdict_form import add_mix_button, incumbent_picker
from core.topics.verdict import sections

results = state.results()
verdict = results.verdict()
tested = verdict.decision != "untested"

st.header(escape(verdict.headline), anchor=False)
if tested:
    advice, choice = st.columns([9, 2], vertical_alignment="bottom")
    with advice.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        detail = st.container()
        freezing.recommendation_button(results)
    if verdict.detail:
        detail.markdown(escape(verdict.detail))
    elif verdict.conclusion.decision.conclusive and not results.study.verdict.incumbent:
        detail.caption("Choose the model in use, and the verdict will say whether to keep it, switch or combine.")
    with choice:
        incumbent_picker()
with st.container():
    render.show(sections.key_figures)
render.show(sections.evidence)

with st.container(horizontal=True, vertical_alignment="center"):
    if tested:
        navigation.link("report", "Get the deck and the report")
        add_mix_button()
    else:
        navigation.link("data")
        navigation.link("models")
        if any(scores.scored for scores in results.all_scores()):
            navigation.link("firms", "See the riskiest firms")
        elif results.panel().has_outcome:
            navigation.link("build", "Build a scorecard on the file's own columns", "Scorecard")
    if results.files.simulated:
        navigation.link("data", "Try it on your own panel")
