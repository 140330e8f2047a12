"""The hazard-model lab: build specifications, set them in columns, and examine one at a time."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial

import streamlit as st

from core.errors import InputError, NotApplicable
from core.exhibits.blocks import Blocks
from core.models.hazard.diagnostics import refit_with_statsmodels
from core.models.hazard.estimation import Estimation
from core.models.hazard.learner import HazardLearner
from core.models.hazard.spec import HazardSpec
from core.study.steps.findings import input_findings, open_findings
from core.topics.analysis import Analysis
from core.topics.cautions import of_leaks
from core.topics.hazard import sections, sentences, steps
from core.topics.journal import ERRORS
from core.topics.models.sections import shrinkage

from . import controls, display, navigation, render, state
from .models import editing
from .models.hazard import hazard_form

_MAX_ROWS_TO_RESCORE = 100_000


def show(results: Analysis) -> None:
    """Show the lab of the Build page, in which specifications are added and edited."""
    render.render(of_leaks(open_findings(results, input_findings(results))))
    display.finding("Build a hazard model of your own, and set it beside the others.")
    specs = steps.specs(results)
    if not specs:
        display.sentence(
            "A hazard model estimates each firm's chance of default from covariates that you choose. "
            "Build one here, copy it, change the copy, and compare the two in columns."
        )
        first = {"name": "Hazard model", "kind": "hazard", **HazardLearner.starting_options(results.panel())}
        st.button("Build a hazard model", type="primary", on_click=editing.add, args=(first,))
        return
    spec = _choose(specs)
    _specifications(results, spec)
    with suppress(NotApplicable):  # The table above says why there is no fit.
        _check_with_statsmodels(steps.estimation(results, spec))
    navigation.link(
        "hazard", "See its marginal effects, links, exits and other tables on the Hazard page", "Fitted models"
    )


def show_tables(results: Analysis) -> None:
    """Show the tables of the Hazard page, which examine one specification at a time."""
    specs = steps.specs(results)
    if not specs:
        display.sentence("The study has no hazard model yet.")
        navigation.link("build", "Build one in the hazard-model lab", navigation.LAB_TAB)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        spec = editing.pills("Specification", specs)
        navigation.link("build", "Edit it in the hazard-model lab", navigation.LAB_TAB)
    views: dict[str, Callable[[Estimation], None]] = {
        "Coefficients": partial(_coefficients, specs),
        "Effects": _effects,
        "Links": lambda fit: render.show(sections.links, fit),
        "Exits": partial(_with_journal_controls, sections.exits, [spec]),
    }
    navigation.views("fitted models", {label: partial(_examine, view, spec) for label, view in views.items()})


def _coefficients(specs: Sequence[HazardSpec], fit: Estimation) -> None:
    _with_journal_controls(sections.specifications, specs)
    display.folded("Principal components", partial(render.show, sections.components, fit))
    display.folded("Correct predictions", partial(render.show, sections.predictions, fit))


def _effects(fit: Estimation) -> None:
    with display.unless_not_applicable():
        render.show(sections.effects, fit)
    display.folded("Hazard by age", partial(render.show, sections.age, fit))


def _check_with_statsmodels(fit: Estimation) -> None:
    """Offer a validator's checks. They run only on request, because statsmodels takes seconds to import."""
    if not st.toggle("Check with statsmodels", help="Shows variance inflation factors, and an independent refit."):
        return
    with display.unless_not_applicable():
        render.show(sections.inflation, fit)
    with display.unless_not_applicable():
        refit = state.results().cached(refit_with_statsmodels, fit)
        display.sentence(sentences.refit_agreement(fit, refit))
        st.code(refit.summary, language=None)


def _choose(specs: Sequence[HazardSpec]) -> HazardSpec:
    with st.container(horizontal=True, vertical_alignment="center"):
        spec = editing.pills("Specification", specs)
        st.space("stretch")
        editing.variant_button(spec)
        editing.remove_button(spec)
    return spec


def _specifications(results: Analysis, spec: HazardSpec) -> None:
    form, table = st.columns([1, 2], gap="medium")
    with form, st.container(border=True):
        st.text_input("Name", **editing.bind(spec, "name"))
        hazard_form(spec)
    with table:
        cost = st.container()
        fits = {other.name: fit for other in steps.specs(results) if (fit := _fitted(other))}
        if fits:
            display.sentence(sentences.finding(list(fits.values())))
            _with_journal_controls(sections.specifications, steps.specs(results))
        if spec.name in fits:
            notes = sentences.notes(results.panel(), fits[spec.name])
            display.note(" ".join([f"{spec.name} is fitted here on all periods, in sample.", *notes]))
            with cost:
                _cost(results, spec)


def _cost(results: Analysis, spec: HazardSpec) -> None:
    """It needs every model's scores, so it is filled in last, and on a large panel it is left to the Models page."""
    if results.panel().rows > _MAX_ROWS_TO_RESCORE:
        display.note("Models are compared only on the rows that all of them score. The Models page counts those.")
        return
    with suppress(InputError):  # The Models page says why.
        render.show(shrinkage, spec.name)


def _fitted(spec: HazardSpec) -> Estimation | None:
    """The fit, or why there is none, with the cures."""
    try:
        return steps.estimation(state.results(), spec)
    except NotApplicable as failure:
        display.warning(f"{spec.name} cannot be fitted. {failure.message}", keys=failure.keys)
        editing.remedy_buttons(spec, failure.remedies)
    return None


def _with_journal_controls(section: Callable[..., Blocks], specs: Iterable[HazardSpec], *choices: Estimation) -> None:
    table = st.container()
    with controls.row():
        error = controls.select("information.standard_error", "In brackets", ERRORS, width=220)
        dummies = any({"age", "period"}.intersection(spec.baseline) for spec in specs)
        in_full = dummies and st.toggle("Show the baseline's dummies", key="lab dummies", persist_state="session")
    with table:
        render.show(section, *choices, error, in_full)


def _examine(view: Callable[[Estimation], None], spec: HazardSpec) -> None:
    if fit := _fitted(spec):
        view(fit)
