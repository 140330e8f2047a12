"""The form that chooses how fitted models are validated: walk-forward, cross-validation or in sample."""

from contextlib import suppress

import streamlit as st

from core.errors import InputError
from core.models.catalogue import kind_of
from core.topics.models import sentences
from core.topics.models.tables import SCHEMES

from .. import controls, display, state


def validation_form() -> None:
    panel = state.results().panel()
    study = state.study()
    controls.switch("validation.scheme", "How fitted models are scored", SCHEMES, study.validation.scheme_for(panel))
    display.sentence(sentences.validation(study.validation, panel))
    if study.validation.scheme_for(panel) == "walk_forward":
        with st.container(horizontal=True):
            _first_period()
            controls.number(
                "validation.window_years",
                "Years to learn from",
                1,
                placeholder="All earlier years",
                width=300,
                help="A rolling window follows changes over time, but has fewer defaults to learn from.",
            )
        with suppress(InputError):  # The page's heading reports a study that cannot be scored.
            fitted = [state.results().scores(spec.name) for spec in study.models if kind_of(spec).learner]
            for sentence in sentences.scoring_starts(fitted, panel):
                display.sentence(sentence)
    if not any(kind_of(spec).learner for spec in study.models):
        display.note("None of the chosen models is fitted, so these settings change nothing yet.")


def _first_period() -> None:
    panel = state.results().panel()
    first = state.study().validation.first_period
    periods = range(int(panel.period.min()) + panel.horizon, int(panel.period.max()) + 1)
    labels = [panel.calendar.label(period) for period in periods]
    shown = None
    if first is not None:
        shown = str(first)
        with suppress(InputError):
            shown = panel.calendar.label(panel.calendar.parse(first))

    def choose(label: str | None) -> None:
        controls.put("validation.first_period", int(label) if label and label.isdigit() else label)

    st.selectbox(
        "First period to score",
        labels if shown is None or shown in labels else [shown, *labels],
        None,
        placeholder="Once there are enough defaults",
        width=300,
        help="Earlier periods are used only for training, and drop out of every comparison. "
        "A model starts later than this if it cannot be fitted yet.",
        **controls.bind("validation.first_period", shown, choose),
    )
