"""Which model, how sure, and what it is worth."""

import streamlit as st

from components import display, navigation, state
from components.text import escape
from core.report.figures.discrimination import areas
from core.study.sentences.discrimination import AREAS
from core.words import count

results = state.results()
verdict = results.verdict()

display.finding(verdict.headline)
for warning in verdict.warnings:
    display.warning(warning.message, warning.remedies)

if verdict.decision == "untested":
    navigation.link("data")
    navigation.link("models")
    if any(scores.scored for scores in results.all_scores()):
        navigation.link("firms", "See the riskiest firms")
else:
    answers, chart = st.columns([3, 2], gap="medium")
    for statement in verdict.statements:
        with answers.container(border=True, gap="xxsmall"):
            with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
                st.markdown(f"**{escape(statement.question)}**", width="content")
                navigation.link(statement.page, "Evidence", statement.tab)
            display.sentence(statement.text)
    with chart:
        display.chart(areas(display.need(results.discrimination.matched()), display.palette()), "auc")
        display.note(AREAS)
        if results.files.simulated:
            navigation.link("data", "Try it on your own panel")

if notes := [finding for finding in verdict.findings if not finding.serious]:
    with st.expander(f"{count(len(notes), 'note')} on the data and the models"):
        for finding in notes:
            display.advice(finding)
