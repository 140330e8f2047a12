"""How the file was read, and the choices that change it."""

from itertools import cycle
from typing import Any

import streamlit as st

from components import controls, display, state
from components.data import formulas
from components.text import escape
from core.reading.settings import PROGRAMS_BY_ORIGIN
from core.reading.table import Table
from core.words import count

_ROWS_SHOWN = 100
_COLUMNS_SHOWN = 200
_ENCODINGS = ("utf-8", "utf-16", "windows-1252", "windows-1250", "windows-1251", "shift_jis", "gb18030")
DECIMAL_MARKS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
DATE_ORDERS = {True: "Day first: 31/12/2009", False: "Month first: 12/31/2009"}
_REPEATS = {"refuse": "Ask me", "first": "Keep the first", "last": "Keep the last", "drop": "Drop them all"}


def show(table: Table | None) -> None:
    """Draw the reading options and a preview of the file. `table` is None if the file cannot be read with them."""
    if table is not None:
        size = f"{count(table.rows, 'row')} and {count(len(table.columns), 'column')} were read."
        display.sentence(" ".join((size, *table.notes)))
    _choices(table)
    if table is not None:
        st.dataframe(table.preview(_ROWS_SHOWN).iloc[:, :_COLUMNS_SHOWN], height=320, placeholder="")
        display.note("The first rows as they are written, numbered as in the file.")


def _choices(table: Table | None) -> None:
    data = state.study().data
    found = "As found"
    sheets = dict.fromkeys([*(table.sheets if table else ()), *filter(None, [data.sheet])])
    first, second, third = st.columns(3)
    with first:
        if sheets:
            controls.select("data.sheet", "Sheet", list(sheets), placeholder=found)
        else:
            encodings = dict.fromkeys([*_ENCODINGS, *filter(None, [data.encoding])])
            help_text = "Change it if accented letters look wrong."
            controls.select("data.encoding", "Encoding", list(encodings), placeholder=found, help=help_text)
        layouts = {"long": "A row per firm and period", "wide": "A column per item and year"}
        controls.select("data.layout", "Layout", layouts, placeholder=found)
    with second:
        controls.select("data.decimal", "Decimal mark", DECIMAL_MARKS, placeholder=found)
        controls.select("data.day_first", "Dates", DATE_ORDERS, placeholder=found)
    with third:
        help_text = "Blanks, and spellings such as n.a. and #N/A, are always missing."
        _codes(("data", "missing_values"), "Also means missing", help=help_text)
        controls.select("data.duplicates", "Repeated rows", _REPEATS, help="Rows that share a firm and a period.")
    _date_choices()
    _rows_and_codes(table)


def _date_choices() -> None:
    first, second, third = st.columns(3)
    with first:
        origins = {origin: f"{origin} ({program})" for origin, program in PROGRAMS_BY_ORIGIN.items()}
        help_text = "For dates that are written as numbers, such as 18262."
        controls.select("data.days_since", "Day counts start in", origins, placeholder="As found", help=help_text)
    with second:
        repairs = {True: "Swap them back", False: "Read them as stored"}
        help_text = "Excel swaps day and month up to the 12th when it opens dates in another country's order."
        controls.select("data.swapped_dates", "Swapped day and month", repairs, placeholder="As found", help=help_text)
    with third:
        meanings = {"period": "Names a period", "snapshot": "Dates a snapshot"}
        help_text = (
            "For a panel whose dates are all the first of a month. 1 January 2020 can name the year 2020, or date a "
            "snapshot of how things stood at the end of 2019."
        )
        controls.select("data.first_of_month", "The 1st of a month", meanings, placeholder="As found", help=help_text)


def _rows_and_codes(table: Table | None) -> None:
    slots = cycle(st.columns(3))
    with next(slots):
        about = "For a file that holds more than the panel, such as two formats of each year. Other rows are ignored."
        formulas.condition("data.rows", "Rows that are the panel", "For example: indfmt == 'INDL'", about)
    with next(slots):
        added = st.selectbox(
            "Codes for missing in one column",
            table.columns if table else (),
            index=None,
            placeholder="Choose the column",
            key="column with codes",
            help="Such as a grade of 99 for unrated, where 99 is a real amount elsewhere.",
        )
    for column in dict.fromkeys([*state.study().data.missing_values_in, *filter(None, [added])]):
        with next(slots):
            _codes(("data", "missing_values_in", column), f"Means missing in {escape(column)}")


def _codes(path: tuple[str, ...], label: str, **more: Any) -> None:
    codes = [f"{code:.15g}" if isinstance(code, float) else code for code in controls.current(path) or ()]
    controls.multiselect(
        label,
        list(dict.fromkeys([*codes, "-99.99", "-999", "-9999"])),
        accept_new_options=True,
        placeholder="Type a code",
        **controls.bind(".".join(path), codes, lambda chosen: controls.put(path, chosen or None)),
        **more,
    )
