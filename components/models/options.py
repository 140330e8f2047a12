"""The form that edits one model's options."""

from functools import partial
from typing import Any, get_args

import streamlit as st
from pydantic.fields import FieldInfo

from core.models.catalogue import kind_of
from core.models.declaration import CovariatesForm, ModelSpec
from core.models.hazard.spec import HazardSpec
from core.models.rating_column import RATING_OPTIONS
from core.models.ready_made import PD_UNITS, ColumnSpec
from core.models.scorecard.learner import ScorecardSpec
from core.panel.fields import label_of
from core.topics.models.tables import CHOICES, DIRECTIONS, SCALE_HELP, SCALES

from .. import controls, state
from . import adding, editing, rating
from .hazard import hazard_form
from .scorecard import scorecard_form

_FIXED = "fixed"
_FIRST_FIXED_VALUE = 0.05


def has_options(spec: ModelSpec) -> bool:
    return type(spec) is not ModelSpec


def options_form(spec: ModelSpec) -> None:
    """Show the widgets for a model's options. Most follow from the kind's declaration."""
    form = kind_of(spec).form
    if isinstance(spec, HazardSpec):
        hazard_form(spec)
    elif isinstance(spec, ScorecardSpec):
        scorecard_form(spec)
    elif isinstance(spec, ColumnSpec):
        _column(spec)
    else:
        if form is not None:
            _covariates(spec, form)
        for option, field in type(spec).model_fields.items():
            if field.title:
                _declared(spec, option, field)


def _covariates(spec: ModelSpec, form: CovariatesForm) -> None:
    options = list(dict.fromkeys([*spec.variables(), *adding.variables(spec.name)]))
    controls.multiselect(form.covariates_label, options, format_func=label_of, **editing.bind(spec, "covariates"))


def _column(spec: ColumnSpec) -> None:
    def reset_rating_options(_scale: str) -> dict[str, Any]:
        return {"higher_is": spec.higher_is or "riskier", **dict.fromkeys(RATING_OPTIONS)}

    panel = state.results().panel()
    columns = list(dict.fromkeys([spec.column, *adding.variables(spec.name)]))
    st.selectbox("Column", columns, format_func=label_of, **editing.bind(spec, "column"))
    with st.container(horizontal=True):
        scale = editing.bind(spec, "scale", reset_rating_options)
        st.selectbox("It holds", list(SCALES), format_func=SCALES.__getitem__, help=SCALE_HELP, **scale)
        if spec.scale != "rating":
            st.selectbox(
                "A higher value is",
                list(DIRECTIONS),
                format_func=DIRECTIONS.__getitem__,
                **editing.bind(spec, "higher_is"),
            )
    if spec.scale in PD_UNITS:
        st.number_input("Horizon of the PD, in months", 1, **editing.bind(spec, "horizon_months"))
    if spec.scale == "rating" and panel.resolver.column(spec.column):
        rating.options(spec)


def _declared(spec: ModelSpec, option: str, field: FieldInfo) -> None:
    """Draw the widget that suits the option's type: a toggle, a number, a choice, or a choice that allows a number."""
    value = getattr(spec, option)
    title = str(field.title)
    parts = get_args(field.annotation)
    if field.annotation is bool:
        st.toggle(title, help=field.description, **editing.bind(spec, option))
        return
    if parts:
        names = [*get_args(parts[0]), _FIXED] if float in parts else list(parts)
        choose = partial(_choose, spec, option)
        chosen = controls.bind(f"{spec.kind} choice {option}", value if isinstance(value, str) else _FIXED, choose)
        st.selectbox(title, names, format_func=lambda name: CHOICES.get(name, name), help=field.description, **chosen)
    if not isinstance(value, str):
        label = "As a fraction" if parts else title
        st.number_input(label, step=0.01, format=controls.IN_FULL, help=field.description, **editing.bind(spec, option))


def _choose(spec: ModelSpec, option: str, name: str) -> None:
    editing.edit(spec, {option: _FIRST_FIXED_VALUE if name == _FIXED else name})
