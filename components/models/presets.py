"""The Papers tab, where one click applies the models and settings of a published paper."""

from functools import partial

import streamlit as st

from core.models.presets import PRESETS, Preset, Selection
from core.panel.fields import label_of
from core.report.pack import file_stem, paper_zip
from core.words import listing

from .. import controls, display, state
from ..text import escape
from . import editing


def presets() -> None:
    display.sentence("Choosing a paper replaces your models, and sets the methods and validation to the paper's.")
    for preset in PRESETS:
        with st.container(border=True):
            _preset(preset)


def _preset(preset: Preset) -> None:
    panel = state.results().panel()
    about, action = st.columns([7, 2], vertical_alignment="center")
    with about.container(gap="xsmall"):
        st.markdown(f"**{preset.label}.** {preset.summary}")
        covariates: list[str] = []
        if preset.covariates:
            covariates = controls.multiselect(
                "Its covariates, as this panel has them",
                panel.variables(),
                preset.suggested(panel),
                label_of,
                key=f"covariates of {preset.label} {panel.variables()}",
                help="Covariates with a known name are filled in. Add any that the panel has under another name.",
            )
        selection = preset.select(panel, tuple(covariates))
        names = listing((spec.name for spec in selection.models), most=9)
        st.caption(f"**Runs here:** {escape(names or 'none of its models')}.")
        if selection.departures:
            with st.expander("How that differs from the paper", type="compact", key=f"departures {preset.label}"):
                for departure in selection.departures:
                    display.note(departure)
    in_use = _is_in_use(preset, selection)
    action.button(
        "In use" if in_use else "Use",
        key=f"use {preset.label}",
        icon=":material/check:" if in_use else None,
        disabled=not selection.models,
        on_click=editing.use_preset,
        args=(preset, selection),
        width="stretch",
    )
    with action:
        display.download(
            "Tables and figures",
            partial(paper_zip, state.results(), preset, selection),
            f"{file_stem(preset.label)}.zip",
            disabled=not selection.models or not panel.has_outcome,
            width="stretch",
            help="The paper's tables and figures on your panel, in one zip. Your study stays as it is.",
        )


def _is_in_use(preset: Preset, selection: Selection) -> bool:
    """Whether the study has the paper's models, settings and methods. Further methods change none of its results."""
    study = state.study()
    if not selection.models or selection.models != study.models:
        return False
    as_in_paper = study.edit(preset.settings)
    has_methods = set(as_in_paper.methods) <= set(study.methods)
    return has_methods and as_in_paper.edit({"methods": study.methods}).as_dict() == study.as_dict()
