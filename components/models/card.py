"""One model's card: what it is, what it needed, what it scored, and what it learnt."""

import streamlit as st

from core.errors import with_advice
from core.exhibits.formats import COMMON
from core.models import coverage
from core.models.catalogue import kind_of
from core.models.declaration import ModelSpec
from core.models.lineup import refit_of
from core.models.scores import Scores
from core.panel.fields import label_of
from core.topics.models import sections, sentences

from .. import display, render, state
from ..text import escape
from . import editing
from .options import has_options, options_form


def cards() -> None:
    if not state.study().models:
        display.sentence("Each model that you choose gets a card here.")
        return
    spec = editing.pills("Model", state.study().models)
    with st.container(border=True):
        _card(spec)


def _card(spec: ModelSpec) -> None:
    _actions(spec)
    left, right = st.columns(2, gap="large")
    with left:
        _declaration(spec)
    with right.container():
        options_form(spec)
    with left if has_options(spec) else right:
        scores = state.results().scores(spec.name)
        _scoring_summary(spec, scores)
    render.show(sections.learnt, spec.name)


def _actions(spec: ModelSpec) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", width=280, help="Its label in every chart and table.", **editing.bind(spec, "name"))
        st.space("stretch")
        if refit := refit_of(spec):
            about = "Adds a hazard model on the same inputs, with coefficients estimated on this panel."
            st.button("Refit on this panel", icon=":material/refresh:", help=about, on_click=editing.add, args=(refit,))
        if has_options(spec):
            editing.variant_button(spec)
        editing.remove_button(spec)


def _declaration(spec: ModelSpec) -> None:
    kind = kind_of(spec)
    st.markdown(f"**{escape(kind.label)}** · {escape(kind.source)}")
    st.container(border=True).markdown(escape(kind.formula))
    if kind.note:
        display.note(kind.note)
    if names := dict.fromkeys([*kind.needs_of(spec), *spec.variables()]):
        spelt = [f"{label_of(name)} ({name})" if name in kind.formula.split() else label_of(name) for name in names]
        st.caption(f"**Needs:** {escape('; '.join(spelt))}.")


def _scoring_summary(spec: ModelSpec, scores: Scores) -> None:
    failed_fits = [window for window in scores.windows if window.failure]
    if scores.failure:
        display.warning(with_advice(scores.failure, scores.failure_advice), keys=scores.failure_keys)
    else:
        if scores.in_sample:
            st.badge("In sample", color="orange", help=COMMON["in_sample"].help)
        display.sentence(f"{sentences.reading(scores)} {sentences.scored(scores)}")
        if scores.unscored:
            st.markdown("\n".join(f"- {escape(reason)}: **{rows:,}**" for reason, rows in scores.unscored.items()))
        if failed_fits:
            display.warning(with_advice(coverage.failed_fits(scores), failed_fits[-1].advice))
    editing.remedy_buttons(spec, scores.remedies)
    if scores.stand_ins:
        st.caption(f"**Stand-ins:** {escape(' '.join(scores.stand_ins))}")
