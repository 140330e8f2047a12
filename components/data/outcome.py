"""The form for the firm, the period and the outcome, beside a chart of the defaults that result."""

import streamlit as st

from components import controls, display, render, state
from components.data import events
from components.data.mapping import Form, guessed
from core.panel.exit_kinds import DEFAULT_KINDS
from core.panel.fields import FIELDS
from core.panel.history import DefaultHistory
from core.topics.data import sections

_FLAG_READINGS = {
    "ahead": "The row before the default",
    "during": "The period of the default",
    "ever": "Every row of a firm that fails",
    "within_horizon": "Default within the horizon",
}
_AFTER_DEFAULT_RULES = {
    "drop": "Drop them",
    "keep": "Keep them as new forecasts",
    "cure": "Drop them until the flag goes off",
}


def show(form: Form) -> None:
    left, right = st.columns([1, 1], gap="medium")
    with left:
        _columns(form)
    with right:
        if form.panel is None:
            display.note("The defaults by year appear here once the message above is settled.")
            return
        render.show(sections.outcome)
    if form.panel.has_outcome:
        render.show(sections.reading)


def _columns(form: Form) -> None:
    for names in (("firm", "period"), ("default", "default_date")):
        for place, name in zip(st.columns(2, vertical_alignment="bottom"), names, strict=True):
            with place:
                form.column(FIELDS[name])
    reading, values = st.columns(2, vertical_alignment="bottom")
    with reading:
        _reading(form)
    with values:
        _default_values(form)
    horizon, more = st.columns(2, vertical_alignment="bottom")
    with horizon:
        help_text = "How far ahead of each forecast a default counts."
        controls.number("outcome.horizon_months", "Horizon in months", 1, 600, step=12, help=help_text)
    with more, st.container(horizontal=True):
        with st.popover("Timing", key="timing"):
            _timing()
        with st.popover("Exits", key="exits"):
            _exits(form, events.draft_history())
        with st.popover("Sampling", key="sampling"):
            _sampling()


def _reading(form: Form) -> None:
    label, reason = guessed("The flag marks", ("outcome", "flag"))
    help_text = f"Files differ in which row carries the flag, and a wrong choice moves every default.{reason}"
    history = form.panel.history if form.panel else None
    unused = form.panel is not None and (history is None or history.dated or not history.has_periods)
    flag = state.study().outcome.flag
    bound = controls.bind("outcome.flag", flag if flag in _FLAG_READINGS else None, _read_flag_as)
    index = 0 if flag in _FLAG_READINGS else None
    name = _FLAG_READINGS.__getitem__
    st.selectbox(
        label, list(_FLAG_READINGS), index, name, help=help_text, placeholder="Not settled", disabled=unused, **bound
    )


def _read_flag_as(flag: str) -> None:
    """Set how the default flag is read. Cures are switched off unless the flag marks the period of the default."""
    no_cures = {"after_default": "drop"} if state.study().outcome.after_default == "cure" and flag != "during" else {}
    state.change({"outcome": {"flag": flag, **no_cures}})


def _default_values(form: Form) -> None:
    study = state.study()
    column = form.table.find(study.columns.get("default", ""))
    label, reason = guessed("A default is", ("outcome", "default_values"))
    path = ("outcome", "default_values")
    events.default_values(path, label, form.table, column, study.outcome.default_values, reason)


def _timing() -> None:
    controls.number(
        "outcome.reporting_lag_months",
        "Reporting lag in months",
        0,
        60,
        help="How long after a period's end its accounts are published. The forecast is made then. "
        "The lag affects how default dates and series are matched to rows, but not a default flag.",
    )
    outcome = state.study().outcome
    after = {
        rule: label
        for rule, label in _AFTER_DEFAULT_RULES.items()
        if rule != "cure" or outcome.flag == "during" or rule == outcome.after_default
    }
    help_text = "Where the flag marks the period of the default, and stays on while it lasts, firms can recover."
    unused = outcome.flag == "within_horizon"
    controls.select("outcome.after_default", "Rows after a default", after, help=help_text, disabled=unused)
    st.date_input(
        "Defaults are known until",
        None,
        "1900-01-01",
        "2200-01-01",
        format="YYYY-MM-DD",
        help="A row whose horizon ends later has no known outcome. Left empty, it is the end of the file.",
        **controls.bind(
            "observed until",
            state.study().outcome.observed_until,
            lambda day: controls.put("outcome.observed_until", day),
        ),
    )
    frequencies = {"annual": "A year", "quarterly": "A quarter", "monthly": "A month"}
    controls.select("data.frequency", "A period is", frequencies, placeholder="As the file implies")
    flows = {"annual": "The last twelve months", "per_period": "One period", "year_to_date": "The year to date"}
    help_text = "For quarterly and monthly panels. Sales and profits that cover less than a year are summed over one."
    controls.select("data.flows", "Sales and profits cover", flows, placeholder="Not specified", help=help_text)


def _sampling() -> None:
    controls.select(
        "data.oversampled",
        "Defaults are oversampled",
        {True: "Yes, only some survivors were kept", False: "No, this is the whole book"},
        placeholder="Judge from the file",
        help="A sample with too few survivors still ranks the models fairly, but its default rate is too high. "
        "The verdict and the deck then quote no money and no PD.",
    )


def _exits(form: Form, history: DefaultHistory | None) -> None:
    from_files = bool(state.study().event_files())
    if from_files:
        display.note("The exits come from a file of events. Its columns and types are set under More files.")
    else:
        form.column(FIELDS["exit_type"])
    if history is None or not any(types.kinds for types in history.types):
        return
    if not from_files:
        events.exit_kinds(history.types[0], across=1)
    exits = {kind: label for kind, label in events.KINDS.items() if kind != "active"}
    usual = "As flagged" if "default" in state.study().columns and not history.dated else " and ".join(DEFAULT_KINDS)
    controls.multiselect(
        "Count as a default",
        list(exits),
        format_func=exits.__getitem__,
        placeholder=usual.capitalize(),
        **controls.bind(
            "default kinds",
            [kind for kind in state.study().outcome.default_kinds or () if kind in exits],
            lambda kinds: controls.put("outcome.default_kinds", kinds or None),
        ),
    )
    help_text = "Discrimination can be measured on severe defaults alone."
    controls.several("outcome.severe_kinds", "Count as a severe default", exits, help=help_text)
