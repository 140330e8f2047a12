"""What the Models page does to the study's list of models."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from core.errors import InputError
from core.models import lineup
from core.models.declaration import ModelSpec
from core.models.presets import Preset, Selection
from core.study.lineup import with_models
from core.words import listing

from .. import state
from ..text import escape

OPEN_CARD = "open card"


def add(entry: Mapping[str, Any]) -> None:
    with _refusals():
        models = lineup.adding(state.study().models, entry)
        st.session_state[OPEN_CARD] = models[-1].name
        state.change({"models": models})


def edit(spec: ModelSpec, changes: Mapping[str, Any]) -> None:
    """Change a model's options, or its name."""
    with _refusals():
        study, new = state.study(), lineup.changed(spec, changes)
        state.change(with_models(study, lineup.replacing(study.models, spec.name, new), {spec.name: new.name}))
        if new in state.study().models:
            st.session_state[OPEN_CARD] = new.name


def remove(names: Iterable[str]) -> None:
    study, named = state.study(), set(names)
    kept = lineup.removing(study.models, named)
    if built_on := [spec.name for spec in study.models if spec not in kept and spec.name not in named]:
        st.toast(escape(f"Also removed, being built on it: {listing(built_on)}."), duration="long")
    state.change(with_models(study, kept))


def use_preset(preset: Preset, selection: Selection) -> None:
    state.change(with_models(state.study(), selection.models))
    state.change(preset.settings)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except InputError as refusal:
        st.toast(escape(f"{refusal} Your choices are as they were."), icon=":material/error:", duration="long")
