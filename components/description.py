"""The sample described: a tab of the Data page."""

from functools import partial

import streamlit as st

from core.report.figures import description as figures
from core.report.terms.description import TERMS
from core.study.results import Results
from core.study.sentences import description as sentences
from core.study.sentences.models import in_sample

from . import display

_table = partial(display.table, terms=TERMS)


def show(results: Results) -> None:
    views = {"Defaulters and survivors": _variables, "Correlations": _correlations, "Exits": _exits}
    view = st.segmented_control(
        "What to describe",
        list(views),
        default=next(iter(views)),
        required=True,
        key="described",
        persist_state="session",
        label_visibility="collapsed",
    )
    views[view](results)


def _variables(results: Results) -> None:
    described = display.need(results.description.variables(), "models")
    differences = described.differences
    display.sentence(sentences.differences(described.input_differences))
    if len(differences):
        display.chart(figures.differences(described.input_differences), "differences")
        display.note(f"The widest gaps are drawn, and a grey one could be chance. {in_sample(results.all_scores())}")
        medians, means = ["median_defaulters", "median_survivors"], ["mean_defaulters", "mean_survivors"]
        _table(
            differences, "description_tests", columns=["variable", *medians, *means, "significant", "z_rank", "t_welch"]
        )
    with st.expander("Mean, spread and range of each", expanded=differences.empty):
        columns = ["variable", "group", "rows", "mean", "sd", "minimum", "q1", "median", "q3", "maximum"]
        _table(described.summary, "description", columns=columns)


def _correlations(results: Results) -> None:
    table = display.need(results.description.correlations(), "models")
    pearson = st.toggle(
        "Of the values, not the ranks", key="pearson", persist_state="session", help=TERMS["pearson"].help
    )
    measure = "pearson" if pearson else "spearman"
    display.sentence(sentences.correlations(table, measure))
    display.chart(figures.correlations(table, measure), "correlations")
    with st.expander("As a table"):
        _table(table, "correlations")


def _exits(results: Results) -> None:
    table = display.need(results.description.exits())
    display.sentence(sentences.exits(table, results.panel().horizon_months))
    display.chart(figures.exits(table), "exits")
    _table(table, "exits")
