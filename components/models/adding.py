"""Forms for the models that need a choice: a column of the panel, a hazard model, a blend, a refit or a frozen one."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from core.freezing.model import FrozenModel
from core.models.catalogue import CATALOGUE
from core.models.declaration import ModelKind
from core.models.lineup import Entry
from core.models.scores import Scores
from core.panel.fields import label_of
from core.reading.upload import Upload
from core.topics.models.steps import outputs
from core.topics.models.tables import DIRECTIONS, SCALE_HELP, SCALES
from core.topics.ratings import offer

from .. import controls, display, state
from ..data.uploads import uploader
from . import editing, rating

_ADD_FROZEN = "add frozen"
_KINDS = {key: kind.form.name for key, kind in CATALOGUE.items() if kind.form} | {"refit": "Refit"}


def variables(excluding: str | None = None) -> tuple[str, ...]:
    """The names that can be covariates: the panel's variables, and then the models other than `excluding` and their
    outputs.
    """
    results = state.results()
    return tuple(dict.fromkeys([*results.panel().variables(), *outputs(results, excluding)]))


def column_form() -> None:
    panel = state.results().panel()
    popover = st.popover("Add a column", icon=":material/add:", key="add column", on_change="rerun", width="stretch")
    if not popover.open:
        return
    with popover:
        own_first = sorted(panel.variables(), key=lambda name: label_of(name) != name)
        column = st.selectbox("Column", own_first, None, label_of, placeholder="Your PD, a spread, a rating…")
        if column is None:
            return
        found = next((one for one in offer.offers(state.results()) if one.column == column), None)
        likely = found.scale if found else "score"
        scales = list(SCALES) if panel.is_numeric(column) else ["rating"]
        first = scales.index(likely) if likely in scales else 0
        scale = st.selectbox("It holds", scales, first, SCALES.__getitem__, help=SCALE_HELP)
        entry: dict[str, Any] = {"name": label_of(column), "kind": "column", "column": column, "scale": scale}
        if scale == "rating" and found and len(found.readings) == 1 and likely == scale:
            display.note(offer.described(found))
            entry = found.readings[0][0]
        elif scale == "rating":
            entry |= _rating_order(column, found.readings if found and likely == scale else ())
        else:
            entry["higher_is"] = st.radio(
                "A higher value is",
                list(DIRECTIONS),
                None if scale == "score" else 0,
                DIRECTIONS.__getitem__,
                horizontal=True,
                help="You say which end is risky. Reading it from the defaults would flatter the model.",
            )
        _add_button(entry, "add column", ready=scale == "rating" or entry["higher_is"] is not None)


def _rating_order(column: str, readings: Sequence[tuple[Entry, Scores]]) -> Entry:
    """Ask for the order of a rating's grades. If the labels suggest an order, only ask which end is safest."""
    by_safest = {scores.grades.labels[0]: entry for entry, scores in readings if scores.grades}
    if by_safest:
        return by_safest[st.selectbox("The safest grade is", list(by_safest))]
    if not state.results().panel().resolver.column(column):
        return {}
    return {"order": controls.multiselect(**rating.grades_in_order(column))}


def fitted_form(refits: Sequence[Mapping[str, Any]]) -> None:
    popover = st.popover("Add a model", icon=":material/add:", key="add fitted", on_change="rerun", width="stretch")
    if not popover.open:
        return
    with popover:
        kind = st.segmented_control(
            "Kind", list(_KINDS), default="hazard", required=True, format_func=_KINDS.__getitem__
        )
        # The button sits beside the list, whose open menu covers what is above or below.
        with st.container(horizontal=True, vertical_alignment="bottom", width=540):
            entry = _refit(refits) if kind == "refit" else _fitted(CATALOGUE[kind])
            _add_button(entry or {}, "add fitted", ready=entry is not None)
        st.caption("You can change these, and any other options, on its card.")


def _refit(refits: Sequence[Mapping[str, Any]]) -> Mapping[str, Any] | None:
    return st.selectbox(
        "A published score's inputs, with coefficients estimated on this panel",
        refits,
        format_func=lambda refit: refit["name"],
        placeholder="Tick a published score first",
    )


def _fitted(kind: ModelKind[Any]) -> Mapping[str, Any] | None:
    """Show the choice of covariates, and return the new model's entry, or None while a needed choice is missing."""
    assert kind.form is not None and kind.learner is not None
    label = kind.form.covariates_label
    options = kind.learner.starting_options(state.results().panel())
    if kind.takes_models:
        picked = controls.multiselect(label, [spec.name for spec in state.study().models], wrap=True)
    else:
        start = options.get("covariates", ())
        picked = controls.multiselect(label, list(dict.fromkeys([*variables(), *start])), start, label_of, wrap=True)
    if kind.needs_choice and not picked:
        return None
    return {"name": kind.form.name, "kind": kind.kind, **options, "covariates": picked}


def _add_button(entry: Mapping[str, Any], popover: str, ready: bool) -> None:
    def add_and_close() -> None:
        editing.add(entry)
        st.session_state[popover] = False

    st.button("Add", key=f"{popover} button", type="primary", disabled=not ready, on_click=add_and_close)


def frozen_form() -> None:
    """Draw the uploader that adds a frozen model to the study. Its file is then saved with the study's other files."""
    with st.popover("Add a frozen model", icon=":material/add:", key=_ADD_FROZEN, on_change="rerun", width="stretch"):
        display.sentence("It is tested only on periods that come at least one horizon after the last it learnt from.")
        uploader("frozen model", "Its model file (model.json)", _add_frozen)


def _add_frozen(upload: Upload) -> None:
    st.session_state[_ADD_FROZEN] = False
    with state.refusals():
        model = FrozenModel.from_upload(upload)
        upload = state.workspace().named_apart(upload)
        state.hold(upload)
        editing.add({"name": f"{model.spec.name} (frozen)", "kind": "frozen", "file": upload.name})
