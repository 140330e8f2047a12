"""The form that maps the file's columns to fields. It shows sample values of each column, and marks guesses."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import streamlit as st

from components import controls, display, navigation, state
from components.text import escape
from core.detection.guess import Guess, guess
from core.errors import InputError
from core.panel.extended import added_columns
from core.panel.fields import FIELDS, GROUPS, Field, unit_name
from core.panel.panel import Panel
from core.reading.table import Table
from core.words import count, listing

UNITS: dict[float, str] = {1: "Whole units", 1_000: "Thousands", 1_000_000: "Millions", 1_000_000_000: "Billions"}
_UNFOLDED_GROUPS = ("Balance sheet", "Income", "Market", "Borrower")
_FIELDS_PER_ROW = 4
_MAX_COLUMNS_SAMPLED = 300
_ROWS_SAMPLED = 200
_CHARACTERS_IN_VIEW = 25
# These settings describe one column's values, so they are cleared when the field is mapped to another column.
_RESET_WITH_COLUMN = {"default": {"outcome": {"default_values": None}}, "exit_type": {"outcome": {"exit_kinds": None}}}


@dataclass(frozen=True)
class Form:
    """Draws the select boxes that map columns to fields. `panel` is None while the mapping cannot build a panel."""

    table: Table
    panel: Panel | None
    samples: Mapping[str, str]
    """For each column, its name followed by a few of its values."""
    numeric: tuple[str, ...]

    @classmethod
    def of(cls, table: Table, panel: Panel | None) -> Self:
        """Build the form for the file's `table`. Columns from joins and formulas are offered after the file's own."""
        results = state.results()
        whole = results.observations().table
        samples: dict[str, str] = {}
        numeric: tuple[str, ...] = ()
        for source, columns in ((table, table.columns), (whole, tuple(added_columns(whole)))):
            samples |= results.cached(_samples, source, columns)
            numeric += results.cached(_numeric, source, columns)
        return cls(whole, panel, samples, numeric)

    def column(self, field: Field) -> None:
        mapped = state.study().columns.get(field.name)
        found = None if mapped is None else self.table.find(mapped)
        options = list(self.numeric if field.is_numeric else self.table.columns)
        label, reason = guessed(field.label, ("columns", field.name))
        if mapped is not None and (found or mapped) not in options:
            options.insert(0, found or mapped)
            label += "" if found else " :red-badge[not in file]"
        st.selectbox(
            label,
            options,
            None,
            lambda column: self.samples.get(column, column),
            placeholder=self._placeholder(field.name),
            filter_mode="contains",
            help=f"{escape(field.help)}{reason}",
            **controls.bind(f"columns.{field.name}", found or mapped, lambda column: _map(field.name, column)),
        )

    def fields(self) -> None:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
            money_unit()
            hint = "Map what the file has: type a column's name and press Enter. Other fields can stay empty."
            display.note(_own_units() or hint)
        for group in _UNFOLDED_GROUPS:
            with st.container(border=True):
                st.markdown(f"**{group}**")
                self._grid(GROUPS[group])
        mapped = any(field.name in state.study().columns for field in GROUPS["Ratios"])
        ratios = st.expander("Ratios that the file already holds", mapped, key="mapped ratios", on_change="rerun")
        if ratios.open:
            with ratios:
                self._grid(GROUPS["Ratios"], across=3)
        if self.panel is None:
            display.note("These choices do not make a panel yet. The top of the page says why.")
        else:
            navigation.link("models", "Next: choose the models")

    def _grid(self, fields: tuple[Field, ...], across: int = _FIELDS_PER_ROW) -> None:
        for start in range(0, len(fields), across):
            for place, field in zip(st.columns(across, vertical_alignment="bottom"), fields[start:], strict=False):
                with place:
                    self.column(field)

    def _placeholder(self, name: str) -> str:
        if name in state.study().constants:
            return f"Always {state.study().constants[name]:g}"
        if self.panel and FIELDS[name].is_numeric and self.panel.resolver.can_build(name):
            return "Derived"
        return "Not mapped"


def guessed(label: str, path: tuple[str, str]) -> tuple[str, str]:
    """Return a control's label and a suffix for its help.

    If the study's value at `path` is still the guessed one, the label gets a badge and the suffix gives the reason.
    """
    results = state.results()
    if results.files.simulated or not state.workspace().guessed:
        return label, ""
    current = controls.current(path)
    for made, prefix in _guesses():
        proposed = made.changes.get(path[0], {}).get(path[1])
        proposed = tuple(proposed) if isinstance(proposed, list) else proposed
        if proposed is not None and current == (f"{prefix}{proposed}" if prefix else proposed):
            reason = escape(made.reasons.get(path[1], "from the file."))
            return f"{label} :orange-badge[guess]", f"\n\nGuessed: {reason}"
    return label, ""


def _guesses() -> Iterator[tuple[Guess, str]]:
    """Yield the guess for the panel's file and for each joined table, with the prefix of that table's columns."""
    results = state.results()
    yield results.guess(), ""
    for position, join in enumerate(results.given.joins):
        with suppress(InputError):
            yield results.cached(guess, results.joined(position)), join.prefix


def money_unit() -> None:
    unit = state.study().data.money_unit
    label, reason = guessed("Money is in", ("data", "money_unit"))
    help_text = f"The unit of the file's amounts. Ratios do not depend on it, but Ohlson's size term does.{reason}"
    options = UNITS if unit in UNITS else {**UNITS, unit: f"Units of {unit:,g}"}
    controls.select("data.money_unit", label, options, help=help_text, width=220)


def _own_units() -> str:
    """A note on the fields that have their own money unit, which would otherwise look like a mistake. May be empty."""
    units = [unit for name, unit in state.study().units.items() if name in FIELDS and FIELDS[name].is_money]
    if not units:
        return ""
    have = count(len(units), "field has a unit of its own", "fields have a unit of their own")
    return f"Apart from that, {have} ({listing(map(unit_name, sorted(set(units))))}), set under Units and constants."


def _map(name: str, column: str | None) -> None:
    changes: dict[str, Any] = {"columns": {name: column}, **_RESET_WITH_COLUMN.get(name, {})}
    if name in state.study().constants:
        changes["constants"] = {name: None}
    state.change(changes)


def _numeric(table: Table, columns: tuple[str, ...]) -> tuple[str, ...]:
    return columns if len(columns) > _MAX_COLUMNS_SAMPLED else tuple(filter(table.is_numeric, columns))


def _samples(table: Table, columns: tuple[str, ...]) -> dict[str, str]:
    if len(columns) > _MAX_COLUMNS_SAMPLED:
        return {}
    return {column: _with_values(column, table.first_cells(column, _ROWS_SAMPLED)) for column in columns}


def _with_values(column: str, cells: Iterable[str]) -> str:
    """A column's name with its first value, and as many more as fit in a closed select box."""
    shown = [cell if len(cell) <= 10 else f"{cell[:9]}…" for cell in dict.fromkeys(cells) if cell.strip()][:3]
    while len(shown) > 1 and len(f"{column} · {'; '.join(shown)}") > _CHARACTERS_IN_VIEW:
        shown.pop()
    return f"{column} · {'; '.join(shown)}" if shown else column
