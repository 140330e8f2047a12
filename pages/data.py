"""Which data, which column is what, and is anything amiss?"""

from collections.abc import Iterable
from contextlib import suppress

import streamlit as st

from components import description, display, state
from components.data import adjustments, mapping, outcome, reading, uploads
from components.text import escape
from core.errors import Finding, InputError
from core.panel.panel import Panel
from core.report.terms.data import CHECKS, TERMS
from core.study.sentences import data as sentences

WARNINGS_IN_VIEW = 2

uploads.bar()
results = state.results()
steps = results.data


def overview() -> Panel | None:
    """The panel in a sentence, or the one question or fault that stands in its way."""
    try:
        panel = results.panel()
    except InputError as error:
        display.error(error)
        return None
    display.finding(sentences.finding(panel, steps.by_period()))
    serious = [finding for finding in steps.input_findings() if finding.serious]
    for finding in serious[:WARNINGS_IN_VIEW]:
        display.warning(finding.message, finding.remedies)
    if serious[WARNINGS_IN_VIEW:]:
        display.note(f"The Checks tab has all {len(serious)} warnings.")
    return panel


def need_panel() -> None:
    if panel is None:
        display.stop("This needs the panel. Settle the message above first.")


def columns() -> None:
    form = mapping.Form.of(results.table(), panel)
    outcome.show(form)
    form.fields()


def list_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        with st.container(border=True, gap="xsmall"):
            name = escape(CHECKS.get(finding.check, finding.check.replace("_", " ").capitalize()))
            st.markdown(f"**{name}**{' :orange-badge[Could overturn the verdict]' if finding.serious else ''}")
            display.advice(finding)


def checks() -> None:
    need_panel()
    findings = steps.input_findings()
    # A model that names a missing column is refused on the Models page. The data's own findings still stand.
    with suppress(InputError):
        findings = steps.findings()
    display.sentence(sentences.checks(findings))
    list_findings(findings)


def rows() -> None:
    need_panel()
    display.sentence(sentences.rows(steps.rows()))
    left, right = st.columns(2)
    with left:
        display.table(steps.rows(), "rows", TERMS)
    with right:
        display.table(steps.by_period(), "defaults_by_period", TERMS)


def units() -> None:
    adjustments.units_and_constants()
    if panel is not None and len(stand_ins := steps.fields()["stand_in"].dropna()):
        st.markdown("**Stand-ins for fields that are not mapped**")
        st.markdown("\n".join(f"- {escape(sentence)}" for sentence in stand_ins))


def describe() -> None:
    need_panel()
    description.show(results)


with st.container():
    panel = overview()
try:
    table = results.table()
except InputError:
    reading.show(None)
else:
    display.tabs(
        "data",
        {
            "Mapping": columns,
            "Checks": checks,
            "Rows": rows,
            "Description": describe,
            "Filters and ratios": lambda: adjustments.filters_and_ratios(mapping.Form.of(table, panel)),
            "Units and constants": units,
            "More files": uploads.companions,
            "How it was read": lambda: reading.show(table),
        },
    )
