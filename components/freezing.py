"""Freezing a model on the Build page: its level, floor and master scale, a preview of its grades, and its files."""

from dataclasses import replace
from functools import partial

import streamlit as st

from core.errors import InputError, NotApplicable
from core.freezing.model import FILE_NAME, FrozenModel
from core.freezing.scale import parse_scale
from core.reading.upload import Upload
from core.report.model_files import model_contents
from core.study.steps import freezing
from core.topics import frozen
from core.topics.analysis import Analysis
from core.topics.mix import as_model
from core.words import shortened

from . import controls, display, navigation, render, state
from .model_choice import pick_model
from .models import editing
from .text import escape

TAB = "Freeze"

_MODEL = "model to freeze"
_PASTED = "pasted scale"
_SCALE_MENU = "paste a scale"
_DOWNLOADS = {
    FILE_NAME: ("Model file", "The Score page, the command `defaultlab score` and a later study all read this file."),
    "model.html": (
        "Documentation",
        "The inputs, the fit, the scale, the development data, the results and the limits.",
    ),
    "model.xlsx": ("Excel calculator", "A workbook with live formulas, for one borrower or a pasted list."),
    "model.sql": ("SQL", "One SELECT that adds the points, the PD and the grade to a table of borrowers."),
}


def show(results: Analysis) -> None:
    """Show the choices for freezing one of the study's models, the grades that follow, and the Freeze button."""
    names = freezing.freezable(results)
    if not names:
        raise NotApplicable(
            "The study has no model that can be frozen, as a column of your file is no model. "
            "Build a scorecard, or add another model.",
            keys=("models",),
        )
    # A scorecard is offered first, since it is built in order to be used.
    names.sort(key=lambda name: results.scores(name).kind != "scorecard")
    display.finding("Freeze a model, so that it can score new borrowers without learning again.")
    with controls.row():
        name = pick_model("Model", _MODEL, names, width=240)
        _last_period(results)
        level_help = "The PDs are shifted so that their mean on the development rows equals this rate."
        _rate("freeze.target_rate", "Long-run default rate, in %", level_help, "As fitted")
        _rate("freeze.pd_floor", "PD floor, in %", "Any lower PD is raised to the floor.", "0.05")
    _scale_form(results)
    try:
        model = freezing.freeze(results, name)
    except InputError as error:
        display.error(error)
        return
    _freeze_button(results, model)
    render.show(frozen.before_freezing, name)
    st.markdown("**Old grades against new**")
    measures = {"rows": "By borrowers"}
    if results.panel().has("exposure"):
        measures["exposure"] = "By exposure"
    # Without old grades this raises `NotApplicable`, so that no control is drawn for a table that cannot be shown.
    freezing.grade_changes(results, name)
    measure = st.segmented_control(
        "Count",
        list(measures),
        default="rows",
        required=True,
        format_func=measures.__getitem__,
        label_visibility="collapsed",
    )
    render.show(frozen.grade_changes, name, measure)


def downloads(model: FrozenModel) -> None:
    """Draw a download button for each of the model's files."""
    for file_name, content in model_contents(model).items():
        label, help_text = _DOWNLOADS[file_name]
        display.download(label, content, file_name, help=help_text)


def recommendation_button(results: Analysis) -> None:
    """Draw a button that leads from the verdict to freezing the model that it recommends, if that can be frozen."""
    decision = results.verdict().conclusion.decision
    if not decision.conclusive:
        return
    mix = as_model(results) if decision.recommendation == "combine" else None
    name = decision.recommended
    if mix is not None:
        label = "Freeze the mix"
        help_text = "Add the mix to the study as a model, and freeze it to score new borrowers."
    elif name in freezing.freezable(results):
        label = escape(f"Freeze {shortened(name, 24)}")
        help_text = escape(f"Set the level and the grades of {name}, and freeze it to score new borrowers.")
    else:
        return
    if st.button(label, key="freeze the recommended", icon=":material/ac_unit:", help=help_text):
        if mix is not None:
            editing.add(mix)
            name = state.study().models[-1].name
        st.session_state[f"picked {_MODEL}"] = name
        navigation.switch_to("build", TAB)


def _last_period(results: Analysis) -> None:
    panel = results.panel()
    if panel.has_periods:
        periods = [panel.calendar.label(period) for period in range(panel.period.max(), panel.period.min() - 1, -1)]
        help_text = "The last period that the model learns from."
        controls.select("freeze.last_period", "Learn up to", periods, placeholder="The last known", help=help_text)


def _rate(path: str, label: str, help_text: str, placeholder: str) -> None:
    """Draw a field in per cent for a key of the study that holds a fraction. Clearing it restores the default."""

    def put(percent: float | None) -> None:
        controls.put(path, None if percent is None else round(percent / 100, 12))

    fraction = controls.current(path)
    bound = controls.bind(path, None if fraction is None else round(100 * fraction, 10), put)
    st.number_input(label, 0.0, 100.0, None, 0.01, controls.IN_FULL, help=help_text, placeholder=placeholder, **bound)


def _scale_form(results: Analysis) -> None:
    settings = results.study.freeze
    if freezing.scale_in_use(results) is not None:
        default = "the scale of the rating in use"
    else:
        default = "ten standard grades, whose PDs double from 0.05%"
    is_own = settings.grades is not None or settings.upper_limits is not None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Master scale:** {'your own' if is_own else default}", width="content")
        menu = st.popover("Paste a scale", icon=":material/content_paste:", key=_SCALE_MENU, on_change="rerun")
        with menu, st.form("master scale", border=False, width=440):
            st.text_area(
                "Copy two columns from Excel: each grade and its PD. A third may give the grade's highest PD.",
                key=_PASTED,
                height=220,
                placeholder="A\t0.10%\nB\t1.00%\nC\t10.00%",
                help="Without a % sign, the PDs are fractions, unless the heading has one or a value is above 1.",
            )
            st.form_submit_button("Use this scale", type="primary", on_click=_use_pasted_scale)
        if is_own:
            st.button(f"Use {default.partition(',')[0]}", on_click=_clear_scale)


def _use_pasted_scale() -> None:
    st.session_state[_SCALE_MENU] = False
    with state.refusals():
        pasted = parse_scale(st.session_state[_PASTED])
        # A change is merged into the study's tables, so the earlier grades must go first.
        _clear_scale()
        state.change({"freeze": {"grades": pasted.grades, "upper_limits": pasted.upper_limits}})


def _clear_scale() -> None:
    state.change({"freeze": {"grades": None, "upper_limits": None}})


def _freeze_button(results: Analysis, model: FrozenModel) -> None:
    """Draw the Freeze button or, once the model is frozen with these very choices, its files."""
    content = results.cached(FrozenModel.to_json, model)
    held = state.visitor().scoring.model
    if held is None or held.content != content:
        help_text = "This gives the model's files, and hands the model to the Score page."
        on_click = partial(_hand_to_score_page, content)
        st.button("Freeze this model", type="primary", icon=":material/ac_unit:", help=help_text, on_click=on_click)
        return
    st.success("The model is frozen. Download the model file to keep it, as the server holds it only for a while.")
    with st.container(horizontal=True, vertical_alignment="center"):
        downloads(model)
        navigation.link("score", "Score borrowers with it")


def _hand_to_score_page(content: bytes) -> None:
    visitor = state.visitor()
    visitor.scoring = replace(visitor.scoring, model=Upload(FILE_NAME, content))
