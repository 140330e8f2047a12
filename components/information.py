"""The Information content tab of the Hazard page: logit regressions of default on the models' scores."""

import streamlit as st

from core.errors import NotApplicable
from core.panel.fields import label_of
from core.topics import information
from core.topics.journal import ERRORS

from . import controls, navigation, render, state
from .model_choice import pick_model


def show() -> None:
    navigation.views("hazard", {"Alone and together": _overview, "In pairs": _pairs, "With controls": _controlled})


def _overview() -> None:
    names = [spec.name for spec in state.study().models]
    with controls.row():
        help = "The models in the last regression. A model that is significant there adds information to the others."
        controls.several("information.together", "Together", names, placeholder="All models", help=help)
        _settings()
    render.show(information.overview)


def _pairs() -> None:
    ranking = list(information.compute_vuong_tests(state.results()).pseudo_r2)
    if not ranking or len(state.results().sample().names) < 2:
        raise NotApplicable(
            "This needs two models, and a fitted regression for at least one of them.", keys=("models",)
        )
    with controls.row():
        model = pick_model("Pair each model with", "paired model", ranking)
        _settings()
    render.show(information.pairs, model)


def _controlled() -> None:
    with controls.row():
        offered = {name: label_of(name) for name in information.possible_controls(state.results())}
        help = "Simple variables, such as size and leverage, to which a good model should add information."
        controls.several("information.controls", "Controls", offered, help=help)
        _settings()
    render.show(information.controlled)


def _settings() -> None:
    help = "Normal scores use only a model's ranking, so neither its scale nor its outliers affect the result."
    controls.select("information.transform", "Scores enter as", information.TRANSFORMS, width=160, help=help)
    help = "A firm's rows are correlated. Only clustering by firm and Shumway's rougher correction allow for that."
    controls.select("information.standard_error", "In brackets", ERRORS, width=180, help=help)
    with st.popover("More", key="more information settings"):
        help = "The default rate, in per cent, of the latest period whose outcomes were known at the forecast."
        controls.toggle("information.baseline", "Baseline rate", help=help)
        help = "The share that is winsorized in each tail of the controls, and of the scores if they enter winsorized."
        controls.percent("information.winsorize", "Clipped at each end", 0, 10, 0.5, help=help)
