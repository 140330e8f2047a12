"""The cards on which the analyst sets how each joined table is matched to the panel, and sees what matched."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from components import controls, display, render, state
from components.data.formulas import LANGUAGE, show_doubts
from components.data.reading import DATE_ORDERS, DECIMAL_MARKS
from components.text import escape
from core.errors import InputError
from core.preparation.formulas.columns import UnsortedRows
from core.preparation.joins.editing import added_join, changed_join, removed_join
from core.preparation.joins.proposal import propose_join
from core.reading.raw_table import tidy_name
from core.reading.table import Table
from core.reading.upload import Upload
from core.study import intake
from core.topics import assembly

_AWAITED = "join that awaits its keys"
_EVERY_FIRM = "None: it holds for every firm"


def add_file(upload: Upload) -> None:
    """Add a join of this file. Its keys are proposed on the next run, by `fill_in_new_join`."""
    state.hold(upload)
    _add(file=upload.name)


def offer_sheets() -> None:
    """Offer to join another sheet of the panel's own workbook."""
    sheets = state.results().table().sheets
    if len(sheets) > 1:
        bound = controls.bind("sheet to join", None, lambda sheet: _add(sheet=sheet))
        st.selectbox("Or a sheet of the panel's workbook", sheets, None, placeholder="Choose a sheet", **bound)


def _add(**table: str) -> None:
    st.session_state[_AWAITED] = len(state.results().given.joins)
    state.change(added_join(state.results().given, **table))


def fill_in_new_join() -> None:
    """Propose the keys of a join that was just added, as soon as its table and the panel's rows can be read."""
    position = st.session_state.get(_AWAITED)
    results = state.results()
    if position is None:
        return
    joins = results.given.joins
    if position >= len(joins) or joins[position].firm is not None or joins[position].period is not None:
        del st.session_state[_AWAITED]
        return
    with suppress(InputError):
        table, panel = results.joined(position), results.observations(joins=position)
        if not isinstance(panel, UnsortedRows):
            state.change(propose_join(panel, results.mapped(), position, table))
            del st.session_state[_AWAITED]


def cards(uploader: Callable[[str, str, Callable[[Upload], object]], None]) -> None:
    """Show a card for each join. `uploader` draws the control that asks for a missing file."""
    results = state.results()
    for position, join in enumerate(results.given.joins):
        with st.container(border=True):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**More columns:** {escape(join.name)}", width="stretch")
                st.button("Remove", key=f"remove join {position}", on_click=_remove, args=(position,))
            if join.file and join.file not in results.files.companions:
                label = "The study needs this file. Upload it here."
                uploader(f"join {position}", label, partial(_supply_file, join.file))
                continue
            with suppress(InputError):  # The top of the page says why.
                _Card(position, results.joined(position)).show()
                render.show(assembly.join, position)


def _supply_file(name: str, upload: Upload) -> None:
    with state.refusals():
        state.move_to(intake.as_replacement(state.workspace(), name, upload))


def _mapped_from(position: int) -> dict[str, str]:
    """The fields that are mapped to a join's columns, each with the column's name in the joined table."""
    with suppress(InputError):
        study, table = state.study(), state.results().joined(position)
        names = {tidy_name(study.joins[position].prefix + column): column for column in table.columns}
        own = state.results().table()
        return {field: names[name] for field, name in study.columns.items() if name in names and not own.find(name)}
    return {}


def _remove(position: int) -> None:
    unmapped = dict.fromkeys(_mapped_from(position))
    state.change(removed_join(state.study(), position) | {"columns": unmapped, "units": unmapped})


class _Card:
    """The controls of one join."""

    def __init__(self, position: int, table: Table) -> None:
        self._position = position
        self._table = table
        self._join = state.study().joins[position]

    def show(self) -> None:
        firm, period, lag, age, more = st.columns([3, 3, 3, 3, 2], vertical_alignment="bottom")
        undated = self._join.period is None
        with firm:
            self._column("firm", "Its firm", "Automatic", "The column that names the panel's firms.")
        with period:
            help_text = "Each row gets its firm's latest entry by the date of its forecast, and never a later one."
            self._column("period", "Its date", "None: one entry a firm", help_text)
        help_text = "How long after its date an entry is public: about 4 for annual accounts, 0 for ratings or prices."
        lag.number_input(
            "Known after, in months", 0, 600, help=help_text, disabled=undated, **self._bound("lag_months")
        )
        age.number_input(
            "Maximum age, in months",
            0,
            6_000,
            None,
            placeholder="No limit",
            help="Counted from the entry's own date. A row whose latest entry is older gets blanks.",
            disabled=undated,
            **self._bound("max_age_months"),
        )
        with more, st.popover("More", key=f"more of join {self._position}", width="stretch"):
            self._more()
        show_doubts(self._join.rows)
        if self._table.notes:
            display.note(" ".join(self._table.notes))

    def _column(self, key: str, label: str, placeholder: str, help_text: str) -> None:
        given = getattr(self._join, key)
        shown = given and (self._table.find(given) or given)
        options = [*self._table.columns, *([""] if key == "firm" and self._join.period else [])]
        st.selectbox(
            label,
            options if shown is None or shown in options else [shown, *options],
            None,
            lambda column: column or _EVERY_FIRM,
            placeholder=placeholder,
            help=help_text,
            **controls.bind(f"join {self._position} {key}", shown, partial(self._set, key)),
        )

    def _more(self) -> None:
        if len(self._table.sheets) > 1:
            sheets = list(dict.fromkeys([*self._table.sheets, *filter(None, [self._join.sheet])]))
            st.selectbox(
                "Sheet", sheets, 0 if self._join.sheet else None, placeholder="As found", **self._bound("sheet")
            )
        help_text = "Put before the name of each joined column, to tell it from one that the panel has."
        st.text_input("Prefix", help=help_text, **self._bound("prefix"))
        st.text_input("Only its rows where", None, placeholder="agency == 'SP'", help=LANGUAGE, **self._bound("rows"))
        for key, label, options in (
            ("day_first", "Its dates", DATE_ORDERS),
            ("decimal", "Its decimal mark", DECIMAL_MARKS),
        ):
            st.selectbox(label, list(options), None, options.__getitem__, placeholder="As found", **self._bound(key))

    def _bound(self, key: str) -> dict[str, Any]:
        return controls.bind(f"join {self._position} {key}", getattr(self._join, key), partial(self._set, key))

    def _set(self, key: str, value: Any) -> None:
        """Set one key of the join, along with the keys and mapped fields that depend on it."""
        keys = {key: value}
        mapped = _mapped_from(self._position)
        columns: dict[str, str | None] = {}
        if key == "period" and value is None:
            keys |= {"lag_months": None, "max_age_months": None}
        elif key == "rows":
            keys["rows"] = (value or "").strip() or None
        elif key == "prefix":
            columns = {field: tidy_name(value + column) for field, column in mapped.items()}
        elif key == "sheet":  # It is another table, so its keys and fields are proposed afresh.
            keys = dict.fromkeys(self._join.model_fields_set - {"file"}) | keys
            columns = dict.fromkeys(mapped)
            st.session_state[_AWAITED] = self._position
        state.change(changed_join(state.study(), self._position, **keys) | {"columns": columns})
