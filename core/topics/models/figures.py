"""Figures of what fitted models learnt."""

import math

import pandas as pd
import plotly.graph_objects as go

from ...exhibits.look import NEUTRAL, Figure, escape_text, figure, translucent
from ...panel.fields import label_of
from ...stats.design import INTERCEPT
from ...stats.significance import Z_95
from ...words import shortened

_MAX_BARS = 12
MAX_PANELS = 12
_MAX_TITLE_LENGTH = 43
_COLUMNS = 3
_PANEL_HEIGHT = 170


def importances(table: pd.DataFrame, colour: str) -> Figure:
    """Plot the permutation importances of the most important variables in the last fit."""
    top = table[table["window"] == table["window"].iloc[-1]].nlargest(_MAX_BARS, "importance")[::-1]
    bars = go.Bar(
        x=top["importance"],
        y=top["term"].map(escape_text),
        orientation="h",
        marker_color=colour,
        hovertemplate="%{y}: %{x:.1%}<extra></extra>",
    )
    title = "Share of permutation importance"
    return figure([bars], title, height=90 + 26 * len(top), xaxis_tickformat=".0%", yaxis_type="category")


def coefficients(table: pd.DataFrame, colour: str) -> Figure:
    """Plot each coefficient over the successive fits, in its own panel, with a 95% band where its error is known."""
    terms = [term for term in table["term"].unique() if term != INTERCEPT][:MAX_PANELS] or [INTERCEPT]
    rows = math.ceil(len(terms) / _COLUMNS)
    grid = figure([], height=40 + _PANEL_HEIGHT * rows, showlegend=False).set_subplots(
        rows,
        min(_COLUMNS, len(terms)),
        subplot_titles=[escape_text(shortened(label_of(term), _MAX_TITLE_LENGTH)) for term in terms],
        vertical_spacing=0.36 / rows,
        horizontal_spacing=0.07,
    )
    for place, term in enumerate(terms):
        path = table[table["term"] == term]
        for trace in _estimates_with_band(path, colour):
            grid.add_trace(trace, place // _COLUMNS + 1, place % _COLUMNS + 1)
    windows = list(table["window"].unique())
    grid.update_xaxes(
        type="category", categoryarray=windows, dtick=math.ceil(len(windows) / 5), tickangle=0, showgrid=False
    )
    grid.update_yaxes(rangemode="tozero", zerolinecolor=NEUTRAL, nticks=5, exponentformat="power")
    grid.update_xaxes(tickfont_size=12).update_yaxes(tickfont_size=12)
    return grid.update_annotations(font_size=13)


def _estimates_with_band(path: pd.DataFrame, colour: str) -> list["go.Scatter"]:
    window = path["window"]
    estimate = path["estimate"]
    margin = Z_95 * path["se"].astype(float).fillna(0)
    band = go.Scatter(
        x=[*window, *window[::-1]],
        y=[*(estimate + margin), *(estimate - margin)[::-1]],
        fill="toself",
        fillcolor=translucent(colour),
        mode="none",
        hoverinfo="skip",
    )
    hover = "%{x}: %{y:.3g}<extra></extra>"
    return [band, go.Scatter(x=window, y=estimate, mode="lines+markers", line_color=colour, hovertemplate=hover)]
