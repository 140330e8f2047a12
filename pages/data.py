"""The Data page: uploading files, mapping their columns, and checking the panel."""

from contextlib import suppress

import streamlit as st

from components import display, labels, render, state
from components.data import adjustments, description, joins, mapping, outcome, own_rating, reading, uploads
from components.text import escape
from core.errors import Finding, InputError, NotApplicable
from core.exhibits.blocks import Items
from core.panel.panel import Panel
from core.study.steps.findings import all_findings, input_findings, open_findings
from core.topics.cautions import acceptance
from core.topics.data import sections, sentences, steps
from core.topics.data.tables import CHECK_LABELS

MAX_WARNINGS_SHOWN = 2

uploads.bar()
if state.workspace().forgotten_panel is not None:
    name = state.workspace().forgotten_panel
    display.note(f'Undo has brought back your study, but no longer holds its file. Drop "{name}" here again.')
joins.fill_in_new_join()
results = state.results()


def overview() -> Panel | None:
    """Describe the panel in a sentence and return it, or show the question or error that stands in its way."""
    try:
        panel = results.panel()
    except InputError as error:
        display.error(error)
        return None
    render.show(sections.finding)
    serious = [finding for finding in open_findings(results, input_findings(results)) if finding.serious]
    for finding in serious[:MAX_WARNINGS_SHOWN]:
        display.warning(finding.message, finding.remedies, finding.keys)
    if serious[MAX_WARNINGS_SHOWN:]:
        display.note(f"The Checks tab has all {len(serious)} warnings.")
    with suppress(InputError):  # The Models page says what is wrong with the study's models.
        own_rating.offer()
    return panel


def require_panel() -> None:
    """Raise `NotApplicable` if the panel could not be built."""
    if panel is None:
        raise NotApplicable("The panel could not be built.", advice="Resolve the message above first.")


def columns() -> None:
    """Show the Mapping tab, where the file's columns are mapped to fields."""
    form = mapping.Form.of(results.table(), panel)
    outcome.show(form)
    form.fields()


def show_finding(finding: Finding) -> None:
    with st.container(border=True, gap="xsmall"):
        name = escape(CHECK_LABELS.get(finding.check, finding.check))
        badge = ""
        if results.study.verdict.accepts(finding):
            badge = " :green-badge[Accepted]"
        elif finding.serious:
            badge = " :orange-badge[Could overturn the verdict]"
        st.markdown(f"**{name}**{badge}")
        display.sentence(labels.with_controls(finding.message, finding.keys))
        display.remedy_buttons([*finding.remedies, acceptance(results, finding)], f"check {finding.message}")


def checks() -> None:
    """Show the Checks tab, which lists every finding with the accepted ones last."""
    require_panel()
    found = input_findings(results)
    # A model that names a missing column is refused on the Models page. The data's own findings still stand.
    with suppress(InputError):
        found = tuple(sorted(all_findings(results), key=results.study.verdict.accepts))
    display.sentence(sentences.checks(open_findings(results, found)))
    for finding in found:
        show_finding(finding)


def rows() -> None:
    require_panel()
    render.show(sections.rows)


def units() -> None:
    """Show the form for units and constants, and the stand-ins for fields that are not mapped."""
    adjustments.units_and_constants()
    if panel is None:
        return
    stand_ins = steps.fields(results)["stand_in"].dropna()
    if len(stand_ins):
        st.markdown("**Stand-ins for fields that are not mapped**")
        render.render([Items(list(stand_ins))])


def describe() -> None:
    require_panel()
    description.show()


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
            "Filters and formulas": lambda: adjustments.filters_and_formulas(mapping.Form.of(table, panel)),
            "Units and constants": units,
            "More files": uploads.other_files,
            "How it was read": lambda: reading.show(table),
        },
    )
