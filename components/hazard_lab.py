"""The hazard-model lab: build specifications, set them in columns, and examine one at a time."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import NotApplicable
from core.models.hazard.estimation import Estimation
from core.models.hazard.kinds import starting_covariates
from core.models.hazard.spec import HazardSpec
from core.models.lineup import entry_of
from core.report import regressions
from core.report.figures import hazard as figures
from core.report.journal import ERRORS, Journal
from core.report.terms.hazard import TERMS
from core.study.results import Results
from core.study.sentences import hazard as sentences

from . import controls, display, journal, state
from .hazard_form import hazard_form
from .models import editing
from .text import escape

_OPEN = "open specification"
_DRAWN = ("typical_low", "typical_high")


def show(results: Results) -> None:
    specs = {spec.name: spec for spec in results.hazard.specs()}
    if not specs:
        display.sentence(
            "A hazard model estimates each firm's chance of default from covariates that you choose. "
            "Build one here, copy it, change the copy, and compare the two in columns."
        )
        first = {"name": "Hazard model", "kind": "hazard", "covariates": starting_covariates(results.panel())}
        st.button("Build a hazard model", type="primary", on_click=_add, args=(first,))
        return
    spec = _choose(specs)
    views = {
        "Effects": _effects,
        "Age": _age,
        "Components": _components,
        "Links": _links,
        "Exits": _exits,
        "Predictions": _predictions,
    }
    examined = {label: partial(_examine, view, results, spec) for label, view in views.items()}
    display.tabs("hazard lab", {"Specifications": partial(_specifications, results, spec), **examined})


def _choose(specs: Mapping[str, HazardSpec]) -> HazardSpec:
    name = st.session_state.get(_OPEN, "")
    spec = specs.get(name) or next(iter(specs.values()))
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = controls.bind("specification", spec.name, partial(st.session_state.__setitem__, _OPEN))
        st.pills(
            "Specification", list(specs), required=True, format_func=escape, label_visibility="collapsed", **chosen
        )
        st.space("stretch")
        about = "Adds a copy, to change and compare. Each specification is a model of the study, on every page."
        st.button("Add a variant", icon=":material/content_copy:", help=about, on_click=_add, args=(entry_of(spec),))
        st.button("Remove", icon=":material/delete:", on_click=editing.remove, args=([spec.name],))
    return spec


def _add(entry: Mapping[str, Any]) -> None:
    editing.add(entry)
    st.session_state[_OPEN] = st.session_state.get(editing.OPEN_CARD)


def _rename(spec: HazardSpec, name: str) -> None:
    editing.edit(spec, {"name": name})
    if all(model.name != spec.name for model in state.study().models):
        st.session_state[_OPEN] = st.session_state.get(editing.OPEN_CARD)


def _specifications(results: Results, spec: HazardSpec) -> None:
    form, table = st.columns([1, 2], gap="medium")
    with form, st.container(border=True):
        st.text_input("Name", **controls.bind("specification name", spec.name, partial(_rename, spec)))
        hazard_form(spec)
    with table:
        for other in results.hazard.specs():
            if isinstance(failure := results.hazard.estimation(other), NotApplicable):
                _failure(other, failure)
        if estimations := results.hazard.estimations():
            display.sentence(sentences.finding(estimations))
            _journal(partial(regressions.specifications, estimations), results.hazard.specs(), "hazard_models")
        if isinstance(estimation := results.hazard.estimation(spec), Estimation):
            notes = sentences.notes(results.panel(), estimation)
            display.note(" ".join([f"{spec.name} is fitted here on all periods, in sample.", *notes]))


def _failure(spec: HazardSpec, failure: NotApplicable) -> None:
    display.warning(f"{spec.name} cannot be fitted. {failure.reason}")
    with st.container(horizontal=True):
        for remedy in failure.remedies:
            key = f"cure {spec.name} {remedy.label}"
            st.button(escape(remedy.label), key=key, on_click=editing.edit, args=(spec, remedy.changes))


def _journal(lay_out: Callable[[str, bool], Journal], specs: Iterable[HazardSpec], name: str) -> None:
    table = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        error = st.selectbox(
            "In brackets",
            list(ERRORS),
            format_func=ERRORS.__getitem__,
            key="lab errors",
            persist_state="session",
            width=220,
        )
        dummies = any({"age", "period"}.intersection(spec.baseline) for spec in specs)
        in_full = dummies and st.toggle("Show the baseline's dummies", key="lab dummies", persist_state="session")
    with table:
        journal.show(lay_out(error, in_full), name)


def _examine(view: Callable[[Results, Estimation], None], results: Results, spec: HazardSpec) -> None:
    estimation = results.hazard.estimation(spec)
    if isinstance(estimation, NotApplicable):
        _failure(spec, estimation)
    else:
        view(results, estimation)


def _table(frame: pd.DataFrame, name: str, hidden: tuple[str, ...] = ()) -> None:
    filled = [column for column in frame.dropna(axis=1, how="all") if column not in ("model", *hidden)]
    display.table(frame, name, TERMS, filled)


def _effects(results: Results, estimation: Estimation) -> None:
    table = results.hazard.effects(estimation)
    if table.empty:
        display.stop("This specification has a baseline and no covariates. Add some to see their effects.")
    display.sentence(sentences.effects(estimation, table))
    display.chart(figures.effects(table), "marginal_effects")
    display.note(
        "A typical change is one standard deviation more, or for a dummy the step from its reference level. "
        "The strongest term is on top: a small probability has more room to rise than to fall."
    )
    typical = [column for column in table if column.startswith("typical_") and column not in _DRAWN]
    per_unit = [column for column in table if column in ("marginal_effect", "se_effect", "odds_ratio", "hazard_ratio")]
    display.table(table, "fit_effects", TERMS, ["term", *typical, *per_unit])


def _age(results: Results, estimation: Estimation) -> None:
    table = display.need(results.hazard.by_age(estimation), "data")
    others = [results.hazard.by_age(other) for other in results.hazard.estimations() if other is not estimation]
    drawn = [other for other in others if isinstance(other, pd.DataFrame)]
    display.sentence(sentences.age(estimation, table))
    display.chart(figures.hazard_by_age(table, drawn, estimation.spec.top_age, display.palette()), "hazard_by_age")
    _table(table, "hazard_by_age")


def _components(results: Results, estimation: Estimation) -> None:
    tables = display.need(results.hazard.components(estimation))
    display.sentence(sentences.components(tables))
    height = max(300, 100 + 26 * len(tables.eigenvalues))
    left, right = st.columns([2, 3])
    with left:
        display.chart(
            figures.scree(tables.eigenvalues, display.palette().colour(estimation.spec.name), height), "scree"
        )
    with right:
        display.chart(figures.loadings(tables.loadings, height), "loadings")
    _table(tables.eigenvalues, "components")
    with st.expander("The loadings in numbers"):
        _table(tables.loadings, "component_loadings")


def _links(results: Results, estimation: Estimation) -> None:
    comparison = display.need(results.hazard.links(estimation))
    display.sentence(sentences.links(results.panel(), estimation, comparison))
    _table(comparison.fits, "link_fits", () if estimation.spec.random_effect else ("random_effect",))
    display.sentence(
        "Silva's test refits a link with a term for how its rival differs. A small p rejects the link that is tested."
    )
    _table(comparison.silva, "silva_tests")


def _exits(results: Results, estimation: Estimation) -> None:
    comparison = display.need(results.hazard.exits(estimation), "data")
    display.sentence(sentences.exits(estimation, comparison))
    for failed in comparison.fits.dropna(subset="failure").itertuples():
        display.warning(f"{TERMS['exits'].write(failed.exits)} could not be fitted. {failed.failure}")
    _journal(partial(regressions.exits, estimation, comparison), [estimation.spec], "exits")
    display.note(sentences.RARE_EXITS)


def _predictions(results: Results, estimation: Estimation) -> None:
    table = results.hazard.predictions(estimation)
    display.sentence(sentences.predictions(estimation, table))
    _table(table, "fit_predictions")
