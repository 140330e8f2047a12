"""The Report page, which offers the deck, the report, the workbook and the study file that reproduces them."""

import datetime
from collections.abc import Callable
from functools import partial

import streamlit as st

from components import display, render, report_form, state
from core.report.deck.slides import deck
from core.report.document import report
from core.report.pack import zipped
from core.report.workbook import workbook
from core.topics import record

if state.study().report.date is None:
    state.fill_in({"report": {"date": datetime.date.today()}})
results = state.results()
results.require_defaults()
verdict = results.verdict()


def offer(title: str, about: str, label: str, content: Callable[[], bytes | str], file_name: str) -> None:
    with next(columns).container(border=True, height="stretch", vertical_alignment="distribute"):
        st.markdown(f"**{title}**  \n{about}")
        display.download(label, content, file_name, width="stretch")


display.finding(verdict.headline)
for warning in verdict.warnings:
    display.warning(warning.message, keys=warning.keys)
report_form.title_form()

columns = iter(st.columns(4))
offer("To present", "Slides that you can edit and restyle.", "Deck", partial(deck, results), "committee.pptx")
offer("To file", "The committee's paper, then the appendix.", "Report", partial(report, results), "report.html")
offer("For the analyst", "The tables on formatted sheets.", "Workbook", partial(workbook, results), "results.xlsx")
offer("For a script", "Every table as CSV, in full precision.", "Tables", partial(zipped, results, True), "tables.zip")
with st.container(horizontal=True, vertical_alignment="center"):
    display.download("Download the whole pack", partial(zipped, results), "defaultlab-pack.zip", type="primary")
    display.note("The pack is one zip file with all four and the study. It takes a while for a large panel.")

report_form.contents_form(results)
with st.expander("Reproduce these results"):
    st.markdown(
        "The study file holds your choices, and no data. Drop it on the Data page with the panel, or run this command."
    )
    st.code("defaultlab run PANEL --study study.toml --out results", language=None)
    display.download("Study file", results.study.to_toml, "study.toml")
    render.show(record.source)
    st.code(results.study.to_toml(), language="toml")
