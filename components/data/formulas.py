"""The controls for formulas, which make new columns, define the default, or say which rows to keep."""

from contextlib import suppress
from typing import Any

import streamlit as st

from components import controls, display, state
from components.text import escape
from core.errors import InputError
from core.preparation.formulas.columns import removed_formula
from core.preparation.formulas.preview import Preview, preview
from core.preparation.formulas.syntax import FUNCTIONS, quote_name
from core.words import quoted

LANGUAGE = (
    "Use numbers, 'text' in quotes, and the names of columns and fields, in backticks if they hold spaces: "
    "`` `Net worth` ``.\n\n`+ - * / **`, `== != < <= > >=`, `in [1, 2]`, `and`, `or`, `not`\n\n"
    f"{', '.join(f'`{usage}`' for usage in FUNCTIONS.values())}\n\n"
    "A condition gives 1 if true and 0 if false. A missing input, or a division by zero, gives a missing result."
)
_NAME = "formula name"
_TEXT = "formula text"


def condition(path: str, label: str, example: str, about: str) -> None:
    """Show the field for a condition on rows, with any warning about it."""
    bound = controls.bind(path, controls.current(path) or "", lambda text: controls.put(path, text.strip() or None))
    st.text_input(label, placeholder=example, help=f"{about}\n\n{LANGUAGE}", **bound)
    show_doubts(controls.current(path))


def show_doubts(condition_text: str | None) -> None:
    """Show the warnings about a condition, such as a value that no row has, where the condition was typed."""
    if not condition_text:
        return
    # The top of the page shows why a panel cannot be built.
    with suppress(InputError):
        for finding in state.results().draft().findings:
            if finding.check == "formula" and f"“{condition_text}”" in finding.message:
                display.warning(finding.message)


def show() -> None:
    """Show the study's formulas, and a form that previews a new one before it is added."""
    for name, text in state.study().formulas.items():
        _saved(name, text)
    left, right = st.columns([1, 2])
    name = left.text_input("Name of a new column", key=_NAME, placeholder="cover", live=True).strip()
    text = right.text_input("Formula", key=_TEXT, placeholder="ebit / max(interest, 1)", help=LANGUAGE, live="600ms")
    if not text.strip():
        display.note(
            "A formula can be mapped, or used by a model. A condition, such as `Net worth` <= 0, can define a default."
        )
        return
    try:
        shown = _preview(text)
    except InputError as error:
        st.warning(escape(error.message))
        return
    display.note(" ".join((shown.summary, *shown.warnings)))
    st.dataframe(shown.rows, hide_index=True, row_height=28)
    _add_buttons(name, shown)


def _preview(text: str) -> Preview:
    """The formula on all assembled rows, including those that the outcome drops as coming after a default."""
    results = state.results()
    return results.cached(preview, text, results.observations(joins=len(results.given.joins)))


def _add_buttons(name: str, shown: Preview) -> None:
    taken = state.results().observations().table.find(name) or name in state.study().formulas
    unready = not name or bool(taken)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Add the column", on_click=_add, args=({},), disabled=unready)
        if shown.is_test:
            for flag, label in _default_readings().items():
                st.button(label, on_click=_add, args=(_as_default(name, flag),), disabled=unready)
        if unready:
            display.note("A column has that name already." if taken else "Give it a name first.")
    event_files = state.study().event_files()
    if shown.is_test and event_files:
        display.note(f"As a default, it takes the place of {quoted(event_files)}, which the study then no longer uses.")


def _as_default(name: str, flag: str) -> dict[str, Any]:
    """The change to the study that makes a formula its only source of defaults."""
    outcome: dict[str, Any] = {"flag": flag, "default_values": None}
    changes: dict[str, Any] = {"columns": {"default": name, "default_date": None}, "outcome": outcome}
    if state.study().outcome.after_default == "cure" and flag != "during":
        outcome["after_default"] = "drop"
    if not state.study().event_files():
        return changes
    # A file of events overrides the panel's own columns, so it has to go, with the settings that described it.
    outcome.update(exit_kinds=None, default_kinds=None, observed_until=None)
    if not state.results().observations().table.find(state.study().columns.get("exit_type", "")):
        changes["columns"]["exit_type"] = None
    return {**changes, "files": {"events": None}, "events": None}


def _default_readings() -> dict[str, str]:
    """The label of a button for each reading of the flag.

    Only the analyst knows whether a test is on this period's figures or on the next period's.
    """
    if "period" not in state.study().columns:
        return {"ahead": "Add it as the default"}
    return {"during": "Add it as a default in this period", "ahead": "Add it as a default in the next"}


def _add(more: dict[str, Any]) -> None:
    name, text = st.session_state[_NAME].strip(), st.session_state[_TEXT].strip()
    state.change({"formulas": {name: text}} | more)
    if name in state.results().given.formulas:
        st.session_state[_NAME] = st.session_state[_TEXT] = ""


def _saved(name: str, text: str) -> None:
    """Show one of the study's formulas, with a summary of its results."""
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            bound = controls.bind(f"formulas.{name}", text, lambda new: controls.put(("formulas", name), new))
            st.text_input(f"{escape(name)} =", **bound)
            removal = removed_formula(state.study(), name)
            st.button("Remove", key=f"remove formula {name}", on_click=state.change, args=(removal,), type="tertiary")
        if state.results().observations().table.find(name):
            display.note(_preview(quote_name(name)).summary)
