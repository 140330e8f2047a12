"""The forms for filters, formulas, the analyst's own ratios, units and constants."""

from collections.abc import Callable, Mapping

import streamlit as st

from components import controls, display, state
from components.data import formulas
from components.data.mapping import UNITS, Form
from components.text import escape
from core.panel.fields import FIELDS, Quantity, label_of
from core.panel.panel import Panel
from core.words import count

_MAX_SEGMENTS = 1_000
_SCALES = {0.01: "Per cent", 0.0001: "Basis points"}


def filters_and_formulas(form: Form) -> None:
    left, right = st.columns([2, 3], border=True)
    with left:
        st.markdown("**Rows to keep**")
        formulas.condition(
            "filter.where", "Only rows where", "For example: total_assets >= 10", "A condition that a row must meet."
        )
        if form.panel is None:
            display.note("The other filters can be set once the message above is settled.")
        else:
            _filters(form.panel)
    with right:
        st.markdown("**Columns of your own**")
        formulas.show()
        with st.expander("Ratios of two fields", bool(state.study().ratios)):
            _ratios(form)


def units_and_constants() -> None:
    left, right = st.columns(2, border=True)
    with left:
        st.markdown("**Fields with a unit of their own**")
        _units()
    with right:
        st.markdown("**Fields with one value for all rows**")
        _constants()


def _filters(panel: Panel) -> None:
    whole = panel.unfiltered
    calendar = whole.calendar
    chosen = state.study().filter
    periods = state.results().cached(_period_labels, whole)
    for place, key, label in zip(st.columns(2), ("first_period", "last_period"), ("From", "To"), strict=True):
        given = getattr(chosen, key)
        shown = None if given is None else calendar.label(calendar.parse(given, last=key == "last_period"))
        place.selectbox(
            label,
            list(dict.fromkeys([*periods, *filter(None, [shown])])),
            None,
            placeholder=periods[0 if key == "first_period" else -1],
            disabled=not whole.has_periods,
            **controls.bind(key, shown, lambda period, key=key: controls.put(("filter", key), period)),  # type: ignore[misc]
        )
    if "segment" not in whole.settings.columns:
        display.note("Map a segment to keep or leave out sectors, as many studies do with financial firms.")
    else:
        names = whole.table.labels(whole.settings.columns["segment"]).names[:_MAX_SEGMENTS].tolist()
        for key, label in (("segments", "Only these segments"), ("exclude_segments", "Leave out these segments")):
            options = {entry: str(entry) for entry in (*names, *getattr(chosen, key))}
            help_text = "Type `6*` for all segments that start with 6."
            controls.several(("filter", key), label, options, accept_new_options=True, help=help_text)
    kept = f"The filters keep {panel.rows:,} of {count(whole.rows, 'row')}. " if panel.filtering else ""
    display.note(f"{kept}Lags and outcomes are computed before a filter removes any row.")


def _period_labels(panel: Panel) -> list[str]:
    return [panel.calendar.label(period) for period in range(panel.period.min(), panel.period.max() + 1)]


def _ratios(form: Form) -> None:
    ratios = state.study().ratios
    _entries(
        "ratios", {name: f"{name} = {label_of(r.numerator)} / {label_of(r.denominator)}" for name, r in ratios.items()}
    )
    names = [name for name in form.panel.variables() if name in FIELDS or name in ratios] if form.panel else []
    options = list(dict.fromkeys([*(name for name in names if name != "segment"), *form.numeric]))
    for place, label in zip(st.columns(2), ("Numerator", "Denominator"), strict=True):
        place.selectbox(label, options, None, label_of, key=label, placeholder="A field or column")
    st.text_input("Name of the ratio", key="ratio name", placeholder="Numerator / denominator")
    numerator, denominator = st.session_state["Numerator"], st.session_state["Denominator"]

    def changes() -> Mapping[str, object]:
        name = st.session_state["ratio name"].strip() or f"{numerator}/{denominator}"
        return {"ratios": {name: {"numerator": numerator, "denominator": denominator}}}

    _add("Add the ratio", changes, ready=bool(numerator and denominator))
    display.note("It can then be a model or a covariate. It is missing where the denominator is zero or negative.")


def _units() -> None:
    study = state.study()
    series = {f"{key}_series": key for key in study.files if key in FIELDS}
    fields = {name: label_of(name) for name in (*study.columns, *study.constants) if FIELDS[name].is_numeric}
    fields |= {key: f"{label_of(name)}, the series" for key, name in series.items()}
    names = {**UNITS, **_SCALES}
    _entries(
        "units",
        {
            key: f"{fields.get(key, label_of(key))}: {names.get(unit, f'× {unit:g}')}"
            for key, unit in study.units.items()
        },
    )
    left, right = st.columns(2)
    key = left.selectbox("Field", list(fields), None, fields.__getitem__, key="unit field")
    quantity = FIELDS[series.get(key, key)].quantity if key else Quantity.STOCK
    options = {Quantity.RATE: _SCALES, Quantity.RATIO: _SCALES, Quantity.NUMBER: names}.get(quantity, UNITS)
    unit = right.selectbox("Unit", list(options), format_func=options.__getitem__)
    _add("Set the unit", lambda: {"units": {key: unit}}, ready=key is not None)


def _constants() -> None:
    study = state.study()
    _entries("constants", {name: f"{label_of(name)}: {value:g}" for name, value in study.constants.items()})
    usual = ("risk_free_rate", "price_index", "market_return")
    fields = [
        name for name in dict.fromkeys((*usual, *FIELDS)) if FIELDS[name].is_numeric and name not in study.columns
    ]
    left, right = st.columns(2)
    name = left.selectbox("Field", fields, None, label_of, key="constant field")
    right.number_input("Value", value=None, format="%g", key="constant", help="A rate is a fraction: 0.03 for 3%.")
    _add("Set the value", lambda: {"constants": {name: st.session_state["constant"]}}, ready=name is not None)


def _entries(table: str, entries: Mapping[str, str]) -> None:
    """List the entries of one of the study's tables, each with a Remove button. `entries` maps keys to their text."""
    for key, text in entries.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(escape(text), width="stretch")
            st.button(
                "Remove", key=f"remove {table} {key}", on_click=controls.put, args=((table, key), None), type="tertiary"
            )


def _add(label: str, changes: Callable[[], Mapping[str, object]], ready: bool) -> None:
    """Draw a button that edits the study. `changes` is called on the click, so it sees text that was just typed."""
    st.button(label, on_click=lambda: state.change(changes()), disabled=not ready)
