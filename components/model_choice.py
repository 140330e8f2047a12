"""A drop-down list for choosing a model to look at. The choice changes no result, so the study does not hold it."""

from collections.abc import Callable, Sequence

import streamlit as st

from . import controls


def picked_model(key: str, names: Sequence[str]) -> str:
    """The model that `pick_model` shows under this key, for a part of the page that is drawn before the picker."""
    picked = st.session_state.get(f"picked {key}")
    return str(picked) if picked in names else names[0]


def pick_model(
    label: str,
    key: str,
    names: Sequence[str],
    help: str | None = None,
    written: Callable[[str], str] = str,
    width: int = 190,
) -> str:
    """Show a drop-down list of `names`, and return the chosen one.

    It is the first name until the visitor picks another, and the pick lasts while that name is on offer. `written`
    turns a name into its label.
    """
    bound = controls.bind(key, picked_model(key, names), lambda new: st.session_state.update({f"picked {key}": new}))
    return str(st.selectbox(label, names, format_func=written, width=width, help=help, **bound))
