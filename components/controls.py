"""Widgets that show a key of the study and edit it. A `path` is `"lending.base_spread"`, or a tuple of keys.

A widget holds no state of its own: each run sets it from the study. Labels and help are Markdown, so users' text in
them goes through `escape`; options are escaped here.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from . import state
from .text import escape

Path = str | tuple[str, ...]
Options = Mapping[Any, str] | Iterable[Any]


def bind(key: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make any Streamlit widget show `value`, and hand a new one to `on_change`."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: on_change(st.session_state[key])}


def current(path: Path) -> Any:
    value: Any = state.study()
    for key in _keys(path):
        value = value.get(key) if isinstance(value, Mapping) else getattr(value, key)
    return value


def put(path: Path, value: Any) -> None:
    for key in reversed(_keys(path)):
        value = {key: value}
    state.change(value)


def select(path: Path, label: str, options: Options, default: Any = None, **more: Any) -> Any:
    """`default` is shown where the study's value is not on offer. With a `placeholder`, it can be cleared instead."""
    labels = _labels(options)
    clearable = "placeholder" in more
    fallback = default if default is not None or clearable else next(iter(labels), None)
    value = current(path) if current(path) in labels else fallback
    index = None if clearable else 0
    return st.selectbox(label, list(labels), index, lambda option: labels[option], **_bound(path, value), **more)


def switch(path: Path, label: str, options: Options, **more: Any) -> Any:
    """One of a few options, all in view."""
    labels = _labels(options)
    value = current(path) if current(path) in labels else next(iter(labels))
    return st.segmented_control(
        label,
        list(labels),
        required=True,
        format_func=lambda option: escape(labels[option]),
        **_bound(path, value),
        **more,
    )


def several(path: Path, label: str, options: Options, **more: Any) -> list[Any]:
    labels = _labels(options)
    value = [option for option in current(path) or () if option in labels]
    return st.multiselect(label, list(labels), format_func=lambda option: labels[option], **_bound(path, value), **more)


def toggle(path: Path, label: str, **more: Any) -> bool:
    return st.toggle(label, **_bound(path, bool(current(path))), **more)


def number(path: Path, label: str, low: float | None = None, high: float | None = None, **more: Any) -> Any:
    """Whole numbers where `low` is an int. With a `placeholder`, it can be cleared."""
    value, kind = current(path), int if isinstance(low, int) else float
    if value is not None:
        value = kind(value)
        low, high = None if low is None else min(low, value), None if high is None else max(high, value)
    return st.number_input(label, low, high, None if "placeholder" in more else "min", **_bound(path, value), **more)


def percent(path: Path, label: str, low: float, high: float, step: float, **more: Any) -> None:
    """A slider in per cent, for a key that holds a fraction. A study's value outside the range widens it."""
    value = round(float(current(path)) * 100, 8)
    places = len(f"{step:g}".partition(".")[2])
    bound = bind(_name(path), value, lambda moved: put(path, round(moved / 100, 10)))
    low, high = float(min(low, value)), float(max(high, value))
    st.slider(label, low, high, step=float(step), format=f"%.{places}f%%", **bound, **more)


def _keys(path: Path) -> tuple[str, ...]:
    return tuple(path.split(".")) if isinstance(path, str) else path


def _name(path: Path) -> str:
    return ".".join(_keys(path))


def _labels(options: Options) -> Mapping[Any, str]:
    return options if isinstance(options, Mapping) else {option: str(option) for option in options}


def _bound(path: Path, value: Any) -> dict[str, Any]:
    return bind(_name(path), value, lambda new: put(path, new))
