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
        help="Choose the model that you use today, and the verdict says whether to keep it, switch or combine.",
    )


def add_mix_button() -> None:
    """Draw a button that adds the mix to the study as a model, unless there is no mix or it is already added."""
    with suppress(NotApplicable):
        if entry := as_model(state.results()):
            st.button(
                "Add the mix as a model",
                icon=":material/add:",
                help="The mix then gets PDs and a watchlist. Periods used only to train it drop out of the comparison.",
                on_click=editing.add,
                args=(entry,),
            )
