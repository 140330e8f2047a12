"""The form for a rating's options: the order of its grades, and their PDs."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from core.models.master_scale import read_master_scale
from core.models.own_rating import grades_in
from core.models.ratings import fold
from core.models.ready_made import PD_UNITS, ColumnSpec
from core.reading.read import read_companion
from core.reading.settings import ReadSettings
from core.reading.table import Table
from core.reading.upload import Upload
from core.topics.models.tables import DIRECTIONS
from core.topics.ratings import offer

from .. import controls, display, state
from . import editing

_MAX_GRADES = 200
_MAX_GRADES_LISTED = 12


def grades_in_order(column: str, chosen: Sequence[str] = ()) -> dict[str, Any]:
    """The arguments of a multiselect that puts a rating's grades in order."""
    return {
        "label": "Your own grades, safest first",
        "options": list(dict.fromkeys([*chosen, *grades_in(state.results().panel(), column)[:_MAX_GRADES]])),
        "placeholder": "Pick the grades, safest first",
        "help": "Leave it empty for numbers or an agency's letters. Otherwise pick the grades from the safest down.",
    }


def options(spec: ColumnSpec) -> None:
    results = state.results()
    grades = results.scores(spec.name).grades
    ordering = grades_in_order(spec.column, spec.order)
    if grades:
        ordering["placeholder"] = "Not needed here"
    controls.multiselect(**ordering, **editing.bind(spec, "order"))
    if not spec.order:
        st.selectbox(
            "A higher number is",
            list(DIRECTIONS),
            None,
            DIRECTIONS.__getitem__,
            placeholder="Not needed for an agency's letters",
            **editing.bind(spec, "higher_is"),
        )
    if grades:
        ends = grades.labels if len(grades) <= _MAX_GRADES_LISTED else (*grades.labels[:6], "…", *grades.labels[-5:])
        display.note(f"From the safest: {', '.join(ends)}.")
    with st.container(horizontal=True):
        columns = list(dict.fromkeys(filter(None, [spec.pd_column, *results.panel().table.columns])))
        pd_column = editing.bind(spec, "pd_column", lambda _column: {"grade_pds": None})
        st.selectbox("Its PDs are in", columns, None, placeholder="No column", **pd_column)
        if spec.pd_column:
            units = {scale: unit.capitalize() for scale, unit in PD_UNITS.items()}
            st.selectbox("As", list(units), format_func=units.__getitem__, **editing.bind(spec, "pd_scale"))
    if grades and not spec.pd_column:
        _master_scale(spec, grades.labels)


def _master_scale(spec: ColumnSpec, grades: Sequence[str]) -> None:
    def read(table: Callable[[], Table]) -> None:
        with state.refusals():
            editing.edit(spec, {"grade_pds": read_master_scale(table(), grades)})

    def from_file() -> None:
        if file := st.session_state["master scale file"]:
            read(lambda: read_companion(Upload(file.name, file.getvalue()), ReadSettings()))

    def from_sheet(name: str | None) -> None:
        if name:
            read(lambda: offer.sheet(state.results(), name))

    def typed() -> None:
        edits = {grades[int(row)]: cells["PD"] for row, cells in st.session_state[key]["edited_rows"].items()}
        kept = {grade: pd for grade, pd in (spec.grade_pds or {}).items() if fold(grade) not in map(fold, edits)}
        new = {grade: round(pd / 100, 12) for grade, pd in edits.items() if pd is not None}
        editing.edit(spec, {"grade_pds": kept | new or None})

    given = {fold(grade): 100 * pd for grade, pd in (spec.grade_pds or {}).items()}
    scale = pd.DataFrame({"Grade": grades, "PD": pd.Series([given.get(fold(grade)) for grade in grades], dtype=float)})
    # The key changes with the model, or the editor would lay its old edits over the study's values.
    key = f"master scale {spec!r}"
    in_per_cent = st.column_config.NumberColumn(
        "PD in per cent", min_value=0.0, max_value=100.0, step=1e-4, format="%g"
    )
    with st.expander("Or a master scale", expanded=bool(given)):
        st.data_editor(
            scale,
            height="content",
            hide_index=True,
            disabled=["Grade"],
            column_config={"PD": in_per_cent},
            key=key,
            on_change=typed,
            placeholder="",
        )
        sheets = state.results().table().sheets
        if len(sheets) > 1:
            chosen = controls.bind("master scale sheet", None, from_sheet)
            st.selectbox(
                "Read it from a sheet of the panel's workbook", sheets, None, placeholder="Choose a sheet", **chosen
            )
        st.file_uploader("Read it from a file of grades and PDs", key="master scale file", on_change=from_file)
