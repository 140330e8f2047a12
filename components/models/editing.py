"""Callbacks and buttons that add, edit and remove the study's models."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from core.errors import Remedy
from core.models import lineup
from core.models.declaration import ModelSpec, Spec
from core.models.lineup import Lineup
from core.models.presets import Preset, Selection
from core.study.lineup import Unticked, with_models
from core.words import listing

from .. import controls, state
from ..text import escape

_OPEN = "open model"
"""The name of the model that the cards and the hazard lab show."""


def add(entry: Mapping[str, Any]) -> None:
    with state.refusals():
        models = lineup.adding(state.study().models, entry)
        st.session_state[_OPEN] = models[-1].name
        state.change({"models": models})


def edit(spec: ModelSpec, changes: Mapping[str, Any]) -> None:
    """Change a model's options, or its name."""
    with state.refusals():
        study = state.study()
        new = lineup.changed(spec, changes)
        state.change(with_models(study, lineup.replacing(study.models, spec.name, new), {spec.name: new.name}))
        if new in state.study().models:
            st.session_state[_OPEN] = new.name


def bind(spec: ModelSpec, option: str, also: Callable[[Any], Mapping[str, Any]] = lambda _new: {}) -> dict[str, Any]:
    """Return the keyword arguments that make a widget show and edit one option of a model.

    `also` takes the new value, and returns any other options that must change with it.
    """
    value = getattr(spec, option)
    shown = list(value) if isinstance(value, tuple) else value
    return controls.bind(f"{spec.kind} option {option}", shown, lambda new: edit(spec, {option: new, **also(new)}))


def remedy_buttons(spec: ModelSpec, remedies: Iterable[Remedy]) -> None:
    """Draw a button for each remedy. Its changes apply to the model's options, and not to the study's keys."""
    with st.container(horizontal=True):
        for remedy in remedies:
            key = f"cure {spec.name} {remedy.label}"
            st.button(escape(remedy.label), key=key, type="primary", on_click=edit, args=(spec, remedy.changes))


def variant_button(spec: ModelSpec) -> None:
    about = "Adds a copy that you can change and compare. It appears on every page, like any other model."
    st.button("Add a variant", icon=":material/content_copy:", help=about, on_click=add, args=(lineup.entry_of(spec),))


def remove_button(spec: ModelSpec) -> None:
    st.button("Remove", icon=":material/delete:", on_click=remove, args=([spec.name],))


def pills(label: str, specs: Sequence[Spec]) -> Spec:
    """Draw a row of buttons with the models' names, and return the selected model."""
    by_name = {spec.name: spec for spec in specs}
    spec = by_name.get(st.session_state.get(_OPEN, ""), specs[0])
    opened = controls.bind(f"pills {label}", spec.name, partial(st.session_state.__setitem__, _OPEN))
    st.pills(label, list(by_name), required=True, format_func=escape, label_visibility="collapsed", **opened)
    return spec


def remove(names: Iterable[str]) -> None:
    study = state.study()
    named = set(names)
    kept = lineup.removing(study.models, named)
    if built_on := [spec.name for spec in study.models if spec not in kept and spec.name not in named]:
        st.toast(
            escape(f"These models were built on it, so they are removed too: {listing(built_on)}."), duration="long"
        )
    state.change(with_models(study, kept))


def untick(names: Iterable[str]) -> None:
    """Remove models, but remember their options and the keys that name them, for a second tick to bring back."""
    before = state.study()
    remove(names)
    _remember(_unticked().after_unticking(before, state.study()))


def retick(names: Iterable[str]) -> None:
    changes, remaining = _unticked().put_back(state.study(), names)
    state.change({"models": changes["models"]})
    if state.study().models == changes["models"]:
        # Adding a rating marks it as the model in use. This second change puts the analyst's own choice back.
        state.change(changes)
        _remember(remaining)


def unticked() -> Lineup:
    """The models that were unticked, and that ticking again would restore with their options."""
    return _unticked().models(state.study())


def use_preset(preset: Preset, selection: Selection) -> None:
    state.change(with_models(state.study(), selection.models))
    state.change(preset.settings)


def _unticked() -> Unticked:
    return state.visitor().unticked.get(state.results().files.name, Unticked())


def _remember(record: Unticked) -> None:
    state.visitor().unticked[state.results().files.name] = record
