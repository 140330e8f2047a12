"""The form that edits one hazard model or blend in the study. It is one narrow column wide."""

from typing import Any

import numpy as np
import streamlit as st

from core.models.hazard.levels import MAX_TEXT_LEVELS
from core.models.hazard.spec import BlendSpec, HazardSpec
from core.panel.fields import label_of
from core.panel.panel import Panel
from core.topics.hazard.tables import BASELINES, EXITS, FITS, LINKS
from core.topics.models import steps as model_steps
from core.words import percent

from .. import controls, state
from ..text import escape
from . import adding, editing

_IMPUTATIONS = {"none": "Leave the row out", "median": "Fill with the median", "mean": "Fill with the mean"}
_TRANSFORMS = {"normal_scores": "As ranks (normal scores)", "none": "As they are"}
_WINSORIZE_SHARES = (0.0, 0.005, 0.01, 0.025, 0.05, 0.1)


def hazard_form(spec: HazardSpec) -> None:
    panel = state.results().panel()
    _covariates(spec)
    st.segmented_control(
        "Link",
        list(LINKS),
        required=True,
        format_func=LINKS.__getitem__,
        help=FITS.columns["link"].help,
        disabled=spec.exits == "competing",
        **editing.bind(spec, "link"),
    )
    _baseline(spec, panel)
    with st.expander("Extremes, blanks and components", key="hazard numbers"):
        _numeric_covariates(spec)
    with st.expander("Text covariates", key="hazard levels"):
        _categorical_covariates(spec, panel)
    with st.expander("Firm effect, exits and Firth", key="hazard estimator"):
        _estimator(spec, panel)


def _covariates(spec: HazardSpec) -> None:
    def drop_options_of_removed(kept: list[str]) -> dict[str, Any]:
        reference = {name: level for name, level in spec.reference.items() if name in kept}
        return {"categorical": [name for name in spec.categorical if name in kept], "reference": reference}

    offered = adding.variables(spec.name)
    blend = isinstance(spec, BlendSpec)
    models = [model.name for model in state.study().models if blend and model.name in offered]
    controls.multiselect(
        "Models to blend" if blend else "Covariates",
        list(dict.fromkeys([*models, *offered, *spec.covariates])),
        format_func=label_of,
        help="Ratios, fields, columns of the file, and other models' scores. Type to search.",
        **editing.bind(spec, "covariates", drop_options_of_removed),
    )


def _baseline(spec: HazardSpec, panel: Panel) -> None:
    """Show the controls for the baseline hazard. Period dummies and the trailing rate exclude each other."""

    def keep_latest_time_effect(chosen: list[str]) -> dict[str, Any]:
        time_effects = [part for part in chosen if part != "age"]
        return {"baseline": [part for part in chosen if part not in time_effects[:-1]]}

    possible = {"age": panel.has("age"), "period": panel.has_periods, "trailing_rate": panel.has_periods}
    controls.multiselect(
        "Baseline hazard",
        [part for part in BASELINES if possible[part] or part in spec.baseline],
        format_func=BASELINES.__getitem__,
        placeholder="A constant",
        help="What all firms share: dummies for their age or for the period, or the latest known default rate. "
        "Period dummies cannot forecast. Firm age is offered once a column is mapped to it.",
        **editing.bind(spec, "baseline", keep_latest_time_effect),
    )
    if "age" in spec.baseline:
        st.number_input("Pool ages from", 1, 200, help="Older firms share one dummy.", **editing.bind(spec, "top_age"))


def _numeric_covariates(spec: HazardSpec) -> None:
    """Show the controls that prepare numeric covariates: winsorizing, imputation and principal components."""
    if isinstance(spec, BlendSpec):
        st.selectbox(
            "Form of the scores",
            list(_TRANSFORMS),
            format_func=_TRANSFORMS.__getitem__,
            help="As ranks, no model's extremes can decide the fit, and nothing needs winsorizing.",
            **editing.bind(spec, "transform"),
        )
    st.selectbox(
        "Winsorize",
        sorted({*_WINSORIZE_SHARES, spec.winsorize}),
        format_func=lambda share: f"{percent(share, 1)} at each end" if share else "No",
        help="Clips each covariate's extremes, so that a few wild ratios do not decide the fit.",
        disabled=isinstance(spec, BlendSpec) and spec.transform != "none",
        **editing.bind(spec, "winsorize"),
    )
    st.selectbox(
        "A missing covariate",
        list(_IMPUTATIONS),
        format_func=_IMPUTATIONS.__getitem__,
        help="The median or mean is that of all training rows, defaulters and survivors together.",
        **editing.bind(spec, "impute"),
    )
    st.number_input(
        "Principal components",
        1,
        max(len(spec.covariates), spec.components or 1),
        None,
        placeholder="None: the covariates themselves",
        help="Regress on the first few components of the numeric covariates. It helps where they are much alike.",
        **editing.bind(spec, "components", lambda number: {} if number else {"drop_insignificant": False}),
    )
    st.toggle(
        "Drop insignificant components",
        disabled=spec.components is None,
        help="Drops the weakest component and refits, until all are significant at 5%.",
        **editing.bind(spec, "drop_insignificant"),
    )


def _categorical_covariates(spec: HazardSpec, panel: Panel) -> None:
    """Show the controls for categorical covariates: which they are, their reference levels, and merging."""

    def forget_references(codes: list[str]) -> dict[str, Any]:
        kept = [name for name in spec.reference if name in codes or name not in numeric]
        return {"reference": {name: spec.reference[name] for name in kept}}

    outputs = model_steps.outputs(state.results(), spec.name)
    panel_variables = [name for name in spec.covariates if name not in outputs and panel.has(name)]
    numeric = [name for name in panel_variables if panel.is_numeric(name)]
    controls.multiselect(
        "Numeric columns that are categories",
        list(dict.fromkeys([*filter(panel.resolver.column, numeric), *spec.categorical])),
        format_func=label_of,
        placeholder="None",
        help="Such as an industry code. Each value gets a dummy, as each level of a text column does.",
        **editing.bind(spec, "categorical", forget_references),
    )
    for name in panel_variables:
        if name in (*spec.categorical, *spec.reference) or name not in numeric:
            _reference_level(spec, panel, name)
    st.number_input(
        "Merge levels with fewer defaults than",
        0,
        help="A level with no default has no finite estimate. Sparse levels are pooled, and sparse ages and periods "
        "join their neighbours.",
        **editing.bind(spec, "merge_below"),
    )


def _reference_level(spec: HazardSpec, panel: Panel, name: str) -> None:
    """Show the control that picks the reference level of the categorical covariate `name`."""

    def choose(level: str | None) -> None:
        reference = {other: kept for other, kept in spec.reference.items() if other != name}
        if level is not None:
            reference[name] = level
        editing.edit(spec, {"reference": reference})

    labels = panel.labels(name)
    chosen = spec.reference.get(name)
    sizes = np.bincount(labels.codes[labels.codes >= 0])
    commonest = np.sort(np.argsort(-sizes, kind="stable")[: min(MAX_TEXT_LEVELS, np.count_nonzero(sizes))])
    levels = list(map(str, labels.names[commonest]))
    if chosen is not None:
        levels.append(chosen)
    st.selectbox(
        f"Reference level of {escape(label_of(name))}",
        list(dict.fromkeys(levels)),
        None,
        placeholder="The commonest",
        **controls.bind(f"hazard reference {name}", chosen, choose),
    )


def _estimator(spec: HazardSpec, panel: Panel) -> None:
    """Show the controls for the random intercept, Firth's penalty and the treatment of other exits."""
    competing = spec.exits == "competing"
    st.toggle(
        "Random intercept per firm",
        disabled=competing,
        help="Allows for lasting differences between firms that no covariate shows (frailty). It is slower to fit.",
        **editing.bind(spec, "random_effect", lambda _on: {"firth": False}),
    )
    st.toggle(
        "Firth's penalised fit",
        disabled=competing,
        help="Gives finite estimates where a covariate predicts some outcomes perfectly (separation).",
        **editing.bind(spec, "firth", lambda _on: {"random_effect": False}),
    )
    plain_logit = {"link": "logit", "random_effect": False, "firth": False}
    st.selectbox(
        "The event",
        list(EXITS),
        format_func=EXITS.__getitem__,
        disabled=not panel.has_exit_types and spec.exits == "censored",
        help=f"{FITS.columns['exits'].help} Competing risks are a multinomial logit. It needs the exit type mapped.",
        **editing.bind(spec, "exits", lambda exits: plain_logit if exits == "competing" else {}),
    )
