"""Widgets that show one key of the study and edit it. A `path` is `"lending.base_spread"`, or a tuple of keys.

A widget holds no state of its own, as each run sets it from the study. Labels and help are Markdown, so the caller must
pass users' text in them through `escape`. Options are escaped here.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.evaluation.views import HORIZONS
from core.words import span

from . import state
from .text import escape

Path = str | tuple[str, ...]
Options = Mapping[Any, str] | Iterable[Any]
IN_FULL = "%.10g"
"""A number format with enough digits that no setting appears rounded."""


def bind(key: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """Return the keyword arguments that make a Streamlit widget show `value` and pass any new value to `on_change`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}


def row() -> DeltaGenerator:
    """A container that lays out controls side by side."""
    return st.container(horizontal=True, vertical_alignment="bottom")


def current(path: Path) -> Any:
    """The study's present value at `path`."""
    value: Any = state.study()
    for key in _keys(path):
        value = value.get(key) if isinstance(value, Mapping) else getattr(value, key)
    return value


def put(path: Path, value: Any) -> None:
    """Set the study's key at `path` to `value`. None removes the key."""
    for key in reversed(_keys(path)):
        value = {key: value}
    state.change(value)


def select(path: Path, label: str, options: Options, **more: Any) -> Any:
    """Draw a select box for the study's key at `path`. If a `placeholder` is given, the choice can be cleared."""
    labels = _labels(options, [current(path)])
    clearable = "placeholder" in more
    fallback = None if clearable else next(iter(labels), None)
    value = next((option for option in labels if _same(option, current(path))), fallback)
    index = None if clearable else 0
    return st.selectbox(label, list(labels), index, lambda option: labels[option], **_bound(path, value), **more)


def horizon(path: Path, **more: Any) -> None:
    """Draw a select box for a horizon in months. If it is left empty, the study's own horizon applies."""
    horizons = {months: span(months) for months in sorted({*HORIZONS, current(path) or HORIZONS[0]})}
    select(path, "Horizon", horizons, placeholder="As in the study", **more)


def switch(path: Path, label: str, options: Options, computed: Any = None, **more: Any) -> Any:
    """Draw a row of buttons that chooses one option. `computed` is the option in effect, if not the study's."""
    value = current(path) if computed is None else computed
    labels = _labels(options, [value])
    value = value if value in labels else next(iter(labels))
    return st.segmented_control(
        label,
        list(labels),
        required=True,
        format_func=lambda option: escape(labels[option]),
        **_bound(path, value),
        **more,
    )


def multiselect(*arguments: Any, **more: Any) -> list[Any]:
    """Draw a multiselect in which Enter picks only the best match for the typed text, and not every match."""
    return st.multiselect(*arguments, select_all=False, **more)


def several(path: Path, label: str, options: Options, **more: Any) -> list[Any]:
    """Draw a multiselect for a key of the study that holds a list."""
    value = list(current(path) or ())
    labels = _labels(options, value)
    return multiselect(label, list(labels), format_func=lambda option: labels[option], **_bound(path, value), **more)


def toggle(path: Path, label: str, **more: Any) -> bool:
    return st.toggle(label, **_bound(path, bool(current(path))), **more)


def number(path: Path, label: str, low: float | None = None, high: float | None = None, **more: Any) -> Any:
    """Draw a number field, for whole numbers if `low` is an int. If a `placeholder` is given, it can be cleared."""
    value = current(path)
    kind = int if isinstance(low, int) else float
    if value is not None:
        value = kind(value)
        if low is not None:
            low = min(low, value)
        if high is not None:
            high = max(high, value)
    start: Any = None if "placeholder" in more else "min"
    return st.number_input(
        label, low, high, start, format=IN_FULL if kind is float else None, **_bound(path, value), **more
    )


def percent(path: Path, label: str, low: float, high: float, step: float, **more: Any) -> None:
    """Draw a slider in per cent for a key that holds a fraction. The range widens to include the study's value."""
    value = round(float(current(path)) * 100, 8)
    bound = bind(_name(path), value, lambda moved: put(path, round(moved / 100, 10)))
    low, high = float(min(low, value)), float(max(high, value))
    st.slider(label, low, high, step=float(step), format=f"{IN_FULL}%%", **bound, **more)


def _keys(path: Path) -> tuple[str, ...]:
    return tuple(path.split(".")) if isinstance(path, str) else path


def _name(path: Path) -> str:
    return ".".join(_keys(path))


def _labels(options: Options, chosen: Iterable[Any]) -> Mapping[Any, str]:
    """Map each option to its label. Values in `chosen` are added, so a control can always show the study's value."""
    labels = options if isinstance(options, Mapping) else {option: str(option) for option in options}
    further = [value for value in chosen if value is not None and not any(_same(option, value) for option in labels)]
    return {**labels, **{value: str(value) for value in further}}


def _same(option: Any, value: Any) -> bool:
    """Whether two values are equal, or equal as text. A study may hold 1000 as 1000.0, and "2009" as 2009."""
    return bool(option == value or str(option) == str(value))


def _bound(path: Path, value: Any) -> dict[str, Any]:
    return bind(_name(path), value, lambda new: put(path, new))
