"""A checkbox for each model that can run on this panel, and a list of the models that cannot."""

import streamlit as st

from core.models.catalogue import kind_of
from core.models.lineup import entry_of, refit_of
from core.models.presets import Offer
from core.topics.models import steps
from core.words import count

from .. import controls, display, navigation, state
from ..text import escape
from . import adding, editing

_FAMILIES = {
    "published": ("Published scores", "Formulas with their authors' coefficients. Nothing is fitted to this panel."),
    "structural": ("Structural models", "How many standard deviations the firm's assets are from its debt."),
    "ready_made": ("Ready-made", "Your own PD, score or rating, a spread, or a benchmark that any model should beat."),
    "fitted": ("Fitted here", "Models that learn from this panel's defaults. See Validation for how they are tested."),
}


def picker() -> None:
    """Draw a column of checkboxes for each family of models."""
    offers = steps.offers(state.results())
    models = state.study().models
    known = (*models, *editing.unticked())
    offered = {name for offer in offers for name in offer.among(known)}
    for column, (family, (title, help_text)) in zip(st.columns(len(_FAMILIES)), _FAMILIES.items(), strict=True):
        with column.container(border=True, height="stretch", gap="xsmall"):
            st.markdown(f"**{title}**", help=help_text)
            shown = [offer for offer in offers if offer.family == family and (offer.among(known) or not offer.obstacle)]
            for offer in shown:
                _catalogue_checkbox(offer)
            for name in sorted({spec.name for spec in known if kind_of(spec).family == family} - offered):
                _own_model_checkbox(name)
            if family == "ready_made":
                adding.column_form()
                adding.frozen_form()
            elif family == "fitted":
                adding.fitted_form(list(filter(None, map(refit_of, models))))
            elif not shown:
                display.note("None can run on this panel.")


def cannot_run() -> None:
    """List the models that cannot run on this panel, with what each lacks."""
    blocked = [offer for offer in steps.offers(state.results()) if offer.obstacle]
    if not blocked:
        return
    with st.expander(f"{count(len(blocked), 'model')} cannot run on this panel: see what they lack", key="cannot run"):
        st.markdown("\n".join(f"- **{escape(offer.spec.name)}.** {escape(offer.obstacle)}" for offer in blocked))
        navigation.link("data", "Map fields on the Data page")


def _catalogue_checkbox(offer: Offer) -> None:
    """One checkbox for a model of the catalogue and all its variants in the study."""
    chosen = offer.among(state.study().models)
    kind = kind_of(offer.spec)

    def toggle(ticked: bool) -> None:
        unticked = offer.among(editing.unticked())
        if not ticked:
            editing.untick(chosen)
        elif unticked:
            editing.retick(unticked)
        else:
            editing.add(entry_of(offer.spec))

    label = escape(offer.spec.name)
    if len(chosen) > 1:
        label += f" :gray[× {len(chosen)}]"
    if offer.obstacle:
        help_text = offer.obstacle
    elif kind.note:
        help_text = f"{kind.source}. {kind.note}"
    else:
        help_text = f"A higher value is taken as {kind.direction_of(offer.spec)}."
    st.checkbox(label, help=escape(help_text), **controls.bind(f"tick {offer.spec.name}", bool(chosen), toggle))


def _own_model_checkbox(name: str) -> None:
    """A checkbox for a model that the analyst added, and that the catalogue does not offer."""

    def toggle(ticked: bool) -> None:
        if ticked:
            editing.retick([name])
        else:
            editing.untick([name])

    chosen = any(spec.name == name for spec in state.study().models)
    st.checkbox(escape(name), **controls.bind(f"own model {name}", chosen, toggle))
