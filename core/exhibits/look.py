"""The style that every figure shares: its colours, axes and legend, and the escaping of users' text for Plotly.

The colours of the text and the paper are left unset, so that a figure suits both a light page and a dark one.
"""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self, TypeAlias

import plotly.graph_objects as go

from ..panel.fields import FIELDS
from ..study.pipeline import Pipeline

Figure: TypeAlias = "go.Figure"
"""Plotly's figure. The name is quoted so that a run that draws nothing does not wait for Plotly to load the class."""

# Okabe and Ito's colours, which colour-blind readers tell apart, with a darker yellow and grey in place of black.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#A89F00", "#8A8A8A")
_FURTHER_COLOURS = ("#7B5FD1", "#96622F", "#B3305F", "#4F7F2A", "#17A2A8", "#E88A7A", "#5B7083", "#9BC53D")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
_MAX_LABEL_LENGTH = 32

NEUTRAL = "#8A8F98"
"""The colour of anything that is not a model, such as a reference line, a total or a count."""
GOOD, BAD = "#3A8FB7", "#C8553D"
"""`GOOD` is the colour of gains and survivors, and `BAD` that of losses and defaults."""
SEQUENTIAL = [(0, "#F7F3EE"), (0.35, "#F3C178"), (0.7, "#D9662B"), (1, "#7A1F0E")]
DIVERGING = [(0, "#B5482E"), (0.5, "#F4F4F4"), (1, "#1F6FA3")]
LIGHT_TINTS: dict[str | None, str] = {"green": "#D5EBDD", "amber": "#FBE8B5", "red": "#F3C4BA", "blue": "#CFE3F3"}
"""The background colour of a cell for each traffic light. The cell's text must also say it in words."""
GUIDE = {"color": NEUTRAL, "dash": "dot", "width": 1}
"""The style of a line that marks a limit or a reference value."""

_GRID = "rgba(128,128,128,0.18)"
_AXIS: dict[str, Any] = {
    "showgrid": True,
    "gridcolor": _GRID,
    "zerolinecolor": _GRID,
    "automargin": True,
    "exponentformat": "none",
    "ticklabelstandoff": 4,
    "tickfont": {"size": 13},
}
_TEMPLATE = {
    "layout": {
        "colorway": _COLOURS,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "bgcolor": "rgba(0,0,0,0)",
            "tracegroupgap": 0,
        },
        "hoverlabel": {"namelength": -1},
        "barcornerradius": 2,
    }
}


def escape_text(text: object) -> str:
    """Escape a user's text for a figure. Plotly would read HTML, `$…$` and a hover template's `%{…}` in it."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def short_label(text: object) -> str:
    """Escape a user's text for a legend or an axis, and shorten it if it is long.

    The middle is dropped, because the names of a model's variants usually differ at the end.
    """
    name = str(text)
    if len(name) > _MAX_LABEL_LENGTH:
        half = _MAX_LABEL_LENGTH // 2
        name = f"{name[:half]}…{name[1 - half :]}"
    return escape_text(name)


def variable_tick(label: str) -> str:
    """Escape a variable's label for an axis. A user's own name may be shortened, but not a built-in field's label."""
    is_built_in = any(label == field.label for field in FIELDS.values())
    return escape_text(label) if is_built_in else short_label(label)


def translucent(colour: str, opacity: float = 0.16) -> str:
    """A colour such as `#0072B2` made partly transparent, for the band around a line."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


class Palette:
    """The colour of each model. It follows from the model's position in the study, so all figures agree."""

    def __init__(self, models: Iterable[str]) -> None:
        self._positions = {name: place for place, name in enumerate(models)}

    @classmethod
    def of(cls, pipeline: Pipeline) -> Self:
        return cls(model.name for model in pipeline.study.models)

    def __contains__(self, model: str) -> bool:
        return model in self._positions

    def colour(self, model: str) -> str:
        """The model's colour, or the neutral grey for a name that is not one of the study's models."""
        colours = _COLOURS + _FURTHER_COLOURS
        return colours[self._positions[model] % len(colours)] if model in self else NEUTRAL

    def trace(self, model: str) -> dict[str, Any]:
        """The name, line and marker of a model's scatter trace. Past eight models, dashes and symbols differ too."""
        turn = self._positions.get(model, 0) // len(_COLOURS) % len(_DASHES)
        return {
            "name": short_label(model),
            "legendgroup": escape_text(model),
            "line": {"color": self.colour(model), "dash": _DASHES[turn], "width": 2.2},
            "marker": {"color": self.colour(model), "symbol": _SYMBOLS[turn], "size": 7},
        }


def axis(letter: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the settings of the axis `x` or `y` into keyword arguments for `figure`, such as `xaxis_range`."""
    return {f"{letter}axis_{key}": value for key, value in settings.items()}


def category_axis(letter: str, labels: Sequence[str], **more: Any) -> dict[str, Any]:
    """Keyword arguments for `figure` that put these labels, already escaped, at 0, 1, 2… on the axis `x` or `y`.

    The traces use positions and not the labels themselves, because two long names may be shortened to the same label.
    """
    ticks = {"tickvals": list(range(len(labels))), "ticktext": list(labels), "showgrid": False, "zeroline": False}
    return axis(letter, ticks | more)


def figure(traces: Iterable[Any], x_title: str = "", y_title: str = "", height: int = 360, **layout: Any) -> Figure:
    """A figure of these traces in the shared style. `layout` takes Plotly's keys, such as `yaxis_tickformat=".0%"`."""
    base = {
        "template": _TEMPLATE,
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 30, "b": 10, "pad": 0},
        "font": {"size": 13, "family": '"Source Sans", "Segoe UI", system-ui, sans-serif'},
        "plot_bgcolor": "rgba(0,0,0,0)",
        # Set here as well as in the template, which the dashboard overlays with its light or dark theme.
        "xaxis": _AXIS | {"title": {"text": x_title, "standoff": 10, "font": {"size": 13}}},
        "yaxis": _AXIS | {"title": {"text": y_title, "standoff": 10, "font": {"size": 13}}},
        "legend": {"font": {"size": 13}},
    }
    return go.Figure(list(traces), base | {key: value for key, value in layout.items() if value is not None})
