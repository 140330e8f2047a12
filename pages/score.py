"""The Score page, where a frozen model scores a file or one applicant. It never changes the open study."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from components import display, freezing, navigation, render, state
from components.data.uploads import uploader
from components.text import escape
from core.errors import InputError, Remedy
from core.freezing import applicant
from core.freezing.model import FrozenModel
from core.freezing.scoring import ScoredFile
from core.panel.fields import FIELDS
from core.reading.upload import FORMAT_NAMES, Upload
from core.report.model_files import scored_workbook
from core.study.pipeline import Files
from core.study.saved_file import read_saved
from core.study.steps.freezing import score
from core.study.study import Study
from core.topics import frozen
from core.words import listing, money_unit, number

visitor = state.visitor()


def change(**changes: Any) -> None:
    current = state.visitor()
    current.scoring = replace(current.scoring, **changes)


def take_model(upload: Upload) -> None:
    with state.refusals():
        state.visitor().cache.call(FrozenModel.from_upload, upload)
        change(model=upload)


def take_borrowers(upload: Upload) -> None:
    """Hold a new file to score. The answers about how the last one was written do not carry over."""
    change(borrowers=upload, answers=())


def take_study(uploads: list[Upload]) -> None:
    """Hold a study that says how to read the file, and any files that it names."""
    with state.refusals():
        scoring = state.visitor().scoring
        study, companions = scoring.study, dict(scoring.companions)
        for upload in uploads:
            saved = read_saved(upload)
            if saved is None:
                companions[upload.name] = upload
            else:
                study = saved.study
                companions |= {companion.name: companion for companion in saved.companions}
        change(study=study, companions=companions)


def use_open_study() -> None:
    with state.refusals():
        results = state.results()
        change(study=results.mapped(), companions=results.files.companions)


def answer(remedy: Remedy) -> None:
    change(answers=(*state.visitor().scoring.answers, remedy))


def show_error(error: InputError) -> None:
    """Show bad input with its remedies, which change how this file is read and not the open study."""
    st.error(escape(error.message))
    with st.container(horizontal=True):
        for position, remedy in enumerate(error.remedies):
            st.button(escape(remedy.label), key=f"score remedy {position}", on_click=answer, args=(remedy,))


def study_form() -> None:
    scoring = visitor.scoring
    with st.popover("Other columns or units", icon=":material/tune:"):
        display.sentence(
            "A file with the development file's columns and units needs nothing more. Otherwise a study says how to "
            "read it, and names any joined files or market series. Its outcome, filters and models are ignored."
        )
        uploader("study to score with", "A study, and the files that it names", take_study, several=True)
        st.button("Read it as the open study does", on_click=use_open_study, disabled=state.files() is None)
    if scoring.study.chosen() or scoring.companions or scoring.answers:
        forget = partial(change, study=Study(), companions={}, answers=())
        st.button("Forget these reading choices", on_click=forget)


def score_a_file(model: FrozenModel) -> None:
    scoring = visitor.scoring
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help_text = f"One row a borrower, or a borrower and period, as {FORMAT_NAMES}. It needs no outcome."
        uploader("borrowers", "The file of borrowers", take_borrowers, help=help_text)
        study_form()
    if scoring.borrowers is None:
        columns = listing((question.column for question in visitor.cache.call(applicant.questions, model)), most=40)
        display.note(f"The model reads {columns}.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.badge(escape(scoring.borrowers.name), color="blue", icon=":material/draft:")
        st.button("Remove the file", type="tertiary", on_click=partial(change, borrowers=None, answers=()))
    result = score(model, Files(scoring.borrowers, scoring.companions), scoring.reading(), visitor.cache)

    for finding in result.findings:
        show = st.error if finding.serious else st.warning
        show(escape(finding.message))
    display.finding(frozen.scoring_summary(model, result))
    render.render(frozen.scored_file(model, result))
    display.download("Scored file, with its findings", partial(scored_workbook, model, result), "scored.xlsx")
    drift(model, result)


def drift(model: FrozenModel, result: ScoredFile) -> None:
    if result.stability.empty:
        return
    st.markdown("**Drift since development**")
    render.render(frozen.drift(model, result))
    most_shifted_first = list(result.stability.sort_values("psi", ascending=False, kind="stable")["factor"])
    name = st.selectbox("Distribution of", most_shifted_first, format_func=model.label_of, width=340)
    render.render(frozen.input_shift(model, result, name))


def figures_form(questions: tuple[applicant.Question, ...], period: str) -> applicant.Figures:
    """Draw a field for each question, in two columns, and return what is typed."""
    figures: dict[str, float | str | None] = {}
    for position, question in enumerate(questions):
        if position % 2 == 0:
            columns = st.columns(2, vertical_alignment="bottom")
        place, label = columns[position % 2], escape(question.label)
        about = FIELDS[question.field].help if question.field else ""
        options: dict[str, Any] = {
            "key": f"applicant {period} {question.column} {question.categories}",
            "persist_state": "session",
            "help": escape(f'{about} Type it as in the column "{question.column}".'),
        }
        if question.categories is None:
            if question.usual_size is not None:
                options["placeholder"] = f"e.g. {number(question.usual_size, 2)}"
            figures[question.column] = place.number_input(label, value=None, format="%.10g", step=1.0, **options)
        elif question.categories:
            figures[question.column] = place.selectbox(label, question.categories, None, placeholder="", **options)
        else:
            figures[question.column] = place.text_input(label, **options) or None
    return figures


def score_an_applicant(model: FrozenModel) -> None:
    questions = visitor.cache.call(applicant.questions, model)
    form, outcome = st.columns([2, 3], gap="medium")
    year_earlier: applicant.Figures = {}
    with form:
        display.note(f"Amounts are in {money_unit(model.sources.settings.data.money_unit)}, as at development.")
        latest = figures_form(questions, "now")
        if model.needs_history:
            with st.expander("The same figures a year earlier"):
                display.note(f"They are needed for {listing(map(model.label_of, model.needs_history))}.")
                year_earlier = figures_form(questions, "a year earlier")
    with outcome:
        if all(value is None for value in latest.values()):
            st.info("Type the applicant's figures, and the PD, the grade and the reasons appear here.")
            return
        render.render(frozen.applicant(model, applicant.score_applicant(model, latest, year_earlier)))


def showing_errors(view: Callable[[FrozenModel], None], model: FrozenModel) -> None:
    try:
        view(model)
    except InputError as error:
        show_error(error)


if visitor.scoring.model is None:
    display.finding("Score new borrowers with a frozen model.")
    display.sentence("Load a model file here, or freeze one of the study's models. Scoring leaves the study as it is.")
    uploader("model", "A model file (model.json)", take_model)
    if state.files() is not None:
        navigation.link("build", "Freeze a model on the Build page", tab=freezing.TAB)
else:
    frozen_model = visitor.cache.call(FrozenModel.from_upload, visitor.scoring.model)
    summary, menu = st.columns([7, 1], vertical_alignment="center")
    summary.caption(escape(frozen.model_summary(frozen_model)))
    with menu.popover("Model", icon=":material/ac_unit:", width="stretch"):
        with st.container(horizontal=True):
            freezing.downloads(frozen_model)
        uploader("model", "Load another model file", take_model)
    for warning in frozen_model.development.warnings:
        st.warning(escape(f"This finding was open when the model was frozen. {warning}"))
    views = {"A file": score_a_file, "One applicant": score_an_applicant}
    navigation.views("score", {label: partial(showing_errors, view, frozen_model) for label, view in views.items()})
