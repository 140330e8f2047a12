"""What the Models page does to the study's list of models."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from core.models import lineup
from core.models.declaration import ModelSpec
from core.models.lineup import Lineup
from core.models.presets import Preset, Selection
from core.study.lineup import with_models
from core.words import listing

from .. import state
from ..text import escape

OPEN_CARD = "open card"


def add(entry: Mapping[str, Any]) -> None:
    with state.refusals():
        models = lineup.adding(state.study().models, entry)
        st.session_state[OPEN_CARD] = models[-1].name
        state.change({"models": models})


def edit(spec: ModelSpec, changes: Mapping[str, Any]) -> None:
    """Change a model's options, or its name."""
    with state.refusals():
        study, new = state.study(), lineup.changed(spec, changes)
        state.change(with_models(study, lineup.replacing(study.models, spec.name, new), {spec.name: new.name}))
        if new in state.study().models:
            st.session_state[OPEN_CARD] = new.name


def remove(names: Iterable[str]) -> None:
    study, named = state.study(), set(names)
    kept = lineup.removing(study.models, named)
    if built_on := [spec.name for spec in study.models if spec not in kept and spec.name not in named]:
        st.toast(escape(f"Taken out too, being built on it: {listing(built_on)}."), duration="long")
    state.change(with_models(study, kept))


def untick(names: Iterable[str]) -> None:
    """Unlike `remove`, this keeps the models' options at hand, for a second tick to bring back."""
    before = state.study().models
    remove(names)
    _shelf().update({spec.name: spec for spec in before if spec not in state.study().models})


def retick(names: Iterable[str]) -> None:
    state.change({"models": lineup.restoring(state.study().models, unticked(), names)})
    for spec in state.study().models:
        _shelf().pop(spec.name, None)


def unticked() -> Lineup:
    chosen = {spec.name for spec in state.study().models}
    return tuple(spec for name, spec in _shelf().items() if name not in chosen)


def use_preset(preset: Preset, selection: Selection) -> None:
    state.change(with_models(state.study(), selection.models))
    state.change(preset.settings)


def _shelf() -> dict[str, ModelSpec]:
    shelf: dict[str, ModelSpec] = st.session_state.setdefault(f"unticked in {state.results().files.name}", {})
    return shelf
