"""The choices that the verdict rests on: the model in use, and whether the mix becomes a model."""

from contextlib import suppress

import streamlit as st

from core.errors import NotApplicable
from core.topics.mix import as_model

from . import controls, state
from .models import editing


def incumbent_picker() -> None:
    controls.select(
        "verdict.incumbent",
        "Model in use",
        [spec.name for spec in state.study().models],
        placeholder="None",
        help="With one marked, the verdict says whether to keep it, to switch or to combine.",
    )


def add_mix_button() -> None:
    """Shown where there is a mix that is not a model yet."""
    with suppress(NotApplicable):
        if entry := as_model(state.results()):
            st.button(
                "Add the mix as a model",
                icon=":material/add:",
                help="It then has PDs and a watchlist. The periods that it only learns from are no longer compared.",
                on_click=editing.add,
                args=(entry,),
            )
