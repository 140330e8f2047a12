"""The controls that say how a file of events, or a column of exit types, is read."""

from contextlib import suppress
from typing import get_args

import streamlit as st

from components import controls, state
from components.text import escape
from core.errors import InputError
from core.panel.history import DefaultHistory, ExitTypeReading
from core.panel.settings import EventFile, ExitKind
from core.reading.table import Table

KINDS = {kind: kind.capitalize() for kind in get_args(ExitKind)} | {"active": "No exit"}
_MAX_VALUES = 30
_ROLES = {"firm": "Firm", "date": "Date", "type": "Exit type", "flag": "Default flag"}


def draft_history() -> DefaultHistory | None:
    """The panel's default history, even while a question about it is open. None if there is none to read."""
    with suppress(InputError):
        return state.results().draft().history
    return None


def reading(name: str, table: Table) -> None:
    """Draw the controls that choose the columns of one file of events, and say what its values mean."""
    study = state.study()
    history = draft_history()
    own = (study.events.files or {}).get(name)
    settings_key = study.settings_key(name)
    found = next((types for types in (history.types if history else ()) if types.settings_key == settings_key), None)
    path = ("events", "files", name) if settings_key else ("events",)
    for place, (role, label) in zip(st.columns(len(_ROLES)), _ROLES.items(), strict=True):
        chosen = getattr(own or EventFile(), role) if settings_key else getattr(study.events, role)
        if chosen is None and found:
            chosen = found.columns.get(role)
        with place:
            _column((*path, role), f"{label} in this file", table, chosen, optional=role != "firm")
        if role == "flag" and chosen and table.find(chosen):
            values = (own.default_values if own else None) or study.outcome.default_values
            where = (*path, "default_values") if settings_key else ("outcome", "default_values")
            default_values(where, "A default is", table, chosen, values)
    if found and found.kinds:
        exit_kinds(found, len(_ROLES))


def _column(path: tuple[str, ...], label: str, table: Table, chosen: str | None, optional: bool) -> None:
    st.selectbox(
        label,
        [""] * optional + list(table.columns),
        None,
        lambda column: column or "(none)",
        placeholder="Not settled",
        filter_mode="contains",
        **controls.bind(repr(path), chosen and table.find(chosen), lambda column: controls.put(path, column)),
    )


def default_values(
    path: tuple[str, ...],
    label: str,
    table: Table,
    column: str | None,
    chosen: tuple[object, ...] | None,
    why: str = "",
) -> None:
    """Draw a multiselect for the values of `column` that mean a default. `why` is appended to its help."""
    names = [] if column is None else table.categories(column).names[:_MAX_VALUES].tolist()
    values = [str(value) for value in chosen or ()]
    controls.multiselect(
        label,
        list(dict.fromkeys([*values, *names])),
        placeholder="1, yes, true, failed",
        help=f"The values of the flag that mean a default.{why}",
        disabled=column is None,
        **controls.bind(f"{path} of {table.name}", values, lambda new: controls.put(path, new or None)),
    )


def exit_kinds(types: ExitTypeReading, across: int) -> None:
    """Draw a select box for the kind of exit that each value means, `across` to a row.

    Ambiguous values stay empty until chosen, and take priority if there are too many values to show.
    """
    path = ("events", "files", types.settings_key, "exit_kinds") if types.settings_key else ("outcome", "exit_kinds")
    values = sorted(sorted(types.kinds, key=lambda value: value not in types.in_doubt)[:_MAX_VALUES])
    for start in range(0, len(values), across):
        for place, value in zip(st.columns(across, vertical_alignment="bottom"), values[start:], strict=False):
            with place:
                _exit_kind((*path, value), None if value in types.in_doubt else types.kinds[value])


def _exit_kind(path: tuple[str, ...], kind: ExitKind | None) -> None:
    bound = controls.bind(repr(path), kind, lambda new: controls.put(path, new))
    st.selectbox(
        f"“{escape(path[-1])}” means", list(KINDS), None, KINDS.__getitem__, placeholder="Not settled", **bound
    )
